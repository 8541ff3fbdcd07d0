-- Each solar facility's day, hour by hour: what it made, what the sunlight predicts, and the air.
-- Weather and air quality by Open-Meteo.com and the Copernicus Atmosphere Monitoring Service, CC BY 4.0.
SELECT
  date,
  time,
  facility_code,
  facility_name,
  round(fit.actual_kwh, 3) AS actual_kwh,
  fit.predicted_kwh,
  round(fit.error_kwh, 3) AS error_kwh,
  fit.rmse_kwh,
  hourly.radiation_wm2,
  hourly.temperature_c,
  hourly.cloud_cover_percent,
  hourly.pm25,
  hourly.aqi,
  aqi_category
FROM lake.gold.fact_solar_forecast_regression fit
JOIN lake.gold.fact_solar_environmental hourly USING (date_key, local_hour, facility_code)
JOIN lake.gold.dim_date USING (date_key)
JOIN lake.gold.dim_time USING (local_hour)
JOIN lake.gold.dim_facility USING (facility_code)
LEFT JOIN lake.gold.dim_aqi_category USING (aqi_category_key)
WHERE date = DATE '{{ date_str }}'
ORDER BY facility_code, time
