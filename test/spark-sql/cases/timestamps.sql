-- over queries
SELECT TIMESTAMP_NTZ '2025-01-15 10:00:00+07:00', TIMESTAMP_LTZ '2025-01-15 10:00:00+07:00', typeof(localtimestamp()), to_timestamp_ntz(2025)
SELECT DATE 'epoch', CAST(' Epoch ' AS timestamp_ntz), DATE 'tomorrow' - DATE 'yesterday', to_date('today') = current_date, year(TIMESTAMP 'now') > 2000
SELECT CAST(x AS date) FROM (SELECT 'today' AS x)
SELECT 15E3BD, 1.5E-3BD, -12.50E1BD, 0.00BD, 0E2BD, 5e36BD
SELECT make_date(-44, 3, 15), make_date(0, 1, 1), TIMESTAMP '-0001-12-31 01:02:03.5', DATE '12345-01-01'
SELECT unix_date(NULL), unix_seconds(NULL), timestamp_millis(NULL), timestamp_seconds(NULL), try_cast(1e30 AS timestamp)
SELECT try_cast(array('a', '1', '1.5') AS array<int>), try_cast(named_struct('a', 300) AS struct<a:tinyint>)
SELECT s, timestamp(concat('2025-07-15 10:00:00', s)), CAST(concat('2025-07-15 10:00:00', s) AS timestamp_ntz)
  FROM VALUES (' Asia/Ho_Chi_Minh'), ('America/Port-au-Prince'), (' PST'), (' IST'), (' EST'), (' CET'), (' ICT'), (' Mars/Olympus'),
  (' asia/tokyo'), (' Japan'), ('UTC+080000'), ('-01:02:03'), ('+1:2'), ('+013'), (' Etc/GMT+7'), (' GMT+19'), (' EST5EDT'), ('+07:60') AS v(s)
SELECT s, to_timestamp(s, 'yyyy-MM-dd[ HH:mm[:ss][.SSS]][XXX]'), to_timestamp_ntz(s, 'yyyy-MM-dd[ HH:mm[:ss]][XXX'), to_date(s, 'yyyy[-MM]-dd'),
  to_date(s, '[yyyy-MM-dd][dd/MM/yyyy]')
  FROM VALUES ('2025-01-15'), ('2025-01'), ('2025-01-15 10:20'), ('2025-01-15 10:20:30'), ('2025-01-15 10:20:30.5'), ('2025-01-15 10'),
  ('2025-01-15 10:20+07:00'), ('2025-01-15Z'), ('2025-01-15 25:00'), ('15/01/2025'), ('2025-01-1516/01/2025'), (''), (NULL) AS v(s)
SELECT s, to_timestamp(s, 'yyyy-MM-dd HH:mm z') FROM VALUES ('2025-07-15 10:00 UTC'), ('2025-07-15 10:00 EST'), ('2025-01-15 10:00 PDT'),
  ('2025-07-15 10:00 Asia/Tokyo'), ('2025-07-15 10:00 +07:00'), ('2025-07-15 10:00 GMT+07:00'), ('2025-07-15 10:00') AS v(s)
SELECT to_timestamp('2025-07-15 Europe/Paris', 'yyyy-MM-dd VV'), to_timestamp('10+0130', 'HHx'), to_timestamp('10-01:30:15', 'HHXXXXX')
SELECT to_date('2024-366', 'yyyy-DDD'), to_date('2025-366', 'yyyy-DDD'), to_date('02-40', 'MM-D'), to_date('03-40', 'MM-D'), to_date('000', 'DDD'), to_date('7', 'y')
SELECT to_timestamp('24', 'kk'), to_timestamp('11 pm', 'K a'), to_timestamp('PM', 'a'), to_timestamp('15 PM', 'HH a'), to_timestamp('15 AM', 'HH a'), to_timestamp('930', 'Hmm')
SELECT to_date('-0044-03-15', 'yyyy-MM-dd'), to_date('+12345-03-15', 'yyyy-MM-dd'), to_date('1 001', 'd M'), to_date('03 Mar', 'MM MMM'), to_timestamp('1.5678', 's.SSS')

-- over times
CAST(t AS timestamp_ntz)
CAST(d AS timestamp_ntz)
date(to_timestamp_ntz(t))
to_timestamp_ltz(to_timestamp_ntz(t))
coalesce(to_timestamp_ntz(t), d)
coalesce(to_timestamp_ntz(t), z)
coalesce(to_timestamp_ntz(t), s)
to_timestamp_ntz(t) >= z
to_timestamp_ntz(t) > s
to_timestamp_ntz(t) - d
to_timestamp_ntz(t) + INTERVAL 1 MONTH
to_timestamp_ntz(t) - INTERVAL 90 MINUTES
timestampadd(DAY, k, to_timestamp_ntz(t))
date_trunc('hour', to_timestamp_ntz(t))
unix_timestamp(to_timestamp_ntz(t))
extract(SECOND FROM to_timestamp_ntz(t))
from_utc_timestamp(to_timestamp_ntz(z), 'PST')
to_utc_timestamp(z, 'VST')
make_timestamp_ntz(2025, k, 1, 2, 3, 4.5)
make_timestamp(2025, k, 1, 2, 3, 4.5, r)
make_timestamp_ltz(2025, 3, 9, 2, k, 0, 'America/New_York')
convert_timezone(r, 'Europe/Paris', z)
convert_timezone(r, z)
convert_timezone('UTC', 'Asia/Ho_Chi_Minh', s)
date_format(t, 'yyyy-MM-dd[ HH:mm[:ss]]')
date_format(t, 'GGGG yyyyy QQQQ F zzzz O ZZZZ')
date_format(t, '')
trunc(d, if(k > 0, 'MM', if(k < 0, 'Year', 'x')))
date_trunc(if(k > 0, 'HOUR', 'week'), t)
next_day(d, if(k > 0, 'tu', if(k < 0, 'Sunday', NULL)))
boolean(t)
timestamp(k > 0)
try_cast(t AS smallint)
try_cast(k AS timestamp)

-- over numbers
hex(binary(y)) || hex(binary(h)) || hex(binary(i)) || hex(binary(l))

-- over stamps
CAST(s AS timestamp_ntz)
~ to_timestamp_ntz(s, "yyyy-MM-dd'T'HH:mm:ss.SSSXXX")
to_timestamp(s, "yyyy-MM-dd[['T'][ ]HH:mm:ss[.SSSSSS][XXX]]")

-- over queries
SELECT from_unixtime(1736910245000), date_format(make_date(-44, 3, 15), 'y yy yyy yyyy-MM-dd E D'), date_format(DATE '12345-01-01', 'y yy yyy yyyyy G')
SELECT timestamp('10:20:30 PM'), hour('T10:20'), CAST('10:20' AS timestamp_ntz), date_add(DATE '2025-01-15', concat('1', '2'))
SELECT greatest(array(1, NULL), array(1, 3), NULL), least(struct(1, 'a'), struct(1, NULL)), least(array(2), array()), try_cast(map('a', 'x') AS map<string,int>)
SELECT assert_true(1 < 2), assert_true(true, 'never')
