-- One row for each day in Vietnam and location. The job's time_zone must match the seven hours.
-- Sums of decimals do not depend on the order of the rows, so a rerun changes no digit.
SELECT
  CAST(ts_utc + INTERVAL 7 HOUR AS DATE) AS date,
  location_id,
  count(*) AS hours,
{%- for column in ["pm25", "pm10", "no2", "o3", "so2", "co"] %}
  round(avg(CAST({{ column }} AS DECIMAL(18, 4))), 2) AS {{ column }}_avg,
{%- endfor %}
  max(pm25) AS pm25_max,
  max(aqi) AS aqi_max,
  -- uv_index_avg and uv_index_clear_sky_avg, over the whole day: the night's zeros count.
  round(avg(CAST(COLUMNS('^uv_index.*') AS DECIMAL(18, 4))), 2) AS "\0_avg"
FROM lake.silver.air_quality_hourly
WHERE ts_utc >= '{{ start_utc }}' AND ts_utc < '{{ end_utc }}' AND {{ changed_keys("location_id") }}
GROUP BY ALL
