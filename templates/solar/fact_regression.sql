-- A least-squares line for each solar facility: energy = intercept + slope * radiation.
-- One new hour moves the line, and with it every prediction. So the job has no time_column, and loads whole.
WITH hours AS (
  SELECT date_key, local_hour, facility_code, hour_utc, radiation_wm2, energy_kwh AS actual_kwh
  FROM lake.gold.fact_solar_environmental
  JOIN lake.gold.dim_facility USING (facility_code)
  WHERE technology ILIKE 'solar' OR technology IS NULL -- one that is not listed yet may be solar
),

-- Nights are left out: their zeros are easy to predict, and would flatter the fit.
daylight AS (
  SELECT * FROM hours WHERE radiation_wm2 > 0 AND actual_kwh IS NOT NULL
),

lines AS (
  SELECT
    facility_code,
    count(*) AS fitted_hours,
    regr_slope(actual_kwh, radiation_wm2) AS slope,
    regr_intercept(actual_kwh, radiation_wm2) AS intercept,
    regr_r2(actual_kwh, radiation_wm2) AS r2
  FROM daylight
  GROUP BY facility_code
  HAVING min(radiation_wm2) < max(radiation_wm2) -- a line needs two different points
),

errors AS (
  SELECT
    facility_code,
    avg(abs(intercept + slope * radiation_wm2 - actual_kwh)) AS mae_kwh,
    sqrt(avg(pow(intercept + slope * radiation_wm2 - actual_kwh, 2))) AS rmse_kwh
  FROM daylight
  JOIN lines USING (facility_code)
  GROUP BY facility_code
)

-- The casts drop the last digits, which depend on the order in which rows were added up.
SELECT
  hours.*,
  -- Zero at night. NULL if the hour has no weather, or by day if the facility has no line.
  CAST(if(radiation_wm2 <= 0, 0, intercept + slope * radiation_wm2) AS DECIMAL(24, 3)) AS predicted_kwh,
  predicted_kwh - actual_kwh AS error_kwh,
  fitted_hours,
  CAST(slope AS DECIMAL(24, 6)) AS slope,
  CAST(intercept AS DECIMAL(24, 3)) AS intercept,
  CAST(r2 AS DECIMAL(5, 4)) AS r2,
  CAST(mae_kwh AS DECIMAL(24, 3)) AS mae_kwh,
  CAST(rmse_kwh AS DECIMAL(24, 3)) AS rmse_kwh
FROM hours
LEFT JOIN lines USING (facility_code)
LEFT JOIN errors USING (facility_code)
