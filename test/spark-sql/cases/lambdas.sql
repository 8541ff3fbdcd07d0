-- over words
zip_with(split(s, ','), array(k, n), (a, b) -> concat(a, b))
transform_keys(map('a', k, 'b', n), (key, v) -> concat(key, coalesce(v, 0)))
transform_values(str_to_map(s, ';'), (key, v) -> length(key) + k)
map_filter(map(1, k, 2, n), (key, v) -> v > key)
map_zip_with(map(2, k, 1, n), map(3L, s, 1L, u), (key, a, b) -> concat_ws('/', key, a, b))
map_zip_with(str_to_map(s, ';'), map('hello', k), (key, a, b) -> b)
array_sort(split(s, ''), (a, b) -> CASE WHEN a < b THEN 1 WHEN a > b THEN -1 ELSE 0 END)
array_sort(split(s, '[ ,]'), (a, b) -> if(length(a) < length(b), -1, 1))
~array_sort(array(k, n, 2), (a, b) -> a - b)
aggregate(split(s, ''), named_struct('n', 0, 'last', ''), (a, x) -> (a.n + 1, x), a -> concat(a.n, a.last))
array_distinct(array(array(k, n), array(n, k), NULL, array(k, n)))
array_union(array(struct(k AS a)), array(struct(n AS a), NULL))
array_except(array(double(k), double('NaN'), 1.5d), array(double(n), double('NaN')))
array_contains(array(array(k, 1), array(1, 1)), array(n, 1))
array_position(array(struct(1 AS a), struct(k AS a)), struct(n AS a))
array_remove(array(array(k), NULL), array(n))
arrays_overlap(array(array(k)), array(array(n)))
array_append(array(map(1, k)), map(2, n))
~array_insert(array(1, 2, 3), n - 2, k)
map_from_entries(array(struct(1, k), if(k > 0, struct(2, k), NULL)))
element_at(map(1, s, 2, u), bigint(n))
map(1, s, 2, u)[string(n)]
map_contains_key(map(1.0, s, 2.5, u), n)
zip_with(array(struct(s AS a)), array(k, n), (x, y) -> x.a)
map_zip_with(map(1, struct(s AS a)), map(2, struct(u AS a)), (key, x, y) -> array(x.a, y.a))
-- Long arrays are sorted to find equal items.
array_distinct(transform(array_repeat(k, 1100), (x, i) -> nullif(x * i % 17, 3)))
array_except(transform(array_repeat(k, 1100), (x, i) -> nullif(x * i % 17, 3)), array(n, 5))
array_intersect(transform(array_repeat(k, 1100), (x, i) -> string(x * i % 17)), array(string(n), '5', '5'))
array_sort(transform(array_repeat(1, 40), (x, i) -> i * 7 % 40), (a, b) -> a % 5 - b % 5)
arrays_zip(split(s, ','), array(struct(k AS a)))
-- over numbers
~sort_array(array(d, 0d, e))
~array_sort(array(0d, d, NULL))
~array(array_min(array(d, 0d)), array_max(array(d, 0d)), array_min(array(d, 5d)))
~array_distinct(array(d, 0d, e))
-- over queries
SELECT arrays_zip(a, t.b, s.c, array(1)) x FROM (SELECT array(1, 2) a, array('x') b, struct(array(2.5) AS c) s) t
SELECT arrays_zip(array(1), NULL) x
SELECT map() m, array_size(NULL) n, size(NULL) s
