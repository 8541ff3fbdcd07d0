import { expect, it } from "vitest";
import { sparkIdiomWarnings } from "../../jobs/spark-sql/idiom-warnings.ts";

it.each([
  [String.raw`SELECT SPLIT(name, '\\s*-\\s*')[1]`, "plain text"],
  ["SELECT split(concat(a, ')'), ',')[1]", "counts from 1 in DuckDB"],
  ["SELECT string_split(name, ',') [0]", "always NULL"],
  ["SELECT regexp_replace(name, '[^0-9]', '')", "only the first match"],
  ["SELECT regexp_replace(name, '(a)', '$1', 'g')", "not $1"],
  [String.raw`SELECT regexp_extract(name, '(\d+)')`, "the whole match"],
  [String.raw`SELECT regexp_matches(name, '\\d')`, "doubled backslash"],
  ["SELECT substr(name, 0, 2)", "start at 1"],
  ["SELECT dayofweek(day)", "Sunday as 0"],
  ["SELECT weekday(day)", "from Monday in Spark"],
  ["SELECT log(x)", "base 10"],
  ["SELECT ltrim('0', code)", "text first"],
  ["SELECT strftime(day, 'yyyy-MM-dd')", "not Java's"],
])("warns of %s", (sql, finding) => {
  expect(sparkIdiomWarnings(sql).join("\n")).toContain(finding);
});

it("is silent about DuckDB's own ways, and about comments and strings", () => {
  const sql = String.raw`SELECT string_split(a, '|')[1], split_part(a, '.', 1), string_split_regex(a, '\s*-\s*'),
    regexp_replace(a, 'x', '', 'g'), regexp_extract(a, '(\d+)', 1), log(2, x), ltrim(a, '0'), strftime(d, '%Y-%m'),
    'dayofweek(d)', "log(x)" -- split(a, ',')[0]
    /* substr(a, 0, 1) */`;
  expect(sparkIdiomWarnings(sql)).toEqual([]);
});

it("gives each warning once, with the way out", () => {
  expect(sparkIdiomWarnings("SELECT log(a), log(b)")).toEqual([
    expect.stringContaining('options.dialect = "spark"'),
  ]);
});
