import { describe, expect, it } from "vitest";
import { openDuckDb } from "./duckdb.ts";

const duckdb = await openDuckDb();
const FLAGS = "(SELECT id, code IN (SELECT code FROM shops WHERE id = 1) vip FROM shops) f";

describe("A query that Spark may answer otherwise", () => {
  it.each([
    [`SELECT * FROM (SELECT DISTINCT * FROM ${FLAGS}) WHERE NOT vip`, "NOT on a column that holds"],
    [`SELECT 1 FROM ${FLAGS} JOIN sales s USING (id) WHERE NOT vip OR qty > 99`, "a NULL was compared"],
    ...["LEFT", "FULL", "ANTI"].map((type) => [
      `SELECT * FROM VALUES (1), (2) t(k) ${type} JOIN range(3) ON k = id AND k NOT IN (SELECT * FROM VALUES (1), (NULL))`,
      "where the subquery gives a NULL",
    ]),
    ...[
      "count_if(k IN (SELECT 1))",
      "count_if(k NOT IN (SELECT 1) AND true)",
      "nullif(k IN (SELECT 1), false)",
    ].map((call) => [
      `SELECT ${call} FROM VALUES (1), (2), (NULL) t(k)`,
      "count_if or nullif of IN (subquery)",
    ]),
    [
      "SELECT to_timestamp('20250115100102', '[yyyyMMdd][yyyyMMddHHmmss]')",
      "more digits than an optional part",
    ],
    ["SELECT 1 FROM shops LEFT JOIN LATERAL (SELECT col + 1 FROM explode(array(id)))", "Add ON true"],
    ["SELECT window(t, '1 month') FROM times", "a window of '1 month'"],
    ["SELECT window(t, '1 hour', '2 hours') FROM times", "a window whose slide"],
    ["SELECT window(t, '1 hour'), window(t, '1 day') FROM times", "two different calls of window"],
    [
      "SELECT session_window.end FROM times GROUP BY session_window(t, '1 day')",
      "the function session_window",
    ],
    ["SELECT * FROM range(0, 5, 0)", "a step of 0"],
  ])("is refused: %s", async (sql, message) => {
    await expect(duckdb.answer({ sql })).rejects.toThrow(message);
  });
});

it("refuses NOT on a view's IN (subquery) only where a NULL was compared", async () => {
  const view = "CREATE TEMP VIEW flags (k, f) AS SELECT k, k IN (SELECT 1) FROM VALUES (1), (2), (NULL) t(k)";
  await duckdb.connection.run(await duckdb.translate(view));
  const rowsOf = async (sql) => (await duckdb.answer({ sql })).rows;
  expect(await rowsOf("SELECT * FROM flags")).toEqual(["1|true", "2|false", "∅|false"]);
  expect(await rowsOf("SELECT k FROM flags WHERE k > 0 AND NOT f")).toEqual(["2"]);
  for (const sql of ["SELECT k FROM flags WHERE NOT f", "SELECT NOT f FROM (SELECT * FROM flags)"])
    await expect(rowsOf(sql)).rejects.toThrow("a NULL was compared");
});
