-- over queries
SELECT rand(0) a, random(42L) b, rand(-7) c, rand(NULL) d, randn(0) e, randn(3 + 4) f, monotonically_increasing_id() g, spark_partition_id() h
SELECT count(DISTINCT u) us, count(DISTINCT r) rs, count(DISTINCT m) ms, count_if(r >= 0 AND r < 1) inside, max(length(u)) size
  FROM (SELECT uuid() u, rand(1) r, monotonically_increasing_id() m FROM range(5000))
SELECT round(avg(a), 1) a, round(avg(b)) b, round(stddev(b), 1) c FROM (SELECT rand(5) a, randn(5) b FROM range(20000))
SELECT count_if(a = b) same, count_if(a = c) other FROM (SELECT uuid() a, concat(a, '') b, uuid() c FROM range(100))
SELECT count_if(a = b) same, count_if(a = c) other FROM (SELECT rand() a, a + 0 b, rand() c FROM range(100) GROUP BY id)
SELECT sum(n) total FROM (SELECT row_number() OVER (ORDER BY monotonically_increasing_id()) n FROM sales WHERE paid)
SELECT count(DISTINCT m) ms FROM (SELECT shop, monotonically_increasing_id() m FROM sales GROUP BY shop)
SELECT count(DISTINCT u) us FROM (SELECT explode(array(1, 2, 3)), uuid() u FROM range(4))
SELECT size(array_distinct(transform(array(1, 2, 3), x -> uuid()))) us
SELECT count(*) BETWEEN 4000 AND 6000 half FROM range(10000) WHERE rand(3) < 0.5
SELECT count(*) n FROM range(1000) WHERE round(rand(), 1) NOT IN (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1)
SELECT count(*) n FROM (SELECT s.*, rand() r FROM sales s JOIN shops USING (shop) ORDER BY rand(2) LIMIT 3)
SELECT * FROM explode(array(rand(3), randn(3)))
SELECT count(DISTINCT r) rs FROM (SELECT explode(array(1, 2, 3)), rand(3) r)
