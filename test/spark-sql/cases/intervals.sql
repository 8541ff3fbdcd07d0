-- over queries
SELECT INTERVAL '7:30' HOUR TO MINUTE, INTERVAL '1-2' YEAR TO MONTH, INTERVAL -'3 4:5:6.7' DAY TO SECOND, INTERVAL -'-5:06' MINUTE TO SECOND
SELECT INTERVAL 1 WEEK 2 HOURS, INTERVAL '1 year -14 months', INTERVAL 'interval .5 seconds', INTERVAL -'-3' DAY, INTERVAL 1500 MILLISECONDS
SELECT INTERVAL '-106751991 04:00:54.775808' DAY TO SECOND, INTERVAL '-178956970-8' YEAR TO MONTH, INTERVAL 100 HOURS, INTERVAL 0 MINUTES
SELECT typeof(INTERVAL 1 DAY + INTERVAL 1 MINUTE), typeof(coalesce(INTERVAL 1 YEAR, INTERVAL 1 MONTH)), typeof(make_interval()), coalesce(INTERVAL 1 DAY, 'x')
SELECT NULL + INTERVAL 1 HOUR, INTERVAL 1 YEAR - NULL, DATE '2025-01-15' - NULL, NULL - DATE '2025-01-15', TIMESTAMP '2025-01-15' - NULL, NULL * INTERVAL 1 DAY
SELECT string(array(CAST('1 year 2 weeks -3.5 seconds' AS interval), CAST('soon' AS interval), make_interval(0, 0, 0, 0, 0, 0, -0.25), make_interval(2147483647))), make_dt_interval()
SELECT try_add(INTERVAL 2147483647 MONTHS, INTERVAL 1 MONTH), try_multiply(INTERVAL 106751991 DAYS, 1.5), try_divide(INTERVAL 1 DAY, 0), try_divide(INTERVAL 1 DAY, 0d)
SELECT sequence(DATE '2025-01-31', DATE '2025-05-30', INTERVAL 1 MONTH), sequence(TIMESTAMP '2025-03-31 10:00', TIMESTAMP '2025-01-01', INTERVAL -1 MONTH)
SELECT sequence(TIMESTAMP_NTZ '2025-01-01', TIMESTAMP_NTZ '2025-01-01 01:00', INTERVAL 25 MINUTES), sequence(DATE '2025-01-01', DATE '2025-03-03', make_interval(0, 1, 0, 1))
SELECT s, try_cast(s AS interval day to minute) a, try_cast(s AS interval hour) b, try_cast(s AS interval year to month) c, try_cast(s AS interval second) d
  FROM VALUES ('1 02:03'), (' -1 2:3 '), ('1 24:00'), ('7'), ('-1-11'), ('1-12'), ('1.25'), (''), (NULL), ('99999999999'),
  ("INTERVAL -'1 02:03' DAY TO MINUTE"), ("interval -'-7' hour"), ("INTERVAL '7' DAY"), ("INTERVAL '2-3' YEAR TO MONTH") AS v(s)

-- over times
t - z
d - e
t - d
s - e
-(t - z)
abs(t - z)
(t - z) + (d - e)
(t - z) > INTERVAL 1 DAY
(d - e) = INTERVAL 0 HOURS
greatest(t - z, INTERVAL 1 HOUR)
(t - z) div INTERVAL 7 MINUTES
(t - z) * k
(t - z) * 0.333
(t - z) * 1.7d
(t - z) / 7
(t - z) / -0.7
(t - z) / 3f
try_divide(t - z, k)
make_ym_interval(0, k) / 2
make_ym_interval(k, 5) * 0.5
make_dt_interval(k, -k, 3, k / 8)
string(make_interval(k, k, 1, -k, k, 61, k / 8))
string(make_interval(0, k) - make_interval(1, 0, 0, k))
t + make_interval(0, k, 0, k, k)
d - make_interval(0, k, 0, 1, 5)
s + make_interval(0, k)
s - INTERVAL '1:30' HOUR TO MINUTE
d + (d - e)
d - make_ym_interval(0, k)
e + INTERVAL '1 2' DAY TO HOUR
extract(DAY FROM t - z)
extract(HOUR FROM t - z)
date_part('mins', t - z)
extract(SECOND FROM t - z)
extract(YEAR FROM make_ym_interval(0, k))
extract(MONTH FROM make_ym_interval(0, k))
extract(DAY FROM make_interval(0, 0, 0, k, k))
extract(HOUR FROM make_interval(0, 0, 0, k, k))
extract(MONTH FROM make_interval(1, k))
extract(SECOND FROM make_interval(0, 0, 0, 0, 0, 1, k / 8))
date_part(NULL, t)
CAST(t - z AS bigint)
CAST(t - z AS decimal(20,2))
CAST(d - e AS int)
try_cast(t - z AS smallint)
CAST(t - z AS interval hour)
CAST(t - z AS interval minute to second)
CAST(t - z AS interval day to hour)
CAST(make_ym_interval(0, k) AS interval year)
CAST(k AS interval hour to minute)
CAST(k * 0.37 AS interval month)
CAST(k * 0.37 AS interval second)
CAST(string(t - z) AS interval day to second)
array(t - z, d - e)
~ (t - z) / k
