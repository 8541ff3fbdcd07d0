{% from "energy/local_time.sql" import date_key, local_time -%}
-- One row for each facility and hour with readings. The first four columns join the four dimensions.
SELECT
  {{ date_key(local_time("hour_utc")) }} AS date_key,
  hour({{ local_time("hour_utc") }}) AS local_hour,
  facility_code,
  category.aqi_category_key,
  hour_utc,
  place.latitude,
  place.longitude,
  energy.energy_kwh,
  energy.avg_power_kw,
  energy.peak_power_kw,
  weather.* EXCLUDE (facility_code, hour_utc),
  air.* EXCLUDE (facility_code, hour_utc)
FROM lake.silver.energy_hourly energy
-- Left joins, because the weather archive can be days behind the meters, and no energy may go missing.
LEFT JOIN lake.silver.facility_weather_hourly weather USING (facility_code, hour_utc)
LEFT JOIN lake.silver.facility_air_quality_hourly air USING (facility_code, hour_utc)
LEFT JOIN lake.bronze.facility_locations place ON place.location_id = facility_code
LEFT JOIN lake.gold.dim_aqi_category category
  ON air.aqi BETWEEN category.aqi_min AND coalesce(category.aqi_max, air.aqi)
WHERE hour_utc >= '{{ start_utc }}' AND hour_utc < '{{ end_utc }}' AND {{ changed_keys("facility_code") }}
