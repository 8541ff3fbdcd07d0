-- Corners of rules that the other files cover in the main.
-- over numbers
round(d * 100, 1)
round(f, 5)
round(d, -3)
bround(d * 10, 1)
round(m, 5)
round(w, 17)
round(p, -2)
round(v, -18)
round(l, -18)
round(e * 1e-7, 8)
round(d, 18)
ceil(-0.5)
ceil(d, 2)
floor(f, 2)
w * w * w
w / w / w
v * w
v + w
v - p
v / p
p / v
w / v
v % w
l * w
~l / w
w / l
n / m / p
n / n * n / n
m * 1.123456789012345678901234567890
2.0 / 3 * 3
l * 1.0 / i
i * 100.0 / l
10000000000000000000 + i
m * 0
m / 0
m % 0
0.0 / 5
m + 1S
m * 10Y
w div n
greatest(w, v)
coalesce(v, w)
v in (w, 3)
v > 1.000000000000000000001
i > 2147483647.5
l = 9223372036854775807.0
f = 0.1
f in (0.1, 1.5)
s = 2.5
s = 2
s in (2.5, 1)
y = '300'
i = '7.9'
i < '1e3'
b = 'yes'
b = 2
b = 1.0
b <=> null
b = m
b <> 1
b = d
b <=> i
nullif(i, '7')
nullif(m, d)
nullif(1, m)
nvl(s, 0) + 1
nvl(s, 0.0)
case when b then 1.5 when i > 0 then 2e0 else 'x' end
coalesce(m, f, s)
array(1.5, f, 's')
decode(s, 1, 'one', 2.5, 'x')
concat(f, '|', w, '|', p, '|', b)
abs(null)
-null
null / 2
null % 2
null div 2
round(null)
floor(null)
null * 1.5
null / 1.5
s * null
f / null
f / m
s / f
pmod(s, 3)
pmod(-7, -3)
pmod(d, -2)
abs(-0e0)
hex(d)
hex(m)
hex(null)
bin(s)
chr(d)
repeat('a', e)
substr('abcdef', e, p * 4)
date_add('2025-01-15', y)
add_months('2025-01-31', e)
from_unixtime(m)
from_unixtime(s, 'yyyy')
to_timestamp(e)
to_date(i)
to_date(i, 'yyyyMMdd')
~timestamp(l)
~timestamp(d)
timestamp_seconds(m)
timestamp(f)
format_number(w, 10)
format_number(v, 1)
format_number(p, '0')
format_number(p, '#')
format_number(m, '###,###,##0.0')
format_number(0.125e0, 2)
format_number(e, '#,###.00')
format_string('%s %s', f, w)
format_string('%02d', y)
format_string('%.1f', 0.25e0)
array(1,2,3)[y]
array(1,2,3)[l]
~element_at(array(1,2), j)
shiftleft(y, 25)
factorial(m)
isnan(null)
log(1, e)
pow(-8, 1/3)
pow(0, -1)
pow(-0e0, -3)
sqrt(-0e0)
rint(-0.5)
pow(d, 0)
pow(1, d)
round(hypot(d, 1), 2)
-- over words
concat_ws(null, s)
concat_ws(',', null)
concat_ws(',', array(), s)
concat_ws(',', array(k, n))
concat(null)
translate(s, '', 'x')
translate(s, 'ab', '')
translate(s, 'a', 'xyz')
trim('', s)
lpad(s, 3, '')
locate('', s, 3)
initcap('a-b c_d e\tf  g')
substring(s, -2147483648, 2147483647)
substring(s, 2147483647, 2147483647)
substring(s, 2, -1)
substring(s, -100)
split_part(s, '', 1)
find_in_set('', s)
chr(0) = '\0'
s > 'ｚ'
s like ''
s like '%\_%'
s like u
s like '__'
s ilike '%SS%'
s ilike '%Đ%'
s like '%\\%' escape '#'
regexp_replace(s, '.', '*')
regexp_replace(s, '^', '>')
regexp_replace(s, '^.*$', 'x')
regexp_replace(s, '^(\\w*)(.*)$', '$2$1')
regexp_replace(s, 'a|', '')
regexp_replace(s, '|a', '')
regexp_replace(s, 'l*?', '')
regexp_replace(s, '(x)?a', '<$1>')
regexp_replace(s, 'a', '\\1')
regexp_replace(s, 'a', '\\\\1')
regexp_replace(s, '\\p{M}', '')
regexp_replace(s, '[^\\p{L}\\s]', '')
regexp_replace(s, '(?i)[^a-h]', '')
regexp_replace(s, '[a-]', '#')
regexp_replace(s, '[\\w-.]', '#')
regexp_replace(s, '[:alpha:]', '#')
regexp_replace(s, '\\h', '_')
regexp_replace(s, '\\s*$', '')
regexp_replace(s, ']|}', '')
regexp_replace(s, '\\Qa.\\E+', '')
regexp_replace(s, '\n', ' ')
regexp_replace(s, '(a|ab)(c|b)?', '$1-')
regexp_extract(s, '(\\w)+', 1)
regexp_extract(s, '((a)|l)+', 2)
regexp_extract(s, '(a*)', 1)
regexp_extract(s, '(.)$', 1)
regexp_extract(s, null)
s rlike '^$'
s rlike '^.*$'
s rlike '^line.*break$'
s rlike '^.{4}$'
s rlike '(?i)STRASSE|İ'
s rlike '(?s)^.*_.*$'
s rlike '^100%'
s rlike '(?s)^a._'
s rlike '^[hH]ello'
s rlike '(?i)k'
split(s, 'a$')
split(s, '(,)')
split(s, '[a-z]')
split(s, '\\\\')
split(s, 'ễ', 2)
split(s, null)
split(s, '(?i)L')
split(s, 'aa')
regexp_count(s, '\\w+$')
regexp_instr(s, '^h|k')
regexp_extract_all(s, '(\\w)(\\d)?', 2)
~regexp_extract_all(s, '\\b\\w', 0)
array_contains(array(), 1)
array_join(array(k, n), '-')
array_join(array(), '-')
array_join(array(s), null)
array_max(array())
sort_array(array(array(k, n), array(n), null))
flatten(array(array(k), null))
array_union(array(), array(s))
array_remove(array(1.0, k), 1)
array(k, n) = array(k, n)
array(k) in (array(null), array(1))
struct(k, n) <=> struct(k, n)
struct(k) is null
map('a', 1)[null]
~map(u, 1)
~str_to_map(s)
if(k > 0, array(k), array())
if(k > 0, struct(k), null).k
array_repeat(s, 0)
slice(array(1,2), 3, 1)
to_json(array(chr(31), chr(127), '/'))
get_json_object('[{"a":1},{"a":2}]', '$.a')
get_json_object('{"a":0.12345678901234567890}', '$.a')
get_json_object(' {"a":1e2}', '$.a')
get_json_object('{"0":1}', '$[0]')
get_json_object('[5]', '$.0')
-- over times
months_between('2025-03-31 10:00:00', '2025-02-28')
date_format(t, 'yyyy年MM月')
date_format(t, "''")
date_format(t, "'a''b'")
date_format(t, "''''")
date_format(d, "yyyy'Q'Q")
date_format(t, 'LLL LLLL')
to_date(null)
to_date(s, null)
to_date(d, null)
to_timestamp('2025-01-15 24', 'yyyy-MM-dd HH')
to_timestamp('12:30', 'HH:mm')
to_timestamp('2025-01-15 12:30', 'yyyy-MM-dd hh:mm')
to_timestamp('2025-01-15 13:30', 'yyyy-MM-dd hh:mm')
to_timestamp('2025-01-15 00:30', 'yyyy-MM-dd hh:mm')
to_date('2025-13-15', 'yyyy-mm-dd')
to_date('29/02', 'dd/MM')
to_date('JAN 5 2025', 'MMM d yyyy')
to_date('2025-01-15t', "yyyy-MM-dd'T'")
to_timestamp('2025-01-15 03:04:05', 'yyyy-MM-dd HH:mm:ss.SSS')
to_timestamp('2025-01-15 03:04:60', 'yyyy-MM-dd HH:mm:ss')
date('0000-00-00')
date('0000-01-01') is null
timestamp('2025-01-15 03:04:05z')
timestamp('2025-01-15 03:04:05+07')
timestamp('2025-01-15 03:04:05.000 +0700')
timestamp('2025-01-15 03:04:05,123')
timestamp('2025-01-15 03:04:05:123')
timestamp('2025-01-15 03:04+07:00')
timestamp('2025-01-15 ')
timestamp('2025-01-15 03:')
timestamp('2025-01-15 03:04:005')
date('2025-01-15\tx')
date('2025-01 ')
date('2025 x')
trunc(d, 'Q')
date_trunc(null, t)
d + interval -'1' day
d + interval '1' days + interval 1 hour
d + interval 1 day * 2
d - (- interval 2 days)
d + (interval 1 day + interval 1 day)
d + interval '1 week'
t - d > interval 0 days
cast(interval 1 week as int)
d like '2025%'
substr(t, 1, 13)
d in ('2025-01-15 00:00:00')
t in ('2025-01-15 03:04:05')
d < '2025-01-15 10:00:00'
d > '20250101'
nullif(d, '2025-01-15')
unix_timestamp(d, 'yyyy')
from_utc_timestamp(z, 'UTC+7')
from_utc_timestamp(z, '+7:00')
from_utc_timestamp(z, 'GMT+0700')
from_utc_timestamp(z, null)
to_utc_timestamp(z, 'Australia/Lord_Howe')
sequence(d, d + 2)
sequence(e, e - 62, interval -1 month)
make_date(25, 1, 1)
cast(t as float)
cast(t as smallint)
cast(timestamp '2040-01-01' as int)
