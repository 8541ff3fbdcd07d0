import { expect, it } from "vitest";
import { withHeldNames } from "../../jobs/table-writer/held-names.ts";
import { createLake, IN_RANGE, values } from "./lake.ts";

const SPARK = { SQL_DIALECT: "spark" };
const ROWS = values([
  [1, "11 05:00:00", 10],
  [2, "12 05:00:00", 20],
]);
const CORRELATED = "(SELECT max(n) FROM VALUES 1, 2 AS u(n) WHERE n < source.id)";

it("keeps the names that an earlier release gave to columns without an alias", async () => {
  const lake = await createLake({ inProcess: true });
  const held = `"case((id > 1), amount, 0)", "negative(id)", "scalarsubquery()"`;
  const first = `FROM (SELECT TIMESTAMP '2025-01-11 05:00:00', 0, -1, NULL::INT) t(ts, ${held})`;
  const checks = [{ type: "unique", columns: "negative(id)" }];
  await lake.add("t", first, { time_column: "ts", strategy: "upsert", keys: ["negative(id)"], checks });
  await lake.load();

  const items = `-id, ts, CASE WHEN id > 1 THEN amount ELSE 0 END, ${CORRELATED}`;
  lake.edit("t", `SELECT ${items} FROM ${ROWS} WHERE ${IN_RANGE}`);
  const view = `SELECT sum(\`case((id > 1), amount, 0)\`) AS total FROM ${lake.path("t")}`;
  await lake.add("v", view, {}, { kind: "view", depends_on: ["t"] });
  await lake.succeed(["check"], SPARK);
  for (const flags of [[], ["--mode", "full", "--load-strategy", "overwrite"]]) {
    await lake.succeed(["load", ...flags], SPARK);
    expect(await lake.shown("t", held)).toBe("0:-1:null 20:-2:1");
    await lake.succeed(["verify", "--lake"], SPARK);
  }
  const { stdout } = await lake.succeed(["query", `FROM ${lake.path("v")}`, "--format", "csv"]);
  expect(stdout).toBe("total\n20\n");
});

it("keeps them too where a load in DuckDB's dialect reads a view in Spark's", async () => {
  const lake = await createLake({ inProcess: true });
  await lake.add("v", `SELECT -id FROM ${ROWS}`, { dialect: "spark" }, { kind: "view" });
  await lake.add("t", `SELECT 0 AS "negative(id)"`, {}, { depends_on: ["v"] });
  await lake.load();
  lake.edit("t", `FROM ${lake.path("v")}`);
  await lake.load();
  expect(await lake.shown("t", `"negative(id)"`)).toBe("-1 -2");
});

it("gives a new table Spark's names, and wants an alias where that is not known", async () => {
  const lake = await createLake({ inProcess: true, env: SPARK });
  await lake.add("t", `SELECT -id, ${CORRELATED} FROM ${ROWS}`);
  for (const command of ["check", "load"]) {
    const { code, stdout, stderr } = await lake.run([command]);
    expect([code, stdout + stderr]).toEqual([1, expect.stringMatching(/column 2, .*Give it an alias/)]);
  }
  lake.edit("t", `SELECT -id FROM ${ROWS}`);
  await lake.load();
  expect(await lake.shown("t", `"(- id)"`)).toBe("-1 -2");
});

it.each([
  ["round(sum(a))", "round(sum(a), 0)", true],
  ["cast(sum(a), type)", "CAST(sum(a) AS INT)", true],
  ["sum(a)", "sum(a) FILTER (WHERE paid)", true],
  ["int(a)", "a", true],
  ["(d + 25200000000)", "d + INTERVAL '07' HOUR", true],
  ["sum(a)", "avg(a)", false],
  ["sum(a)", "(sum(a) + sum(b))", false],
  ["(a / 100)", "(a / 1000)", false],
  ["sum(case((k = 1), a))", "sum(CASE WHEN (k = 2) THEN a END)", false],
  ["scalarsubquery()", "total", false],
  ["Revenue(VND)", "Net Revenue(VND)", false],
])("takes the table's %s for the query's %s: %s", (held, given, isTaken) => {
  const script = { sql: "SELECT x AS `Net Revenue(VND)`", dialect: "spark" };
  const [{ name }] = withHeldNames([{ name: given }], [{ name: held }], script);
  expect(name).toBe(isTaken ? held : given);
});

it("names the columns that there are when an option has an earlier release's name", async () => {
  const lake = await createLake({ inProcess: true, env: SPARK });
  const sql = `SELECT -id FROM ${ROWS}`;
  await lake.add("keyed", sql, { strategy: "upsert", keys: ["negative(id)"] });
  await lake.addJob("split", sql, { options: { split_by: "negative(id)" } });
  await lake.addJob("checked", sql, { options: { checks: [{ type: "unique", columns: "negative(id)" }] } });
  const { code, stdout } = await lake.run(["check"]);
  expect(code).toBe(1);
  expect(stdout.match(/negative\(id\).*\(- id\)/g), stdout).toHaveLength(3);
});

it("refuses a value beyond its type's range in Spark SQL, and leaves DuckDB's own error to its dialect", async () => {
  const lake = await createLake({ inProcess: true });
  const fails = async (expression, env) =>
    (await lake.run(["query", `SELECT ${expression} AS x FROM range(1) t(id)`], env)).stderr;
  for (const expression of [
    "date_add(DATE '2025-01-01', int(id) + 2147483647)",
    "add_months(DATE '2025-01-01', int(id) + 2147483647)",
    "timestamp_micros(id + 9223372036854775807)",
    "timestamp_micros(id - 9223372036854775807 - 1)",
    "-make_ym_interval(0, int(id) - 2147483647 - 1)",
  ])
    expect(await fails(expression, SPARK)).toMatch(/beyond the range of its type .*options.engine = "spark"/);
  expect(await fails("DATE '2025-01-01' + (id::INT + 2147483647)")).toContain("Out of Range Error");
});
