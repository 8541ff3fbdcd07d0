-- over queries
select shop, count(*), count(1), count(qty), count(distinct item), count(distinct item, qty), count(item, qty), count_if(paid), count(null) from sales group by shop
select shop, sum(qty), sum(price), sum(weight), sum(code), sum(big), sum(distinct qty), sum(null), sum(cast(weight as float)), sum(price * qty) from sales group by shop
select shop, avg(qty), avg(price), mean(weight), avg(code), avg(big), avg(distinct qty), sum(price) / sum(qty), round(sum(price) * 100.0 / count(*), 2) from sales group by shop
select shop, min(qty), max(price), min(item), max(item), max(day), min(paid), max(code), max(struct(qty, item)), min(array(qty, id)) from sales group by shop
select shop, min_by(item, id), max_by(item, id), max_by(id, day), first(qty), last(item), first(qty, true), last(item) ignore nulls, first(item ignore nulls), last_value(day), any_value(price) from sales group by shop
select shop, bool_and(paid), every(qty > 0), bool_or(paid), any(paid), some(qty > 5), bit_and(qty), bit_or(qty), bit_xor(qty) from sales group by shop
select shop, collect_list(item), array_agg(qty), sort_array(collect_set(item)), size(collect_set(qty)), concat_ws(',', array_sort(collect_list(distinct item))), array_contains(collect_set(item), 'tea') from sales group by shop
select shop, variance(weight), var_samp(qty), var_pop(price), stddev(weight), stddev_samp(price), std(code), stddev_pop(weight), round(stddev(price), 4) from sales group by shop
select shop, covar_pop(weight, price), covar_samp(qty, weight), corr(weight, price), round(corr(id, weight), 6) from sales group by shop
select shop, median(qty), median(price), percentile(weight, 0.3), percentile(price, array(0, 0.25, 1)), percentile_cont(0.9) within group (order by weight), percentile_approx(qty, 0.5), approx_percentile(weight, array(0, 0.4, 0.75, 1)) from sales group by shop
select shop, sum(qty) filter (where paid), count(distinct item) filter (where qty > 0), sum(case when paid then price else 0 end), count(distinct case when paid then item end), avg(price) filter (where false) from sales group by shop
select mode(paid), mode(shop) from sales
select count(*), sum(qty), avg(price), max(item), collect_list(qty), stddev(qty), median(qty), count_if(paid), bool_and(paid) from sales where false
select sum(l), sum(v), sum(w), avg(w), avg(v), avg(p), sum(y), avg(i), max(d), min(d), max(f), count(distinct d) from numbers
select min(z), max(t), count(distinct z), percentile_approx(d, 0.5) from times
select id, row_number() over (partition by shop order by qty, id), rank() over (order by qty desc), dense_rank() over (order by item nulls last), percent_rank() over (order by qty), cume_dist() over (order by day desc nulls first), ntile(4) over (order by id) from sales order by id
select id, lag(qty) over (order by id), lead(price, 2, 0) over (order by id), lag(qty, 1, 1.9) over (partition by shop order by id), lag(item, -1, 'x') over (order by id), lag(qty) ignore nulls over (order by id), lead(qty, 0) over (order by id) from sales order by id
select id, first(qty) over (partition by shop order by id desc), last(item) over (order by id), last(item, true) over (order by id), first_value(price) ignore nulls over (order by id desc), last_value(qty) over (partition by shop order by id rows between unbounded preceding and unbounded following), nth_value(qty, 2) over (order by id), nth_value(qty, 2) ignore nulls over (order by id) from sales order by id
select id, sum(qty) over (order by day), sum(price) over (partition by shop), avg(price) over (order by id rows between 1 preceding and 1 following), count(*) over (), max(item) over (order by id rows 2 preceding), price / sum(price) over (), avg(big) over (partition by item), sum(weight) over (order by id) from sales order by id
select id, sum(id) over (order by qty % 100 range between 2 preceding and current row), count(*) over (order by day range between 3 preceding and 1 following), count(*) over (order by cast(day as timestamp) range between interval 3 days preceding and current row), sum(id) over (order by price desc range between current row and 5 following) from sales order by id
select id, collect_list(item) over (order by id), size(collect_set(item) over (partition by shop)), stddev(weight) over (order by id), count_if(paid) over (order by id), median(qty) over (partition by shop), max_by(item, id) over (partition by shop), cast(lag(code) over (order by id) as date), round(avg(weight) over (order by id), 2) from sales order by id
select id, sum(qty) over w, rank() over w from sales window w as (partition by shop order by id)
select shop, sum(price), sum(sum(price)) over (order by shop), rank() over (order by count(*) desc, shop) as r from sales group by shop
select shop, count(*) over () as n, row_number() over (order by shop) as r from sales group by shop having count(*) > 1
select id, sum(x) over (order by id) a, avg(x) over (order by id rows between 20 preceding and current row) b, sum(x) over () c from (select id, id / 7 + 0.1 as x from range(100))
select try_sum(l), try_sum(abs(l - 1)), try_sum(m), try_avg(i) from numbers
