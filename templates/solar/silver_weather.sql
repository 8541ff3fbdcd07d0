-- The weather of the hour that begins at hour_utc, as in silver.energy_hourly.
-- Open-Meteo stamps sunlight and rain with the END of their hour, so those come from the next row.
-- A change to that row can thus belong to the day before, which is why this job's look-back covers every day.
SELECT
  at_start.location_id AS facility_code,
  at_start.ts AS hour_utc,
  at_end.shortwave_radiation AS radiation_wm2,
  at_end.direct_normal_irradiance AS direct_normal_wm2,
  at_end.diffuse_radiation AS diffuse_wm2,
  at_end.precipitation AS precipitation_mm,
  at_start.temperature_2m AS temperature_c,
  at_start.relative_humidity_2m AS humidity_percent,
  at_start.cloud_cover AS cloud_cover_percent,
  at_start.wind_speed_10m AS wind_speed_kmh
FROM lake.bronze.facility_weather at_start
LEFT JOIN lake.bronze.facility_weather at_end
  ON at_end.location_id = at_start.location_id AND at_end.ts = at_start.ts + INTERVAL 1 HOUR
WHERE at_start.ts >= '{{ start_utc }}' AND at_start.ts < '{{ end_utc }}'
  -- Bronze keeps all that was ever fetched, also for a code that locations.json no longer has.
  AND at_start.location_id IN (SELECT location_id FROM lake.bronze.facility_locations)
