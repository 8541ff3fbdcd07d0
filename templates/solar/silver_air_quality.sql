-- The air as the hour begins. Concentrations are in µg/m³, and aqi is the US index.
SELECT
  location_id AS facility_code,
  ts AS hour_utc,
  pm2_5 AS pm25,
  pm10,
  nitrogen_dioxide AS no2,
  ozone AS o3,
  aerosol_optical_depth AS aod,
  dust,
  uv_index,
  uv_index_clear_sky,
  CAST(round(us_aqi) AS INT) AS aqi -- whole, so that none falls between two categories
FROM lake.bronze.facility_air_quality
WHERE ts >= '{{ start_utc }}' AND ts < '{{ end_utc }}'
  -- Bronze keeps all that was ever fetched, also for a code that locations.json no longer has.
  AND location_id IN (SELECT location_id FROM lake.bronze.facility_locations)
