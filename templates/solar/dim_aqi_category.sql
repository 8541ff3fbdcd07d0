-- The US Environmental Protection Agency's categories. Both limits are included; the last has no upper one.
SELECT *
FROM (
  VALUES
    (1, 'Good', 0, 50),
    (2, 'Moderate', 51, 100),
    (3, 'Unhealthy for Sensitive Groups', 101, 150),
    (4, 'Unhealthy', 151, 200),
    (5, 'Very Unhealthy', 201, 300),
    (6, 'Hazardous', 301, NULL)
) categories (aqi_category_key, aqi_category, aqi_min, aqi_max)
