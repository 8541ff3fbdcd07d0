import { expect, it } from "vitest";
import { volatilityOf } from "../../jobs/sql/volatility.ts";
import { openDuckDb } from "./duckdb.ts";

const duckdb = await openDuckDb();
const rowsOf = async (sql) => (await duckdb.prepare(sql)).read();

it.each([
  ["interval 1 month 2 days", "with months apart from days"],
  ["interval '1:60' hour to minute", "INTERVAL '1:60' hour to minute"],
  ["interval 178956971 years", "INTERVAL 178956971 years"],
  ["extract(hour from d - e)", "the field hour from an interval day"],
  ["from_utc_timestamp(t, 'ICT')", "the time zone ICT"],
  ["convert_timezone('Asia/Hanoi_City', t)", "the time zone Asia/Hanoi_City"],
  ["to_date(s, 'yyyyMd')", '"M" in the date pattern yyyyMd'],
  ["cast(map(s, k) as map<int,int>)", "a cast from map<string,int> to map<int,int>"],
  ["1e400", "the number 1e400"],
])("refuses %s before the query runs", async (expression, message) => {
  await expect(duckdb.translate(`select ${expression} from times`)).rejects.toThrow(message);
});

it.each([
  ["(t - z) / (k - 1)", "try_divide give NULL instead"],
  ["cast(s as interval day)", "cannot be cast to interval day; try_cast gives NULL instead"],
  ["from_utc_timestamp(z, concat(r, '_Town'))", "an unknown time zone"],
  ["to_timestamp(concat(e, ' IST'), 'yyyy-MM-dd z')", "this name of a time zone"],
  ["assert_true(k > 0, 'k is not positive')", "k is not positive"],
])("fails on a row of %s with the cause", async (expression, message) => {
  await expect(rowsOf(`select ${expression} from times`)).rejects.toThrow(message);
});

it.each([
  ["n >= timestamp '2025-01-15' - interval 1 day * 7", "n>='2025-01-08 00:00:00'"],
  ["n < '2025-01-15'", "n<'2025-01-15 00:00:00'"],
  ["n < convert_timezone('UTC', '+07:00', '2025-01-15')", "n<'2025-01-15 07:00:00'"],
])("hands %s to the scan of a timestamp_ntz column", async (filter, pushed) => {
  const sql = await duckdb.translate(`select k from clocks where ${filter}`);
  expect(String(await duckdb.probe.rows(`EXPLAIN (FORMAT json) ${sql}`))).toContain(pushed);
});

it.each([
  ["d = date 'yesterday'", true],
  ["d < cast('Today' as date)", true],
  ["label = 'today'", false],
])("knows whether %s reads the clock", (filter, isVolatile) => {
  expect(volatilityOf({ sql: `select 1 from t where ${filter}`, dialect: "spark" })).toMatchObject({
    isVolatile,
  });
});
