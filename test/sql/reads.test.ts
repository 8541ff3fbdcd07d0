import { describe, expect, it } from "vitest";
import { parseSpark } from "../../jobs/engine/parse-spark.ts";
import { duckdbReferences } from "../../jobs/sql/duckdb-references.ts";
import { comparisonsSql } from "../../jobs/sql/partition-filter/idiom.ts";
import { readsOf } from "../../jobs/sql/reads.ts";
import { ANY_RUN_ID } from "../../jobs/sql/volatility.ts";
import { dayRanges, idiom } from "./partition-filter/day-ranges.ts";
import { openDuckdb } from "./partition-filter/duckdb.ts";

const db = await openDuckdb();
const parse = (query, dialect) => (dialect === "duckdb" ? duckdbReferences(query, db) : parseSpark(query));
const reads = (sql, dialect = "duckdb", views = {}) =>
  readsOf(
    { sql, dialect },
    { parse, isCatalog: (name) => name === "ice", views: new Map(Object.entries(views)) },
  );
const names = (tables) => tables.map(({ parts }) => parts.join("."));
const BOTH = ["duckdb", "spark"];

describe.each([
  [
    BOTH,
    "SELECT a, b FROM t x, s.u AS y JOIN c.s.v ON x.a = y.a, w WHERE a IN (b, c) ORDER BY a, b",
    "c.s.v t s.u w",
  ],
  [BOTH, "SELECT extract(year FROM d), trim(BOTH 'x' FROM e), a IS DISTINCT FROM b, c FROM t", "t"],
  [
    BOTH,
    "SELECT (SELECT 1 FROM a) FROM (b JOIN c USING (k, l)), (SELECT x, y FROM d) e, range(3)",
    "a b c d",
  ],
  [BOTH, "WITH t AS (SELECT * FROM t), u (a, b) AS (SELECT * FROM t, v) SELECT * FROM u, t", "t v"],
  [["duckdb"], "WITH RECURSIVE r AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT * FROM r", ""],
  [["duckdb"], "WITH RECURSIVE r AS (FROM r UNION ALL FROM r) FROM r", "r"],
  [BOTH, "SELECT * FROM (WITH t AS (SELECT 1) SELECT * FROM t) x, t", "t"],
  [["spark"], "SELECT * FROM t JOIN u LATERAL VIEW posexplode(a) e AS p, v", "t u"],
  [BOTH, "SELECT * FROM VALUES (1, 2), (3, 4) AS v(a, b)", ""],
  [["spark"], "SELECT t.from, 'FROM a' FROM `my table` -- FROM b", "my table"],
  [
    BOTH,
    "SELECT sum(x) FILTER (WHERE x IN (SELECT 1 FROM a)) FROM b GROUP BY y HAVING 1 < (SELECT 1 FROM c)",
    "a b c",
  ],
  [["duckdb"], "CREATE TABLE a AS FROM b SELECT c, d UNION ALL FROM e", "b e"],
  [BOTH, "CREATE TEMP VIEW a AS SELECT * FROM a; SELECT * FROM A, b", "a b"],
  [["duckdb"], "SELECT * FROM (PIVOT t ON a USING sum(b))", "t"],
  [["duckdb"], "PIVOT t ON a, b USING sum(c)", "t"],
  [["duckdb"], "SELECT * FROM t JOIN u ON t.a IN [b, c] AND t.d::TIMESTAMP WITH TIME ZONE > e, v", "t u v"],
  // These have no syntax tree.
  [
    ["duckdb"],
    "INSERT INTO ice.a.b (x, y) SELECT x, y FROM (t JOIN u ON f(k, l)), v WHERE k IN (m, n)",
    "ice.a.b t u v",
  ],
  [
    ["duckdb"],
    "INSERT INTO a WITH t AS (FROM t), u(x) AS (FROM t, v) SELECT extract(year FROM d) FROM u",
    "t v",
  ],
  [["duckdb"], "COPY (FROM (WITH t AS (SELECT 1) FROM t), t) TO 'a.csv'", "t"],
  [BOTH, "WITH t AS (SELECT 1) SELECT * FROM t WHERE", ""],
  [["duckdb"], "COPY t TO 'a.csv'", "t"],
  [["duckdb"], "INSERT INTO a SELECT b IS DISTINCT FROM c, d FROM t", "t"],
  [["spark"], "SELECT a, b FROM t TABLESAMPLE (1 PERCENT), u WHERE a IN (SELECT a FROM v)", "t u v"],
])("in %s", (dialects, sql, expected) => {
  it.each(dialects)(`finds the tables of ${sql.replaceAll("%", "%%")} (%s)`, async (dialect) => {
    const { tables, shortNames } = await reads(sql, dialect);
    expect(names([...tables, ...shortNames]).join(" ")).toBe(expected);
  });
});

it.each([
  [
    'SELECT * FROM a.b.c x, "D".e.f JOIN (g.h.i CROSS JOIN j.k.l) ON x.y.z = 1',
    ["a.b.c", "D.e.f", "g.h.i", "j.k.l"],
  ],
  [
    "WITH a AS (FROM l.m.n), b(x) AS (SELECT 1) SELECT DISTINCT x FROM a, b WHERE x IN (SELECT y FROM o.p.q)",
    ["l.m.n", "o.p.q"],
  ],
  [
    "SELECT extract(year FROM ts), a IS DISTINCT FROM b, 'FROM x' FROM read_csv('in/*.csv', header = true)",
    ["in/*.csv"],
  ],
  [
    "FROM 'it''s.csv', read_parquet(['a', 'b']), range(3), (VALUES (1), (2)) v(x) ORDER BY 1, x",
    ["it's.csv", "a", "b"],
  ],
  ["SET VARIABLE n = (SELECT 1 FROM 'n.csv'); CREATE TEMP TABLE t AS FROM a.b.c; FROM t", ["a.b.c", "n.csv"]],
  ["PIVOT 'p.csv' ON a, b USING sum(c)", ["p.csv"]],
  ["WITH x AS (FROM 'p.csv') PIVOT x ON a IN (1, 2), b || c GROUP BY d", ["p.csv"]],
  ["SELECT * FROM VALUES ('EUR') v(cur), read_csv('in.csv')", ["in.csv"]],
  ["SELECT 'Hà Nội' FROM 'in.csv'", ["in.csv"]],
  ["SELECT * FROM unnest((SELECT list(a) FROM 'in.csv'))", ["in.csv"]],
  ["CREATE MACRO rate(c) AS (SELECT r FROM 'rates.csv' WHERE cur = c); SELECT rate('EUR')", ["rates.csv"]],
  ["SET threads = 1; CREATE TEMP TABLE t (a INT); SUMMARIZE a.b.c", ["a.b.c"]],
])("finds all that %s reads", async (sql, expected) => {
  const { tables, files, isComplete } = await reads(sql);
  expect([isComplete, ...names(tables), ...files]).toEqual([true, ...expected]);
});

it.each([
  "FROM short_name",
  "SELECT random() AS r FROM a.b.c",
  "SELECT current_date AS as_of FROM a.b.c",
  "FROM a.b.c, silver.t",
  'FROM "data.csv"',
  "FROM read_csv('in/' || getvariable('name'))",
  "FROM read_csv(['a', 'b' || 'c'])",
  "FROM postgres_scan('', 'public', 't')",
  "ATTACH 'other.duckdb' AS a; FROM a.b.c",
  "SET file_search_path = 'x'; FROM 'a.csv'",
  "FROM a.b.c WHERE ts < now()",
  "SELECT current_date - 1 AS d FROM a.b.c",
  "SELECT * FROM (SELECT now() AS n, ts FROM a.b.c) WHERE ts < n",
  `FROM a.b.c WHERE run = '${ANY_RUN_ID}'`,
  "FROM query('FROM a.b.c')",
  "SELECT ice.main.rate('EUR')",
  "SELECT enum_range(NULL::ice.main.mood)",
  "SHOW TABLES",
  "CREATE TEMP TABLE t (a INT); COPY t FROM 'in.csv'; FROM t",
  "CREATE TEMP TABLE t AS FROM t; FROM t",
  "SELECT 1e999 FROM 'in.csv'",
  "SELEC 1",
])("does not claim to know all that %s reads", async (sql) => {
  expect((await reads(sql)).isComplete).toBe(false);
});

it.each([
  "SELECT * FROM parquet.`/a/b`",
  "CREATE TEMPORARY VIEW v USING csv OPTIONS (path 'a'); SELECT * FROM v",
  "CREATE TABLE IF NOT EXISTS t AS SELECT 1; SELECT * FROM t",
  "SELECT * FROM my_function(1)",
  "SELECT * FROM a.b.c VERSION AS OF 1",
])("does not claim to know all that Spark reads for %s", async (sql) => {
  expect((await reads(sql, "spark")).isComplete).toBe(false);
});

it("takes a column that only says when or by which run a row was loaded for a stamp", async () => {
  const sql = `SELECT now() AS a, '${ANY_RUN_ID}' AS b, CAST(current_timestamp AS TIMESTAMP) AS c, now()::date AS d FROM x.y.z`;
  expect(await reads(sql)).toMatchObject({ isComplete: true, stamps: ["a", "b", "c", "d"] });
});

it("follows views to their tables and files, across dialects, and stops at a circle", async () => {
  const views = {
    "v.v.top": { sql: "SELECT * FROM v.v.base, a.b.c", dialect: "spark" },
    "v.v.base": { sql: "FROM 'in.csv', v.v.top", dialect: "duckdb" },
    "v.v.stamped": { sql: "SELECT now() AS at_time FROM a.b.c", dialect: "duckdb" },
  };
  const found = await reads("FROM V.V.Top", "duckdb", views);
  expect([names(found.tables), found.files, found.views.length]).toEqual([
    ["v.v.top", "a.b.c"],
    ["in.csv"],
    2,
  ]);
  expect((await reads("FROM v.v.stamped", "duckdb", views)).isComplete).toBe(false);
});

describe.each(BOTH)("the period filter, in %s", (dialect) => {
  function sqlOf(condition) {
    if (condition.subject) return comparisonsSql([condition]);
    const parts = (condition.all ?? condition.any).map(sqlOf);
    return `(${parts.join(condition.all ? " AND " : " OR ") || "FALSE"})`;
  }
  const filters = async (sql) =>
    (await reads(sql, dialect)).tables.map(({ periodFilter }) => periodFilter && sqlOf(periodFilter));
  const DAY = `"day" = '15'`;

  it.each([
    ["a.b.t WHERE day = '15' AND amount > 5", [DAY]],
    [
      "a.b.t WHERE '2025-01-14 17:00:00' <= t.ts AND ts < TIMESTAMP '2025-01-15 17:00:00'",
      [`("ts" >= '2025-01-14 17:00:00' AND "ts" < TIMESTAMP '2025-01-15 17:00:00')`],
    ],
    ["a.b.t x JOIN a.b.u y ON x.k = y.k WHERE y.day = '15'", [undefined, DAY]],
    ["a.b.t x LEFT JOIN a.b.u y ON x.day = '15' AND y.day = '15'", [undefined, DAY]],
    ["a.b.t x FULL JOIN a.b.u y ON x.day = '15' AND y.day = '15'", [undefined, undefined]],
    ["a.b.t WHERE day = '15' AND k IN (SELECT k FROM a.b.u)", [DAY, undefined]],
    ["a.b.t WHERE day = '15' OR amount > 5", [undefined]],
    ["a.b.t WHERE NOT k = '15' OR day IS NULL", [undefined]],
    ["(SELECT * FROM a.b.t LIMIT 5) s WHERE day = '15'", [undefined]],
    ["a.b.t AS x(day, b) WHERE day = '15'", [undefined]],
  ])("of %s", async (from, expected) => {
    expect(await filters(`SELECT * FROM ${from}`)).toEqual(expected);
  });

  it.each([1, 9, 35])("keeps the same hours as the day_ranges loop of %i day(s)", async (days) => {
    const written = idiom(dayRanges("2025-01-01", days), "t");
    const [found] = await filters(`SELECT * FROM a.b.c t WHERE 1 = 0 OR ${written}`);
    const hours = (where) =>
      db.rows(`SELECT count(*), min(time), max(time) FROM (
        SELECT time, strftime(time, '%Y') "year", strftime(time, '%m') "month", strftime(time, '%d') "day", strftime(time, '%H') "hour"
        FROM range(TIMESTAMP '2024-12-01', TIMESTAMP '2025-03-01', INTERVAL 1 HOUR) r(time)) t WHERE ${where}`);
    expect(await hours(found)).toEqual(await hours(written));
  });
});
