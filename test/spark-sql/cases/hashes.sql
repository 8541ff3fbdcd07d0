-- over numbers
hash(y, h, i, b)
hash(l)
hash(f)
hash(d)
hash(m, n, p)
hash(w, v, -w)
hash(NULL, s, NULL)
pmod(hash(i, s), 10)
xxhash64(y, h, i, b)
xxhash64(l, f, d)
xxhash64(m, n, p, w, v)
hash(cast(y AS decimal(20,0)), cast(y + 1 AS decimal(20,0)), cast(l AS decimal(38,0)) * 1000000)
hash(array(i, j, NULL), named_struct('a', s, 'b', array(m)))
xxhash64(array(array(s, 'x'), NULL, array()), if(b, named_struct('a', l, 'b', s), NULL))
hash(array(named_struct('a', array(i, j)), NULL))
-- over words
hash(s)
hash(s, u, k)
hash(repeat(s, 7), cast(u AS binary))
xxhash64(s)
xxhash64(repeat(s, k), u)
xxhash64(split(s, ','))
crc32(s)
crc32(repeat(s, k))
-- over times
hash(d, t, z)
xxhash64(d, t, z)
hash(d - e, make_ym_interval(k), t - z)
-- over queries
SELECT hash('30A-123.45') a, xxhash64('30A-123.45') b, crc32('30A-123.45') c, crc32(unhex('00FF80')) d
SELECT sum(hash(repeat('é', id))) a, sum(xxhash64(repeat('x', id))) b FROM range(100)
SELECT shop, hash(sum(qty), (SELECT max(code) FROM shops), count(*) OVER ()) h FROM sales GROUP BY shop
SELECT approx_count_distinct(id) a, approx_count_distinct(string(id)) b, approx_count_distinct(id, 0.01) c FROM range(1000)
SELECT g, approx_count_distinct(id) n FROM (SELECT id, int(sqrt(id) / 3 + id / 6000) DIV 2 g FROM range(90000)) GROUP BY g
SELECT g, approx_count_distinct(id % (1100 + g * 40) + g * 10000) n FROM (SELECT id, id DIV 3000 g FROM range(135000)) GROUP BY g
SELECT approx_count_distinct(id, 0.01) a, approx_count_distinct(id % 45000, 1e-2) b FROM range(70000)
SELECT approx_count_distinct(d) a, approx_count_distinct(w) b, approx_count_distinct(struct(b, y)) c,
  approx_count_distinct(NULL) d, approx_count_distinct(s) FILTER (WHERE id < 0) e FROM numbers
SELECT id, approx_count_distinct(item) OVER (ORDER BY id) n FROM sales
