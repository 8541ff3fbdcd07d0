-- Keys that Spark takes for the same
SELECT qty + id g, id + qty k, count(*) n FROM sales WHERE id = 0 GROUP BY GROUPING SETS ((qty + id), (id + qty))
SELECT id + qty + 1 k, count(*) n FROM sales WHERE id < 3 GROUP BY 1 + qty + id
SELECT id > qty k, count(*) n FROM sales WHERE id < 3 GROUP BY ROLLUP(qty < id, id > qty)
SELECT string(price * id) k, grouping_id() g FROM sales WHERE id < 3 GROUP BY CUBE(string(id * price), string(price * id))
SELECT id - qty a, qty - id b FROM sales WHERE id = 0 GROUP BY GROUPING SETS ((id - qty), (qty - id))
SELECT shop, item, grouping(item) g, grouping_id() i, count(*) n FROM sales GROUP BY shop, item GROUPING SETS (shop, ())
SELECT 'x' k, shop, grouping_id() g, count(*) n FROM shops GROUP BY ROLLUP(k, shop)
SELECT 'x' k, concat('x', shop) c, 5 + 1 f, count(*) n FROM shops GROUP BY 'x', shop WITH ROLLUP
SELECT shop, count(*) OVER () n FROM sales GROUP BY ROLLUP(shop) HAVING shop IS NOT NULL
SELECT shop, sum(count(*) / 2) OVER (ORDER BY grouping(shop), shop) n FROM sales GROUP BY CUBE(shop) HAVING shop <> 'HN'
SELECT shop, count(*) OVER () n FROM sales GROUP BY shop HAVING shop IS NOT NULL
SELECT sum(n) n, count(DISTINCT b) b FROM (SELECT floor(rand() * 2) b, count(*) n FROM range(500) GROUP BY b)
-- Time windows
SELECT window.start s, window.end e, count(*) n FROM times GROUP BY window(t, '15 minutes')
SELECT window(z, '1 day', '1 day', '-7 hours'), count(*) n FROM times GROUP BY 1
SELECT id, window(t, '1 hour', '25 minutes', '5 minutes') w FROM times WHERE id < 7
SELECT *, window(d, '1 week').start s FROM (SELECT d FROM times)
SELECT window_time(window) x, n FROM (SELECT window, count(*) n FROM times GROUP BY window(t, 'interval 1 hour 0.5 seconds'))
SELECT window(window, '1 day').end e, sum(n) n FROM (SELECT window, count(*) n FROM times GROUP BY window(t, '1 hour')) GROUP BY window(window, '1 day')
SELECT window.start s, sum(count(*)) OVER (ORDER BY window.start) n FROM times GROUP BY window(t, '7 days') HAVING count(*) > 0 ORDER BY window.start
-- Table functions
SELECT id, tag FROM shops, LATERAL explode(split(tags, ',')) t(tag)
SELECT id, pos, tag FROM shops LEFT JOIN LATERAL posexplode(split(tags, ',')) t(pos, tag) ON pos > 0 OR tag = 'c'
SELECT id, t.* FROM shops JOIN LATERAL stack(2, 'shop', shop, 'region', region) t(k, v) ON v <> 'North'
SELECT id, a FROM shops LEFT JOIN LATERAL inline(if(id > 1, NULL, array(named_struct('a', code))))
SELECT id, t.* FROM shops, LATERAL json_tuple('{"HN": 1, "a b": [2], "HP": null}', shop, 'a b', string(NULL)) t
SELECT id, x FROM shops LEFT JOIN LATERAL explode(split(tags, ',')) t(x) ON true
SELECT id, col FROM shops LEFT JOIN LATERAL (SELECT explode(split(tags, ',')))
SELECT posexplode(split(tags, ',')) AS (p, x), concat(x, p) y, * FROM shops
SELECT explode(array(id, 7)) x, count(*) OVER () y FROM shops WHERE id > 1
SELECT explode(array(*)) x FROM (SELECT id, code FROM shops)
SELECT stack(2, *) FROM (SELECT id, code FROM shops)
SELECT * FROM range(5, 0, -2, 3) r(n)
SELECT * FROM range('2', 4.9)
-- Stars and rows
SELECT struct(s.*, 1 AS one) x, concat_ws('/', *) y FROM (SELECT id, shop FROM shops) s
SELECT count(DISTINCT *) n FROM (SELECT shop, item FROM sales)
SELECT (id, shop AS name, 1) x FROM shops
SELECT id, (id, code) IN ((0, 1), (code, id)) y, struct(id, code) IN (named_struct('a', 0, 'b', 1)) z FROM shops
-- Reshaping
SELECT * FROM (SELECT id, qty, code, 2L n, item FROM sales WHERE id IN (1, 7)) UNPIVOT ((a, b) FOR m IN ((qty, code), (n, item) AS second))
SELECT * FROM (SELECT id, qty, code FROM sales WHERE id IN (1, 7)) UNPIVOT INCLUDE NULLS ((a, b) FOR m IN ((qty, code)))
SELECT * FROM (SELECT shop, item, paid, qty FROM sales) PIVOT (sum(qty) FOR (item, paid) IN (('tea', true) AS a, ('rice', false) AS b))
SELECT * FROM (SELECT shop, struct(item, paid) s, qty FROM sales) PIVOT (sum(qty) FOR s IN (('tea', true) AS a, ('rice', false)))
-- Aliases and order
SELECT id + 1 a, a + a b, b * b c, c + a d, 'yyyy' f, date_format(day, f) y FROM sales WHERE id < 4 ORDER BY d DESC
SELECT id + 1 a, sum(id) OVER () t, t + a u, a * 2 b, b + 1 c FROM shops
SELECT struct(id, shop) s, s.shop t, * FROM shops
SELECT rand() r, r = r same FROM shops WHERE id > 9
SELECT shop, code FROM shops ORDER BY ALL DESC
(SELECT shop FROM shops) ORDER BY code DESC, id
VALUES (1, 'Bắc'), (2, 'Nam') AS regions(id, name)
