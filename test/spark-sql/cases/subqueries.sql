SELECT id, code IN (SELECT code FROM shops WHERE id>0) x, code NOT IN (SELECT code FROM shops WHERE id>0) y, code NOT IN (SELECT code FROM shops WHERE id=1) z FROM shops
SELECT id FROM shops WHERE (code IN (SELECT code FROM shops WHERE id IN (1,2))) IS NULL
SELECT id FROM shops WHERE (code IN (SELECT code FROM shops WHERE id IN (1,2))) = false
SELECT id FROM shops WHERE (code IN (SELECT code FROM shops WHERE id IN (1,2))) IS FALSE
SELECT id FROM shops WHERE (code IN (SELECT code FROM shops WHERE id IN (1,2))) IS NOT TRUE
SELECT id FROM shops WHERE (code IN (SELECT code FROM shops WHERE id IN (1,2))) <> true
SELECT id FROM shops WHERE NOT (code IN (SELECT code FROM shops WHERE id IN (1,2)) OR id = 3)
SELECT id FROM shops WHERE NOT (code IN (SELECT code FROM shops WHERE id IN (1,2)) AND id < 3)
SELECT id FROM shops WHERE NOT (code NOT IN (SELECT code FROM shops WHERE id IN (1,2)))
SELECT id FROM shops WHERE (code NOT IN (SELECT code FROM shops WHERE id IN (1,2))) IS NULL
SELECT id, NOT (code IN (SELECT code FROM shops WHERE id IN (1,2)) OR id = 3) x, NOT (code NOT IN (SELECT code FROM shops WHERE id IN (1,2))) y FROM shops
SELECT id, (code IN (SELECT code FROM shops WHERE id IN (1,2))) = false x, if(code IN (SELECT code FROM shops WHERE id IN (1,2)), false, true) y, CASE WHEN code IN (SELECT code FROM shops WHERE id IN (1,2)) THEN false ELSE true END z FROM shops
SELECT id FROM (SELECT id, code IN (SELECT code FROM shops WHERE id IN (1,2)) x FROM shops) WHERE NOT x
SELECT id, x FROM (SELECT id, code IN (SELECT code FROM shops WHERE id IN (1,2)) x FROM shops) WHERE NOT x
SELECT id, x FROM (SELECT id, code IN (SELECT code FROM shops WHERE id IN (1,2)) x FROM shops) WHERE x = false
SELECT id, code IN (SELECT code FROM shops WHERE id IN (1,2)) x, NOT x y FROM shops
SELECT count_if(NOT x) n FROM (SELECT id, code IN (SELECT code FROM shops WHERE id IN (1,2)) x FROM shops)
SELECT count(code IN (SELECT code FROM shops WHERE id IN (1,2))) x FROM shops
SELECT count(*) FILTER (WHERE code NOT IN (SELECT code FROM shops WHERE id IN (1,2))) x FROM shops
SELECT id, (shop, code) IN (SELECT shop, code FROM shops WHERE id > 0) x, (shop, code) NOT IN (SELECT shop, code FROM shops WHERE id > 0) y FROM shops
SELECT id, NULL IN (SELECT code FROM shops) x, cast(NULL AS int) NOT IN (SELECT code FROM shops WHERE id > 9) y, nullif(1,1) IN (SELECT code FROM shops) z, (cast(NULL AS int), 1) NOT IN (SELECT code, id FROM shops WHERE id > 9) w FROM shops
SELECT id, k IN (SELECT code FROM shops) x FROM (SELECT id, cast(NULL AS int) k FROM shops)
SELECT id FROM (SELECT id, cast(NULL AS int) k FROM shops) WHERE k NOT IN (SELECT code FROM shops WHERE id > 9)
SELECT a.id, b.id j FROM shops a LEFT JOIN shops b ON a.id = b.id AND a.code NOT IN (SELECT code FROM shops WHERE id = 1)
SELECT a.id, b.id j FROM shops a LEFT JOIN shops b ON a.id = b.id AND b.code NOT IN (SELECT code FROM shops WHERE id = 1)
SELECT a.id, b.id j FROM shops a FULL JOIN shops b ON a.id = b.id AND b.code IN (SELECT code FROM shops WHERE id = 1)
SELECT a.id, b.id j FROM shops a LEFT JOIN shops b ON a.id = b.id AND a.id + b.id IN (SELECT code FROM shops)
SELECT a.id, b.id j FROM shops a LEFT JOIN shops b ON a.id = b.id AND a.id + b.id > (SELECT min(code) FROM shops)
SELECT id, (SELECT count(*) FROM sales s WHERE s.shop = h.shop) a, (SELECT count(*) + 1 FROM sales s WHERE s.shop = h.shop) b, (SELECT count(*) FROM sales s WHERE s.shop = h.shop GROUP BY s.shop) c, (SELECT count(*) FROM sales s WHERE s.shop = h.shop HAVING count(*) < 4) d, (SELECT sum(qty) IS NULL FROM sales s WHERE s.shop = h.shop) e, (SELECT collect_list(id) FROM sales s WHERE s.shop = h.shop AND id=0) f, (SELECT count_if(paid) FROM sales s WHERE s.shop = h.shop) g FROM shops h
SELECT id FROM shops h WHERE EXISTS (SELECT count(*) FROM sales s WHERE s.shop = h.shop)
SELECT id FROM shops h WHERE NOT EXISTS (SELECT max(qty) FROM sales s WHERE s.shop = h.shop)
SELECT id FROM shops h WHERE EXISTS (SELECT count(*) FROM sales s WHERE s.shop = h.shop HAVING count(*) = 0)
SELECT id FROM shops h WHERE 0 IN (SELECT count(*) FROM sales s WHERE s.shop = h.shop)
SELECT id FROM shops h WHERE 3 NOT IN (SELECT max(qty) FROM sales s WHERE s.shop = h.shop)
SELECT h.id, n FROM shops h, LATERAL (SELECT count(*) n FROM sales s WHERE s.shop = h.shop)
SELECT h.id, n FROM shops h LEFT JOIN LATERAL (SELECT count(*) n FROM sales s WHERE s.shop = h.shop HAVING count(*) < 4) ON n > h.id
SELECT shop, count(*) n FROM sales GROUP BY shop HAVING EXISTS (SELECT 1 FROM shops h WHERE h.code = max(sales.qty))
SELECT id, code NOT IN (SELECT qty FROM sales s WHERE s.shop = h.shop) x FROM shops h
SELECT id, code NOT IN (SELECT qty FROM sales s WHERE s.id > h.id + 6) x FROM shops h
SELECT id, NOT x y FROM (SELECT id, id IN (SELECT id FROM sales WHERE id > 1) x FROM shops)
WITH f AS (SELECT id, code IN (SELECT code FROM shops WHERE id = 1) vip FROM shops) SELECT * FROM (SELECT * FROM f) WHERE NOT vip OR id = 1
SELECT s.id, vip FROM sales s LEFT JOIN (SELECT id, code IN (SELECT code FROM shops WHERE id = 1) vip FROM shops) f ON f.id = s.id WHERE s.id < 6
SELECT id FROM (SELECT id, code IN (SELECT code FROM shops WHERE id = 1) vip, rank() OVER (ORDER BY id) r FROM shops) WHERE NOT vip AND r < 9
SELECT vip, count(*) n FROM (SELECT code IN (SELECT code FROM shops WHERE id = 1) vip FROM shops) GROUP BY 1
SELECT code IN (SELECT 1) x FROM shops UNION SELECT code NOT IN (SELECT 1) FROM shops
SELECT id FROM sales WHERE (shop, qty) NOT IN (SELECT shop, code FROM shops WHERE id <> 2)
SELECT id FROM sales WHERE (shop, qty) NOT IN (SELECT shop, code FROM shops WHERE id > 9)
SELECT a.id, b.id j FROM shops a RIGHT JOIN sales b ON a.shop = b.shop AND b.qty IN (SELECT code FROM shops)
SELECT a.id FROM shops a ANTI JOIN sales b ON a.shop = b.shop AND a.code IN (SELECT qty FROM sales WHERE id > 3)
SELECT a.id FROM shops a SEMI JOIN sales b ON a.shop = b.shop AND a.code IN (SELECT qty FROM sales WHERE id > 3)
SELECT a.id, a.z, b.id j FROM times a FULL JOIN shops b ON a.id = b.id + 12 AND EXISTS (SELECT 1 FROM sales) AND a.k IN (SELECT k FROM times)
SELECT h.id, x FROM shops h, LATERAL (SELECT h.*, id + 1 x) t
SELECT qty IN (SELECT code FROM shops) v, count(*) n FROM sales GROUP BY 1
SELECT qty NOT IN (SELECT code FROM shops WHERE id < 2) v, count(*) n FROM sales GROUP BY v
SELECT (SELECT max(code) FROM shops h WHERE h.shop = s.shop) m, count(*) n FROM sales s GROUP BY ALL
SELECT if(qty IN (SELECT code FROM shops), 'a', 'b') v, count(*) n FROM sales GROUP BY if(qty IN (SELECT code FROM shops), 'a', 'b')
SELECT upper(shop) s FROM sales GROUP BY upper(shop) HAVING EXISTS (SELECT 1 FROM shops h WHERE h.code = max(sales.qty))
SELECT a.id, b.id j FROM shops a LEFT JOIN shops b ON a.id = b.id AND (a.code IN (SELECT code FROM shops WHERE id = 1)) IS NULL
SELECT a.id, b.id j FROM shops a LEFT JOIN shops b ON a.id = b.id AND (b.code IN (SELECT code FROM shops WHERE id IN (1, 2))) IS NULL
SELECT a.id, b.id j FROM shops a LEFT JOIN shops b ON a.id = b.id AND a.code NOT IN (SELECT code FROM shops WHERE id > 9)
SELECT a.id, b.id j FROM shops a JOIN shops b ON a.id = b.id AND (a.code + b.code IN (SELECT code FROM shops WHERE id = 1)) IS NULL
SELECT h.id, n FROM shops h, LATERAL (SELECT count(*) n FROM (SELECT * FROM sales WHERE sales.id > h.id) s SEMI JOIN shops USING (shop))
SELECT id FROM shops WHERE EXISTS (SELECT 1 FROM sales s ANTI JOIN numbers n ON n.j = s.qty WHERE s.shop = shops.shop)
SELECT id, CASE WHEN NOT vip THEN 1 ELSE 0 END x FROM (SELECT id, code IN (SELECT code FROM shops WHERE id = 1) vip FROM shops) f
SELECT id, vip, NOT vip x FROM (SELECT id, code IN (SELECT code FROM shops WHERE id = 1) vip FROM shops) f
SELECT *, NOT vip x FROM (SELECT id, code IN (SELECT code FROM shops WHERE id = 1) vip FROM shops) f
SELECT s.id, NOT vip x FROM sales s JOIN (SELECT id, code IN (SELECT code FROM shops WHERE id = 1) vip FROM shops) f ON f.id = s.id
SELECT s.id FROM sales s LEFT JOIN (SELECT id, code IN (SELECT code FROM shops WHERE id = 1) vip FROM shops) f ON f.id = s.id WHERE NOT vip AND s.id < 9
SELECT s.id, f.id j FROM sales s LEFT JOIN (SELECT id, code IN (SELECT code FROM shops WHERE id = 1) vip FROM shops) f ON f.id = s.id AND vip = false
SELECT s.id, f.id j FROM (SELECT id, code IN (SELECT code FROM shops WHERE id = 1) vip FROM shops) f LEFT JOIN sales s ON f.id = s.id AND NOT vip
SELECT id, vip FROM (SELECT id, code IN (SELECT code FROM shops WHERE id = 1) vip FROM shops) f ORDER BY NOT vip, id
SELECT id, (SELECT coalesce(sum(n), -1) FROM (SELECT count(*) n FROM sales s WHERE s.shop = h.shop)) x, (SELECT n + 1 FROM (SELECT count(*) n FROM sales s WHERE s.shop = h.shop)) y FROM shops h
