-- over shops
split('A - B', '\\s*-\\s*')[1]
concat('a', null)
cast(1.7 as int)
cast('1.7' as bigint)
cast('abc' as bigint)
1 / 0
7 div 2
dayofweek(date '2025-01-15')
date_add(date '2025-01-15', 1)
date_format(from_utc_timestamp(timestamp '2025-01-15 18:00:00', 'Asia/Ho_Chi_Minh'), 'yyyy-MM-dd HH')
regexp_replace('aaa', 'a', 'b')
substring('hello', 0, 2)
'1' + 2
trunc(date '2025-01-31', 'MM')
add_months(date '2025-01-31', 1)
cast(1 as decimal(10,2)) / 3
date_format(timestamp '2025-01-15 03:04:05', 'yyyyMMddHH')
"abc"
'it\'s'
(select `year` from (select 2026 year))
(select coalesce(x, -1) from (select x from values (1), (null) t(x) order by x limit 1))
(select sum(x) from values ('1'), ('2') t(x))
(select x between 1 and 5 from values ('01') t(x))
(select count(*) from values ('01'), ('a') t(x) where x = 1)
1
-2147483648
2147483648
9223372036854775808
1L
1S
1Y
1.50
0.05
.5
5.
00.10
0.0
1e3
1.5E-7
1D
1.1F
10BD
-0.0
-0e0
- 1
-(1)
+1
+'1'
1 - -1
1 -1
'it''s'
'a' "b"
"say \"hi\""
'a\tb\nc\\d\'e\qf\%g\_h\Z'
'\u1ec5\101\U0001F600'
length('a\0b')
r'\d\n'
'--no /* comment */'
'Tiếng Việt'
''
1 /* a /* nested */ comment */ + 2
TRUE
nUlL
hex(X'1F')
DaTe '2025-1-5'
timestamp '2025-01-15'
timestamp '2025-01-15 03:04:05+07:00'
1 + 2 * 3 - 4 / 8
1 || 2 + 3
1 + 2 || 3
'a' || 2 * 3
7 div 2 * 3
1 | 2 & 3 ^ 4
NOT 1 = 2
! true
1 == 1
1 != 2
1 < 2 = true
NOT code IS NULL
true OR false AND NULL
code = 1 IS NULL
- code * 2
2 - 1 - 1
`shop`
shops.`Shop`
SHOPS.REGION
typeof(1.0 + 1)
typeof(array(1, 2L))
