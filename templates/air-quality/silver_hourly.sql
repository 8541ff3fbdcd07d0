-- Uniform names, and each location's own coordinates. Concentrations are in µg/m³.
SELECT
  r.location_id,
  l.location_name,
  l.latitude,
  l.longitude,
  r.ts AS ts_utc,
  r.pm2_5 AS pm25,
  r.pm10,
  r.nitrogen_dioxide AS no2,
  r.ozone AS o3,
  r.sulphur_dioxide AS so2,
  r.carbon_monoxide AS co,
  r.aerosol_optical_depth AS aod,
  r.dust,
  COLUMNS('^uv_index'), -- uv_index, and uv_index_clear_sky if the ingest's variables list it
  r.us_aqi AS aqi,
  r.source,
  r.run_id,
  r.ingested_at
FROM lake.bronze.air_quality r
-- Bronze keeps all that was ever fetched. This join leaves out an id that locations.json no longer has.
JOIN lake.gold.dim_locations l ON l.location_id = r.location_id
