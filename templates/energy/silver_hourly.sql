-- interval_ts is when an interval begins. Decimals add up exactly, in any order.
WITH readings AS (
  SELECT
    facility_code,
    date_trunc('hour', interval_ts) AS hour_utc,
    metric,
    CAST(value AS DECIMAL(24, 6)) AS value
  FROM lake.bronze.energy_readings
)
SELECT
  facility_code,
  hour_utc,
  sum(value) FILTER (WHERE metric = 'energy_kwh') AS energy_kwh,
  count(value) FILTER (WHERE metric = 'energy_kwh') AS intervals,
  round(avg(value) FILTER (WHERE metric = 'power_kw'), 3) AS avg_power_kw,
  max(value) FILTER (WHERE metric = 'power_kw') AS peak_power_kw
FROM readings
-- The range picks hours, not readings, so one that ends at 10:30 still adds up the whole hour.
WHERE hour_utc >= '{{ start_utc }}' AND hour_utc < '{{ end_utc }}' AND {{ changed_keys("facility_code") }}
GROUP BY ALL
