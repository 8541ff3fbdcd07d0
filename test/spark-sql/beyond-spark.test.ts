// Spark rejects these, so it has no answer to record. Each has one meaning, and templates rely on it.
import { expect, it } from "vitest";
import { openDuckDb } from "./duckdb.ts";

const duckdb = await openDuckDb();
const shown = async (sql) => (await (await duckdb.prepare(sql)).read()).join(" ");

it.each([
  ["count(*) filter (where paid) over (order by id)", "1 1 2 2 3 4"],
  ["sum(double(qty)) filter (where paid) over (order by id)", "3.0 3.0 8.0 8.0 18.0 28.0"],
  ["collect_list(id) filter (where not paid) over (partition by shop)", "[1] [1] [1] [] [] []"],
  ["max_by(qty, id) filter (where id <> 2) over (order by id)", "3 ∅ ∅ -2 10 10"],
  ["median(qty) over (order by id)", "3.0 3.0 4.0 3.0 4.0 5.0"],
  [
    "percentile_cont(0.5) within group (order by qty) over (order by id rows 2 preceding)",
    "3.0 3.0 4.0 1.5 5.0 10.0",
  ],
  ["count(*) over (order by day range interval 3 days preceding)", "1 3 3 3 1 1"],
  [
    "count(*) over (order by day range between interval 1 month preceding and interval 1 day preceding)",
    "0 1 1 3 1 4",
  ],
  ["count(*) over (order by id rows 2L preceding)", "1 2 3 3 3 3"],
  ["count(*) over (order by id rows between 1 preceding and 3 preceding)", "0 0 0 0 0 0"],
  ["count(*) over (range current row)", "6 6 6 6 6 6"],
  ["row_number() over (order by id rows 1 preceding)", "1 2 3 4 5 6"],
  ["lag(id) over (order by id rows between current row and unbounded following)", "∅ 0 1 2 3 4"],
  ["(shop, qty) = ('HN', 3)", "true false false false false false"],
  ["(qty, id) > (5, 1)", "false false true false true true"],
  ["qty is null = false", "true false true true true true"],
  ["qty in (3, 5) is not true", "false true false true true true"],
  ["shop ~ 'C'", "false false false true true true"],
  ["trim(trailing ' a ') || trim(leading 'H', shop)", " aN  aN  aN  aCM  aCM  aCM"],
])("works out %s", async (expression, values) => {
  expect(await shown(`select ${expression} from sales where id < 6 order by id`)).toBe(values);
});

it.each([
  ["select id, code, from shops, where id < 2 order by id,", "0|1 1|10"],
  ["select id from shops order by id offset 1 limit 2", "1 2"],
  ["select id from shops order by id limit 1, 2", "1 2"],
  ["select id from shops order by id desc limit 1 union all select 7 order by 1", "3 7"],
  ["with a as (select 1) with b as (select 2), with c as (select 3) select * from a, b, c", "1|2|3"],
  ["select 9 union all with b as (select 2) select * from b order by 1 desc limit 1", "9"],
  ["select k, v from shops lateral view explode(map(1, 2)) m as (k, v) where id = 0", "1|2"],
])("runs %s", async (sql, rows) => {
  expect(await shown(sql)).toBe(rows);
});
