-- over queries
select shop, concat_ws(',', sort_array(collect_set(item))) a, length(array_join(collect_set(item), '-')) b, size(collect_list(distinct qty)) c from sales group by shop
select sort_array(collect_set(x)) a, size(collect_list(distinct x)) b from values (double('NaN')), (double('NaN')), (1d), (1d), (null) t(x)
select shop, skewness(weight) a, kurtosis(price) b, skewness(qty) c, round(kurtosis(code), 6) d from sales group by shop
select shop, regr_count(weight, price) a, regr_avgx(weight, price) b, regr_avgy(qty, weight) c, regr_sxx(weight, price) d, regr_syy(weight, price) e, regr_sxy(weight, price) f from sales group by shop
select shop, regr_slope(weight, price) a, regr_intercept(weight, price) b, regr_r2(weight, price) c, regr_r2(1, id) d, regr_r2(id, 1) e, regr_slope(id, 1) f, regr_avgx(id, code) g from sales group by shop
select stddev(x) a, var_pop(x) b, round(variance(x), 2) c, corr(x, x) d, skewness(x) e, covar_pop(x, 1) f from values (double('Infinity')), (2d) t(x)
select stddev(d) a, round(stddev_pop(d), 3) b, kurtosis(d) c from numbers
select skewness(qty) a, regr_count(qty, id) b, regr_sxx(qty, id) c, regr_slope(qty, id) d, percentile(qty, array(0.5)) e, mode(qty) f, histogram_numeric(qty, 2) g, collect_set(qty) h from sales where false
select round(skewness(id * id + 1e12), 5) a, round(kurtosis(id % 7), 8) b, round(regr_slope(id * id, id), 4) c, round(stddev(id), 6) d from range(12000)
select covar_pop(distinct x, y) a, corr(distinct x, y) b, regr_count(distinct x, y) c, max_by(distinct x, y) d, var_pop(distinct x) e from values (1, 1), (1, 1), (1, 3), (4, 5), (null, 2) t(x, y)
select shop, percentile_disc(0.3) within group (order by price) a, percentile_disc(0.5) within group (order by id desc) b, percentile_cont(0.3) within group (order by weight desc) c, percentile_disc(array(0, 1)) within group (order by qty) filter (where paid) d from sales group by shop
select shop, percentile(price, 0.4, id) a, percentile(weight, array(0, 0.5, 0.99), abs(qty)) b, percentile(id, 1 / 3, 2) c, percentile(id, '0.5') d from sales group by shop
select percentile(i, array()) a, percentile_approx(l, array(0.1, 0.9, 1)) b, percentile_approx(s, 0.5) c, percentile_approx(nanvl(f, 0f), 0.5d, 100) d, percentile(d, 0.3) e, percentile_approx(m, array(0.5, 1))[1] f, percentile_approx(distinct j, 0.8) g from numbers
select percentile_approx(id, 0.5) a, percentile_approx(id, array(0.00005, 0.99995)) b from range(5000)
select percentile_approx(id, 0.07) a, percentile_approx(id, array(0.001, 0.999), 1000) b from range(100)
select shop, sum(m) a, avg(m) b, min(m) c, median(m) d, percentile_approx(m, 0.5) e, sum(t) f, avg(t) g, percentile(t, array(0.33)) h, max(t) i from (select shop, make_ym_interval(0, id - 4) m, make_dt_interval(0, qty % 9) t from sales) group by shop
select try_sum(x) a, try_avg(x) b from values (interval 2147483647 months), (interval 1 month) t(x)
select g, sum(x) a, try_sum(x) b from values (1, 90000000000000000000000000000000000000BD), (1, 90000000000000000000000000000000000000BD), (2, 60000000000000000000000000000000000000BD), (2, 50000000000000000000000000000000000000BD), (3, 90000000000000000000000000000000000000BD), (3, -7BD), (4, null), (5, 1BD) t(g, x) group by g
select sum(x) a, avg(x) b from values (cast(-12345678901234567890.5 as decimal(38,18))), (0.25), (cast(1e12 as decimal(38,18))) t(x)
select mode(array(paid)) a, mode(code is null) b, histogram_numeric(qty, 9) c, histogram_numeric(day, 9) d from sales
select sum(t) a, avg(z) b, histogram_numeric(null, 2) c from times
select mode(null) a, collect_set(null) b, percentile_approx(null, 0.5) c, stddev(null) d, bit_and(null) e, count(distinct *) f, regr_avgx(null, null) g from shops
