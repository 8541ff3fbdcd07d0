-- over numbers
i + j
y + y
h + y
l + i
f + f
f + i
l + f
d + e
m + n
m + i
n + l
m + d
w + w
v + m
p + p
w + m
s + i
s + m
s + s
m + 3
100 + n
m + 1.5
i + 0.1
i + null
m + null
i - j
y - y
h - y
l - i
f - f
f - i
l - f
d - e
m - n
m - i
n - l
m - d
w - w
v - m
p - p
w - m
s - i
s - m
s - s
m - 3
100 - n
m - 1.5
i - 0.1
i - null
m - null
i * j
y * y
h * y
l * i
f * f
f * i
l * f
d * e
m * n
m * i
n * l
m * d
w * w
v * m
p * p
w * m
s * i
s * m
s * s
m * 3
100 * n
m * 1.5
i * 0.1
i * null
m * null
i / j
y / y
h / y
l / i
f / f
f / i
l / f
d / e
m / n
m / i
n / l
m / d
w / w
v / m
p / p
w / m
s / i
s / m
s / s
m / 3
100 / n
m / 1.5
i / 0.1
i / null
m / null
i % j
y % y
h % y
l % i
f % f
f % i
l % f
d % e
m % n
m % i
n % l
m % d
w % w
v % m
p % p
w % m
s % i
s % m
s % s
m % 3
100 % n
m % 1.5
i % 0.1
i % null
m % null
i = j
l = f
d = e
m = n
m = d
w = v
s = i
s = m
s = d
s = f
m = 1
i = 1.0
d = null
i < j
l < f
d < e
m < n
m < d
w < v
s < i
s < m
s < d
s < f
m < 1
i < 1.0
d < null
i <=> j
l <=> f
d <=> e
m <=> n
m <=> d
w <=> v
s <=> i
s <=> m
s <=> d
s <=> f
m <=> 1
i <=> 1.0
d <=> null
i div j
l div j
y div y
m div n
m div 2
mod(i, j)
pmod(i, j)
pmod(d, e)
pmod(m, n)
pmod(l, 7)
try_divide(m, j)
-i
-l
-d
-m
-s
negative(y)
positive(s)
i & j
l | i
y ^ h
~i
shiftleft(i, j)
shiftleft(l, j)
shiftright(l, j)
shiftrightunsigned(i, j)
m * 100 / n
m / n * 100
(m + n) * (1 - p) / 7
m * cast(3 as int)
m / (1 + 2)
m * 3L
m / 3Y
100.0 * i / j
v / v
w / 3
~n * n * n
m * -1
null + null
m * 1e0
i <> j
i >= j
d <= e
d > 0
b = 1
b = i
b <=> 0
b = 'true'
b < true
equal_null(i, j)
i is distinct from j
s is not distinct from 1
i between j and 20
s between 1 and 5
s not between '1' and 3.5
m between 0 and '2'
d between null and 1
i in (7, 0)
i not in (7, null)
s in (1, 4)
i in ('7', '01')
m in (1, 2.5)
m in ('1.00', '2.5')
d in (0, 2.5)
i in (j, l)
d in (cast('nan' as double))
b and i > 0
b or null
not b
b is true
b is not false
i is null
isnull(d)
isnotnull(s)
array(i, j) < array(i, 2)
array(i) = array(null)
(i, j) = (i, j)
(i, j) in ((7, 2), (0, 0))
case when b then i else m end
case when i > 0 then s when i < 0 then d end
case i when 7 then 'a' when '0' then 'b' else 1 end
if(b, l, f)
if(b, w, v)
if(b, null, null)
coalesce(i, s)
coalesce(m, 0)
coalesce(w, l)
coalesce(null, y, h)
coalesce(d, 'none')
nvl(m, 0.125)
ifnull(f, 1.5)
nvl2(i, m, s)
nullif(i, 0)
nullif(s, 1)
nullif(m, 0)
m / nullif(n, 0)
decode(i, 7, 'a', null, 'n', 'z')
decode(j, 2, 1)
greatest(i, j, l)
least(d, e)
greatest(d, e)
greatest(m, n, 1)
least(s, 'b')
isnan(d)
isnan(s)
nanvl(d, e)
nanvl(f, 0)
-- over times
d = s
t >= s
d < t
z >= '2025-01-15'
z < t
z = d
z between '2025-01-14 17:00:00' and date '2025-01-16'
d between '2025-01-01' and '2025-01-31 00:00:00'
d in ('2025-01-15', '2025-1-31')
d in (date '2025-01-15', t)
z in (timestamp '2025-01-15 00:00:00')
coalesce(d, t)
coalesce(d, s)
greatest(d, z)
d > date_sub('2025-01-20', 10)
d = 'junk'
-- over numbers
try_add(i, j)
try_add(m, n)
try_subtract(l, i)
try_multiply(y, y)
try_multiply(d, e)
~if(i = 0, raise_error('zero'), i)
round(cot(e), 8)
conv(hex(l), 16, 10)
~conv(i, 10, 2)
conv(md5(s), 16, 10)
conv(bin(j), 2, 16)
