import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { UNKNOWN_NAME } from "../../jobs/spark-sql/unknown-name.ts";
import { createProject } from "../support/project.ts";
import { openDuckDb } from "./duckdb.ts";

const FROM = `FROM (SELECT 1 AS i, 2L AS n, 1.5 AS m, 2.5D AS x, 'a' AS s, true AS b, DATE '2025-01-15' AS d,
  TIMESTAMP '2025-01-15 01:02:03' AS ts, array(1, 2) AS a, map('k', 1) AS kv, named_struct('f', 1) AS st,
  array(named_struct('f', 1)) AS sts, X'61' AS bin) t`;

/** Each expression over `FROM`, and the name that Spark 3.5.6 gave its column. */
const RECORDED = JSON.parse(readFileSync(new URL("column-names.json", import.meta.url), "utf8"));

const duckdb = await openDuckDb();
const namesOf = async (sql) => (await duckdb.prepare(sql)).names;

it("names a column without an alias as Spark does", async () => {
  for (const [expression, name] of Object.entries(RECORDED))
    expect.soft(await namesOf(`SELECT ${expression} ${FROM}`), expression).toEqual([name]);
});

it.each([
  ["SELECT id + 1 AS z, z + 1 FROM range(2)", "(lateralAliasReference(z) + 1)"],
  ["SELECT `sum((id * 2))` + 1 FROM (SELECT sum(id * 2) FROM range(2))", "(sum((id * 2)) + 1)"],
  ["SELECT grouping__id FROM range(2) GROUP BY ROLLUP (id)", "grouping__id"],
  [
    "SELECT sum(id) OVER w FROM range(2) WINDOW w AS (ORDER BY id)",
    "sum(id) OVER (ORDER BY id ASC NULLS FIRST RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW)",
  ],
  [
    "SELECT * FROM (SELECT id AS k, id AS v FROM range(2)) PIVOT (count(*), sum(v + 1) FOR k IN (0, 1))",
    "1_sum((v + 1))",
  ],
])("names the last column of %s", async (sql, name) => {
  expect((await namesOf(sql)).at(-1)).toBe(name);
});

it.each([
  "(SELECT max(id) FROM range(2) WHERE id = i)",
  "s LIKE ANY ('a', 'b')",
  "lag(i, 1 + 1) OVER (ORDER BY i)",
  "''",
])("does not guess the name of %s", async (expression) => {
  expect((await namesOf(`SELECT ${expression} ${FROM}`)).join()).toContain(UNKNOWN_NAME);
});

it("refuses a name that it does not know only where a file shows it", async () => {
  const project = await createProject({ inProcess: true, env: { COMPAT: "spark" } });
  const unknown =
    "CREATE TEMP VIEW v AS SELECT 'a' LIKE ANY ('a', 'b'); SELECT *, 'c' LIKE ANY ('a', 'b') FROM v";
  await project.addJob("bare", unknown);
  await project.addJob("headed", unknown, { options: { csv: { header: true } } });
  await project.addJob("json", unknown, { options: { format: "jsonl" } });
  await project.addJob("known", "SELECT ceil(max(id) / 2) FROM range(4)", {
    options: { csv: { header: true } },
  });
  await project.run(["1", "2025-01-15"]);
  expect(project.report("bare", "20250115")).toBe("true|false\n");
  expect(project.report("known", "20250115")).toBe("CEIL((max(id) / 2))\n2\n");
  const failed = (await project.log()).filter(({ status }) => status === "failed");
  expect(failed.map(({ table_name }) => table_name)).toEqual(["headed", "json"]);
  for (const { message } of failed) expect(message).toMatch(/gives column 1, .*Give it an alias/);
});
