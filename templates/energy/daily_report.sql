-- One row for each facility. Fewer than 24 hours means that readings are missing.
SELECT
  date,
  facility_code,
  facility_name,
  technology,
  count(energy_kwh) AS hours,
  round(sum(energy_kwh), 3) AS energy_kwh,
  round(max(peak_power_kw), 3) AS peak_power_kw,
  -- The share of what it would have made at full power in those hours.
  round(100 * sum(energy_kwh) / nullif(capacity_kw * count(energy_kwh), 0), 1) AS capacity_factor_percent
FROM lake.gold.fact_energy_hourly
JOIN lake.gold.dim_date USING (date_key)
JOIN lake.gold.dim_facility USING (facility_code)
WHERE date = DATE '{{ date_str }}'
GROUP BY date, facility_code, facility_name, technology, capacity_kw
ORDER BY facility_code
