-- over queries
values (1, 'a'), (2, 'b') as t(n, s)
values 1, 2 + 1, -4, null
values (1), (2) t(n) order by n desc limit 1
values struct(1, 'a'), (2 as n, 'b' as s)
values 1 union all values 2 union all select 3 order by 1
select t.n from values abs(-1), int('2') as t(n), values 3 u(m)
select n from (values 1, 2 as t(n)) order by n
table shops
select * from (table shops) order by shop
with s as (table shops) table s
from sales select id where id < 3 order by id
from sales s, shops select distinct s.shop order by 1
with s as (select 1 id) (select id from s) order by id
with s (select 1 id) select id from s
(select id from sales) order by id desc limit 2
((select 1) union (select 2)) order by 1
select ((select 1) + 1), (((select 2))), 1 in ((select 1)), 2 in ((select 1) union (select 2))
select * from ((select 1 a) x join (select 1 a) y using (a))
select * from ((values 1 t(a)) join (values 1 u(b)) on a = b)
select 1 union select 2 intersect select 3 minus select 4
select id, p from sales, lateral explode(array(id, qty)) as t(p) order by id, p
select id, t.* from sales join lateral posexplode(array(shop)) t order by id
select id, p from sales join lateral explode(array(1, 2)) t(p) on p = id order by id
select id, p from sales left join lateral explode(array(id, 2)) t(p) on p = 2 order by id
select * from lateral explode(array(1, 2))
select * from explode(collection => array(1, 2)) t(n)
select id, n from sales lateral view explode(array(1)) as n order by id
select n lateral view explode(array(1, 2)) t n
select id from (select id from sales order by id limit 5) sort by id desc
select id from (select id from sales order by id limit 5) distribute by 1 sort by -id
select count(*) from (select * from sales cluster by shop)
select id from sales order by all limit all
select id from sales order by id offset 2
select count(*) from sales tablesample (2 rows) where sales.id is not null or true
select count(*) from sales tablesample (100 percent) s
select count(*) from sales tablesample (0 percent)
select shop, item, count(*) from sales group by shop, item with rollup order by 1, 2, 3
select shop, item, count(*) from sales group by shop, item grouping sets (shop, (shop, item), ()) order by 1, 2, 3
select shop, item, count(*) from sales group by grouping sets (rollup(shop), grouping sets ((item), ())) order by 1, 2, 3
select id, sum(id) over a, count(*) over (b) from sales window a as b, b as (order by id rows 1 preceding) order by id
select id, rank() over w from sales order by id window w as (distribute by shop sort by id) limit 3
select identifier('s.' || 'id'), identifier('abs')(-1) from identifier('sales') s order by 1
select * from identifier('range')(2)
select limit, offset + 1, end, window.order, values, all from (select 1 limit, 2 offset, 3 end, 4 order, 5 values, 6 all) window where limit = 1 order by limit desc
select from, to, case from (select 1 as from, 2 to, 3 case) t
select count(*) filter, max(id) over, min(id) by from sales
select 1 div, 2 like, cast((3 a, 4 as b) as string) r, case not true when false then 5 end c from shops
select all + 1 as n, sum(all -2) m from (select 6 all)
select all * 2 as n from (select all * from (select 6 all))
select 1 from, count(*) from from sales
select all id from sales /* a /* nested */ comment */ order by id
select typeof(cast(null as map<string, array<int>>)), typeof(cast(null as struct<a: int, `b c` varchar(3) comment 'x'>))
-- over sales
id !> 2
id !< 2
!paid
id ! in (1)
1 + id * 2 & 7 | 8 ^ 3
-id % 3
id div 2 * 2
~id + 1
shop || id + 1
not id = 1 and paid or id between 2 and 3 and not paid
paid is unknown
paid is not unknown
paid is not true
shop is not distinct from null
item not like all ('t%', '%a')
item not like some ('t%', '%a')
item ilike any ('T%')
item like 't!%' escape '!'
trim(leading 't' from item)
trim(both from item)
trim('a' from item)
trim(trailing from item)
position('e' in item)
substring(item from 2 for 2)
overlay(item placing '_' from 2)
+code
- -id
-(-1)
item like 't%' || '' and id = 1 = paid
