-- over queries
select string(percentile_approx(price, 0.5)) as x from sales group by shop
select concat('x', approx_percentile(price, 0.2)) as x, string(percentile_approx(price, 0.2) + 0) as y from sales
select string(cast(percentile_approx(price, 0.2) as decimal(10,2))) as x, string(cast(percentile_approx(price, 0.2) as decimal(12,3))) as y from sales
select string(percentile_approx(price, array(0.2, 0.8))) as x, string(percentile_approx(price, array(0.2, 0.8))[0]) as y from sales group by shop
select string(percentile_approx(price, 0.5) over (partition by shop)) as x from sales
select string(percentile_approx(m, 0.5)) as x, string(percentile_approx(v, 0.5)) as y, string(percentile_approx(p, 0.5)) as z from numbers group by id
select string(percentile_approx(x, 0.5)) as x, string(percentile_approx(decimal(x), 0.5)) as y from values (15000000.00), (-10000000.00), (12345678.00), (12345678.90), (20.00) t(x) group by t.x
select string(coalesce(percentile_approx(price, 0.5), 0)) as x from sales group by shop
