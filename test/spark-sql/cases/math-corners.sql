-- over numbers
expm1(d)
log1p(d)
sinh(d)
cosh(d)
tanh(d)
asinh(d)
acosh(d)
atanh(d)
round(sec(e), 8)
round(csc(j), 8)
bit_get(l, abs(j) % 64)
getbit(y, 7)
bit_count(b)
bitmap_bucket_number(l)
bitmap_bit_position(l)
conv(l, 10, 36)
conv(l, 10, -2)
conv(i, 16, -10)
conv(l, 36, 16)
conv(i, 1, 10)
sha2(s, 100)
-- over numerals
conv(s, 10, 16)
conv(s, 16, -7)
conv(s, 2, 10)
conv(s, 20, 10)
-- over words
hex(unbase64(base64(repeat(s, 20))))
hex(unbase64(rtrim('=', base64(s))))
-- over queries
SELECT sum(hash(expm1(x))) a, sum(hash(log1p(x))) b, sum(hash(sinh(x))) c, sum(hash(cosh(x))) d, sum(hash(tanh(x))) e,
  sum(hash(asinh(x))) f, sum(hash(acosh(x))) g, sum(hash(atanh(x))) h, sum(hash(exp(x))) i
  FROM (SELECT hash(id) / 2147483648 * pow(2, id % 24 - 14) x FROM range(6000))
SELECT x, sinh(x) a, cosh(x) b, expm1(x) c, log1p(x) d FROM VALUES (-1D), (1D), (22D), (-39D), (709.9D), (711D), (1e-20), (3D) AS t(x)
SELECT sign(INTERVAL -3 MONTH) a, width_bucket(INTERVAL 3 DAY, INTERVAL 0 DAY, INTERVAL 10 DAY, 5) b
