import { expect, it } from "vitest";
import { parseSparkType } from "../../jobs/spark-sql/syntax/data-types.ts";
import { parseSparkQuery } from "../../jobs/spark-sql/syntax/parse.ts";
import { UnsupportedSparkSql } from "../../jobs/spark-sql/unsupported.ts";
import { sparkName } from "../../jobs/spark-sql/values/types.ts";
import { CASE_FILES } from "./cases.ts";

function errorOf(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
}

it.each([
  ["select a + ▸from t", '"from" where an expression should be'],
  ["select a b ▸c from t", '"c" where the next clause or the end of the query should be'],
  ["select sum(a ▸from t", '"from" where "," or ")" should be'],
  ["select a from t where ▸group by a", '"group" where an expression should be'],
  ["select a from t ▸where", "the end of the text where an expression should be"],
  ["select a from ▸where a = 1", '"where" where a table should be'],
  ["select case when a then 1 ▸from t", '"from" where WHEN or ELSE or END should be'],
  ["select cast(a ▸int) from t", '"int" where AS should be'],
  ["select cast(a as ▸money) from t", "the type MONEY"],
  ["select (a ▸b) from t", '"b" where an operator or ")" should be'],
  ["select a from t where a in (▸)", '")" where an expression should be'],
  ["select a from t left ▸u on a = b", '"u" where JOIN should be'],
  ["with a as (select 1) ▸b as (select 2) select 3", '"b" where SELECT should be'],
  ["select rank() over (▸by a) from t", "PARTITION BY, ORDER BY, ROWS, RANGE or"],
  ["select a▸::int from t", "write CAST(… AS …)"],
  ["select a from t ▸qualify rank() over (order by a) = 1", "filter in an outer query"],
  ["with ▸recursive r as (select 1) select 2", "WITH RECURSIVE"],
  ["select * from t ▸version as of 7", "VERSION AS OF"],
  ["select * from t ▸tablesample (10 percent)", "TABLESAMPLE"],
  ["▸select transform(a) using 'cat' from t", "SELECT TRANSFORM"],
  ["select abs(▸x => 1)", "a named argument of abs"],
  ["select ▸identifier('a b')", "holds no name"],
  ["select 1 from t ▸window a as b", "the window b"],
  ["select ▸'open from t", "a ' that is never closed"],
  ["select 1 ▸/* open", "a /* that is never closed"],
  ["select 1 as ▸số", "the name số without backticks"],
  ["select ▸${day}", "variable substitution"],
])("points at the fault in %s, and names it", (marked, finding) => {
  const error = errorOf(() => parseSparkQuery(marked.replace("▸", "")));
  expect(error).toBeInstanceOf(UnsupportedSparkSql);
  expect(error.message).toContain(finding);
  expect(error.offset).toBe(marked.indexOf("▸"));
});

it("parses or refuses a query that is cut off or has lost a word, and never crashes", () => {
  const queries = CASE_FILES.find(({ name }) => name === "syntax.sql").cases.filter(({ table }) => !table);
  const errors = queries
    .flatMap(({ sql }) =>
      [...sql.matchAll(/\w+|\S/g)].flatMap(({ 0: word, index }) => [
        sql.slice(0, index),
        sql.slice(0, index) + sql.slice(index + word.length),
      ]),
    )
    .flatMap((sql) => errorOf(() => parseSparkQuery(sql)) ?? []);
  expect(errors.length).toBeGreaterThan(500);
  expect(errors.filter((error) => !(error instanceof UnsupportedSparkSql && error.offset >= 0))).toEqual([]);
});

it.each([
  ["int", "int"],
  ["DECIMAL(10, 2)", "decimal(10,2)"],
  ["array<map<string,array<long>>>", "array<map<string,array<bigint>>>"],
  ["a int, b: string", "struct<a:int,b:string>"],
  ["`a b` struct<c date not null comment 'x'>", "struct<a b:struct<c:date>>"],
])("reads the schema %s", (text, name) => expect(sparkName(parseSparkType(text))).toBe(name));

it("gives no position for a fault in a schema, since that is not the statement", () => {
  const error = errorOf(() => parseSparkType("a int b"));
  expect(error.message).toContain('"b" where the end of the schema should be');
  expect(error.offset).toBeUndefined();
});
