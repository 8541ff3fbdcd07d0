-- The 24 hours of a local day.
SELECT
  local_hour,
  printf('%02d:00', local_hour) AS time,
  CASE
    WHEN local_hour < 6 THEN 'night'
    WHEN local_hour < 12 THEN 'morning'
    WHEN local_hour < 18 THEN 'afternoon'
    ELSE 'evening'
  END AS part_of_day
FROM (SELECT unnest(range(24)) AS local_hour) hours
