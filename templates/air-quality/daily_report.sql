-- Data by Open-Meteo.com and the Copernicus Atmosphere Monitoring Service, CC BY 4.0.
SELECT
  d.date,
  d.location_id,
  l.location_name,
  d.hours,
  d.pm25_avg,
  d.pm25_max,
  d.pm10_avg,
  d.no2_avg,
  d.o3_avg,
  d.so2_avg,
  d.co_avg,
  d.aqi_max,
  COLUMNS('^uv_index') -- the daily UV averages
FROM lake.gold.fact_air_quality_daily d
LEFT JOIN lake.gold.dim_locations l ON l.location_id = d.location_id
WHERE d.date = DATE '{{ date_str }}'
ORDER BY d.location_id
