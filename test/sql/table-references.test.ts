import { expect, test } from "vitest";
import { tableReferences } from "../../jobs/sql/table-references.ts";

test.each([
  [
    "SELECT a, b FROM t x, s.u AS y JOIN c.s.v ON x.a = y.a, w WHERE a IN (b, c) ORDER BY a, b",
    "t s.u c.s.v w",
  ],
  ["SELECT extract(year FROM d), trim(BOTH 'x' FROM e), a IS DISTINCT FROM b, c FROM t", "t"],
  ["SELECT (SELECT 1 FROM a) FROM (b JOIN c USING (k, l)), (SELECT x, y FROM d) e, range(3)", "a b c d"],
  ["WITH t AS (SELECT * FROM t), u (a, b) AS (SELECT * FROM t, v) SELECT * FROM u, t", "t v"],
  ["WITH RECURSIVE r AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT * FROM r", ""],
  ["SELECT * FROM (WITH t AS (SELECT 1) SELECT * FROM t) x, t", "t"],
  ["SELECT * FROM t LATERAL VIEW posexplode(a) e AS p, v JOIN u", "t u"],
  ["SELECT * FROM VALUES (1, 2), (3, 4) AS v(a, b)", ""],
  ["SELECT t.from, 'FROM a' FROM `my table` -- FROM b", "my table"],
  ["CREATE TABLE a AS FROM b SELECT c, d UNION ALL FROM e", "b e"],
  ["SELECT * FROM (PIVOT t ON a USING sum(b))", "t"],
  ["PIVOT t ON a, b USING sum(c)", "t"],
  ["SELECT * FROM t JOIN u ON t.a IN [b, c] AND t.d::TIMESTAMP WITH TIME ZONE > e, v", "t u v"],
])("finds the tables of %s", (sql, tables) => {
  expect(
    tableReferences(sql, "spark")
      .map(({ parts }) => parts.join("."))
      .join(" "),
  ).toBe(tables);
});
