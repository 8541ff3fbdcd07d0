import { describe, expect, it } from "vitest";
import { openDuckDb } from "./duckdb.ts";

const duckdb = await openDuckDb();
const rowsOf = async (sql) => duckdb.probe.rows(await duckdb.translate(sql));

describe("windows over many rows", async () => {
  const ROWS = 150_000;
  const large = await openDuckDb();
  await large.connection.run(`
    SET threads = 4; SET preserve_insertion_order = false; SET memory_limit = '400MB';
    CREATE TABLE many AS SELECT range AS id, range % 3 AS shop, range / 7 AS x FROM range(${ROWS}) ORDER BY hash(range)`);
  const column = async (call) => {
    const rows = await large.probe.rows(await large.translate(`select id, ${call} from many order by id`));
    return rows.map(([, value]) => value);
  };

  it("adds a running sum of doubles one by one, on several threads too", async () => {
    const totals = [0, 0, 0];
    const expected = Array.from({ length: ROWS }, (_, id) => (totals[id % 3] += id / 7));
    const sums = await column("sum(x) over (partition by shop order by id)");
    expect(sums).toHaveLength(ROWS);
    expect(sums.findIndex((sum, id) => sum !== expected[id])).toBe(-1);
  });

  it.each([
    ["median(id) over (partition by shop)", 75_000.5],
    ["percentile(id, 0.5) over (order by id)", 74_999.5],
    ["size(collect_set(id) over (order by id))", ROWS],
    ["var_pop(shop) over (order by id)", 2 / 3],
    ["sum(double(shop)) over (order by id range 2999 preceding)", 3000],
  ])("keeps no list for each row in %s", async (call, last) => {
    expect((await column(call)).at(-1)).toBeCloseTo(last, 8);
  });
});

describe("what Spark rejects", () => {
  it.each([
    ["row_number() over (partition by shop)", "row_number over a window without ORDER BY"],
    ["lag(qty) over ()", "lag over a window without ORDER BY"],
    ["count(distinct qty) over ()", "count with DISTINCT and OVER"],
    ["first(qty) filter (where paid) over (order by id)", "first with FILTER and OVER"],
    ["sum(qty) over (order by id rows 1.5 preceding)", "not a whole number"],
    ["sum(qty) over (order by id, qty range 1 preceding)", "not exactly one sort key"],
    ["sum(qty) over (order by id rows qty preceding)", "not a constant"],
    ["sum(rank() over (order by id))", "inside an aggregate"],
    ["percentile(qty, array(0.5, 1.5))", "Give a fraction between 0 and 1"],
    ["percentile_approx(qty, 0.5, 0)", "with this accuracy"],
  ])("is refused before it runs: %s", async (call, message) => {
    await expect(duckdb.translate(`select ${call} from sales`)).rejects.toThrow(message);
  });
});

it.each([
  ["count(*) over (order by qty range between current row and 1 following)", "beyond its sort key's type"],
  ["histogram_numeric(id, 2)", "more distinct values than bins"],
  ["percentile(id, 0.5, qty)", "frequency of percentile is negative"],
])("fails at the value that %s cannot take", async (call, message) => {
  await expect(rowsOf(`select ${call} from sales`)).rejects.toThrow(message);
});
