-- over queries
select * from sales order by qty, id
select id from sales order by qty desc, item desc nulls first, 1
select id, item as qty from sales order by qty nulls last, sales.qty desc, id limit 5
select id, -id as n from sales order by n + 1 limit 3 offset 2
select shop, item from sales order by all
select distinct shop from sales order by shop desc
select distinct upper(item) from sales order by 1
select all shop, shop, SHOP as Shop from sales limit all
SeLeCt /*+ BROADCAST(s), REPARTITION(1) */ s.id year, s.item type, qty value, day date, 1 first, 2 `order`, 3 as from_, 4 as limit, 5 month, 6 rank, 7 as `a b`, 8 as `tên` FROM sales s;
select year, type, end, desc, filter, rows, last, t.order, interval, values, left, all from (select 1 year, 2 type, 3 as end, 4 as desc, 5 filter, 6 rows, 7 last, 8 as order, 9 as interval, 10 as values, 11 as left, 12 as all) t
select null as a, 1 as b union all select 'x', null union all select null, 2.5
select 1 as a union all select 2.5e0 union all select 'x'
select day from sales union select z from times
select shop from sales union distinct select shop from shops order by 1
select shop from sales intersect select shop from shops
select shop from sales except all select shop from shops
select shop from sales minus select 'HN'
select 1 as a union select 2 intersect select 3
select 1 as a union all select 1 except select 2 union all select 1
(select id from sales order by id desc limit 2) union all (select id from shops order by id limit 1) order by id limit 2
select shop from sales intersect all select shop from sales where id > 0
with a as (select shop, qty from sales), b(s, n) as (select shop, sum(qty) from a group by shop) select * from b join a on s = shop
with sales as (select id + 1 as id from sales) select * from (with sales as (select id * 2 as id from sales) select * from sales) x
with a as (select 1 as x) select * from a union all select * from a
with a as (select 1 as x) (select * from a)
select s.id, p.region from sales s join shops p on s.code = p.code
select s.id, p.id from sales s left outer join shops p on s.shop <=> p.shop and p.code > 1
select s.id, p.id from sales s full join shops p on s.shop = p.shop
select * from sales right join shops using (shop)
select * from sales full outer join shops using (shop, code)
select shop, s.shop, p.shop, p.* from sales s left join shops p using (shop)
select * from sales natural join shops
select * from sales left semi join shops on sales.shop = shops.shop
select id from sales anti join shops using (shop)
select a.id, b.id, c.id from shops a, shops b right join shops c on a.id = c.id and b.id = 1
select count(*) from sales cross join shops join shops s2
select a.id, c.region from sales a left join (shops b join shops c on b.id = c.id + 1) on a.shop = b.shop
select id, n from shops p, lateral (select count(*) as n from sales s where s.shop = p.shop)
select id from sales where shop in (select shop from shops) and not exists (select 1 from shops p where p.code = sales.qty)
select id from sales where shop not in (select shop from shops)
select id from sales where code in (select code from shops)
select id from sales where (shop, qty) in (select shop, code from shops)
select id from sales where (shop, qty) not in (select shop, code from shops where code > 3)
select id, (select max(price) from sales s where s.shop = p.shop) as top, (select count(*) from sales s where s.shop = p.shop) as n from shops p
select id from sales where price > (select avg(price) from sales) and cast((select max(code) from sales where id = 0) as date) is null
select upper(item) as i, count(*) from sales group by upper(item)
select upper(item) as i, concat(upper(item), '!') as j, count(*) as n from sales group by i order by n desc, i
select month(day) + 1, shop, sum(qty) from sales group by 1, 2
select shop, year(day) as y, sum(qty) as qty, 'x' as c from sales group by all
select 'x' as kind, null as nothing, 5 as five, count(*) from sales group by 1, 2, 3
select 'x' as kind, count(*) from sales where false group by kind
select shop, sum(qty) as qty from sales group by shop having qty > 10 and sum(qty) < 100
select shop from sales group by shop having max(price) > 10
select shop from sales group by shop order by count(*) desc, shop
select count(*) as n from sales having n > 1
select substr(item, 1, 1) as item, count(*) as n from sales group by substr(item, 1, 1) order by item
select substr(item, 1, 1) as a from sales group by substr(item, 1, 1) having substr(item, 1, 1) > 'c'
select cast(code as int) as c, count(*) from sales group by cast(code as int)
select to_date(from_utc_timestamp(z, 'Asia/Ho_Chi_Minh')) as day, z, count(*) from times group by 1, z
select d, count(*) from numbers group by d
select distinct d from numbers
select qty + 1 as a, a * 2 as b, b + qty as qty from sales
select shop, sum(price) as total, total / count(*) as mean from sales group by shop
select shop, item, sum(qty), grouping(shop), grouping_id() from sales group by rollup(shop, item)
select shop, item, count(*) from sales group by shop, item with rollup
select coalesce(shop, 'all') as s, paid, count(shop), grouping_id(shop, paid) as g from sales group by cube(shop, paid) having grouping(paid) = 0 order by g, s, paid, 3
select shop, upper(item), count(*) from sales group by grouping sets ((shop, upper(item)), shop, ())
select shop, item, count(*) from sales group by shop, item grouping sets ((shop), (item))
select shop, item, paid, count(*) from sales group by shop, rollup((item, paid))
select shop, count(*) from sales where false group by shop with cube
select 'x' as kind, shop, count(*) from sales group by 1, rollup(2)
select id, tag from shops lateral view explode(split(tags, ',')) t as tag
select * from shops lateral view outer posexplode(split(tags, ',')) t as p, tag lateral view explode(array(1, 2)) u as n where p is null or n = 1
select t.*, id from shops lateral view explode(map('a', id, 'b', code)) t
select id, explode(split(tags, ',')) from shops
select id, explode_outer(split(tags, ',')) as tag from shops order by tag, id
select posexplode_outer(split(tags, ',')) as (p, tag), id from shops
select shop, explode(collect_set(item)) as item from sales group by shop
select inline(array(struct(id, shop), struct(code as id, region as shop))) from shops
select id, a from shops lateral view inline_outer(array(named_struct('a', code))) t
select id, stack(2, 'a', code, 'b', id) as (k, v) from shops
select * from explode(array(1, 2))
select * from range(1, 10, 4) r(n)
select explode(sequence(date '2025-01-30', date '2025-02-01')) as day
select * from (select shop, item, qty from sales) pivot (sum(qty) for item in ('tea', 'rice' as r, 'none'))
select * from (select shop, item, qty, price from sales) pivot (count(qty) as n, avg(price) mean for item in ('tea' t, null as nothing))
select * from (select shop, item from sales) pivot (count(*) for item in ('tea', 'rice'))
select * from (select shop, item, code, qty from sales) pivot (max(code) c, count(qty) n, first(qty) f for item in ('tea', 'rice'))
select * from (select shop, item, code from sales) pivot (max(code) c, count(*) n for item in ('tea', 'rice'))
select shop, `1` as jan, `2` as feb from (select shop, month(day) m, price from sales) pivot (round(sum(price), 1) for m in (1, 2)) order by shop
select * from (select shop, item, qty from sales) pivot (sum(qty) for (shop, item) in (('HN', 'tea') as a, ('HCM', 'rice') as b))
select * from (select shop, item, qty from sales) pivot (coalesce(sum(qty), 0) for item in ('tea'))
select * from (select id, qty, price from sales) unpivot (v for k in (qty, price as p))
select * from (select id, shop, item from sales) unpivot include nulls (v for k in (shop, item))
select * from values (1, 'a'), (2.5, null) as t(n, s)
select * from (values (1), (2)) t
select x from values 1, 2, null t(x)
values (1, date '2025-01-01')
select s.p.id, p.*, s.p.shop as x from (select struct(id, shop) as p from shops) s
select * from (select 1 as a, 2 as A) t(x, y)
select id from sales distribute by shop
select * from (select id from sales order by id desc limit 3) where id > 6
select z from (select z from times) where z >= '2025-01-15' order by z
select id + 100 as id from (select id from shops) union all select id from (select id from shops) union all select 7 from values (1) order by id
select id from sales where id < (select max(id) from shops) except select id from sales where id = (select min(id) from shops) intersect select 0
select (select max(id) from shops) as top union select 1 from (values (1)) union select 5 where 1 in (select 1) union select 6
with sales as (select 1 as id) (select id from sales) union all (select id from sales)
with sales as (select 1 as id) select id from sales union all (select id + 1 from sales) order by id desc limit 1
select shop, grouping__id as g from sales group by rollup(shop)
select id from sales where not item like 't%' and not upper(shop) ilike any ('x', 'h_m') or not (not code like '0' || '%' or not item not like 'c%')
select id from numerals where s = 1 or s between 126 and 127
select id from numerals where (s = 0 and id >= 0) or not s = 1
select id from numerals where s between 0 and 12 and not (s between 5 and 6)
select distinct - abs(e) as x from numbers
select - abs(e) as x from numbers union select -1e0
select id, null as a, count(*) over (partition by 1 order by null) as n from shops where id in (select null) or true
select shop, sum(qty) qty from sales s group by s.shop order by qty desc, s.shop
select a.shop, b.n from shops a join (select shop, count(*) n from sales group by 1) b using (shop) where b.n > (select 1) order by shop
select case when qty > 4 then 'big' else 'small' end as size, max(case when qty > 4 then 'big' else 'small' end) as m, count(*) from sales group by case when qty > 4 then 'big' else 'small' end
select shop, (select max(region) from shops) as region, count(*) from sales s group by shop
select shop, transform(sort_array(collect_list(qty)), x -> x / count(*)) as shares from sales group by shop
select count(distinct(shop)), sum(distinct price), count(all qty), max(null), min('a'), count(distinct null) from sales
select id, cast(lag(cast(day as string)) over (order by id) as date) as a, round(sum(price) over (order by id) / sum(qty) over (), 3) as b, split(max(item) over (), 'e')[0] as c, string(avg(weight) over ()) as d from sales
select s.id from sales s left join shops p on p.shop = s.shop and p.code = (select min(code) from shops) where p.id is null
select id from sales s where exists (select 1 from shops p where upper(p.shop) = upper(s.shop) and cast(s.code as int) <= p.code) or s.id in (select id + 6 from shops)
select id 1st, id as 2025_total, 1 as rows, 2 range, 3 as current, 4 row, 5 partition, 6 as group, 7 view, 8 key, 9 as time, 10 format from shops
select id from shops as year where year.id = 1
select id from numbers where try_cast(l as int) <> 0 or cast(m as decimal(5,1)) > 0.5 or try_add(i, 1) > 1
select id from times where date_trunc('week', t) <> date '2025-01-01' or not trunc(d, 'MM') = '2025-01-15'
select d, id, row_number() over (partition by d order by id) as n, sum(id) over (order by e range between 1 preceding and current row) as s from numbers order by d desc, id
select distinct e / 2 as x from numbers order by x
select explode(array(e, 1)) as x from numbers where id < 3 order by x
select collect_list(d), min(abs(d) * -1), max(abs(d) * -1) from numbers where id < 6
