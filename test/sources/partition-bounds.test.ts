import fc from "fast-check";
import { expect, it } from "vitest";
import { boundsOfFile, boundsOfManifest, mayMatch } from "../../jobs/sources/partition-bounds.ts";
import { subjectOfColumn } from "../../jobs/sql/conditions.ts";
import { comparisonsSql } from "../../jobs/sql/partition-filter/idiom.ts";
import { openDuckdb } from "../sql/partition-filter/duckdb.ts";

const db = await openDuckdb({ threads: "1" });
await db.rows("SET TimeZone = 'UTC'");

const compare = (operator, ...literals) => ({ subject: subjectOfColumn(["x"]), operator, literals });
const comparisons = (literal) =>
  fc
    .tuple(fc.constantFrom("=", "<", "<=", ">", ">=", "BETWEEN", "IN"), literal, literal)
    .map(([operator, a, b]) => (/\w/.test(operator) ? compare(operator, a, b) : compare(operator, a)));

/** Iceberg's transforms, from its specification. */
const UNITS = {
  year: (time) => time.getUTCFullYear() - 1970,
  month: (time) => (time.getUTCFullYear() - 1970) * 12 + time.getUTCMonth(),
  day: (time) => Math.floor(time / 86_400_000),
  hour: (time) => Math.floor(time / 3_600_000),
};
const time = fc
  .tuple(
    fc.constantFrom("1969-12-31", "1970-01-01", "2024-12-31", "2025-01-01", "2025-02-01"),
    fc.constantFrom("00:00:00", "00:00:00.000001", "16:59:59.999999", "17:00:00", "23:59:59.999999"),
  )
  .map((parts) => parts.join(" "));
const timeLiteral = fc
  .tuple(fc.constantFrom("", "DATE ", "TIMESTAMP ", "TIMESTAMP WITH TIME ZONE "), time, fc.nat(2))
  .map(([cast, text, form]) => `${cast}'${[text, `${text}+00`, text.slice(0, 10)][form]}'`);
const timeCase = fc
  .tuple(fc.constantFrom("date", "timestamp", "timestamptz"), fc.constantFrom(...Object.keys(UNITS)), time)
  .filter(([type, transform]) => type !== "date" || transform !== "hour")
  .map(([type, transform, text]) => ({
    field: { column: "x", type, transform },
    value: `'${text}'::${type}`,
    partition: UNITS[transform](new Date(`${text}Z`)),
  }));

const digits = fc.constantFrom("1", "01", "2", "09", "10", "17", "170");
const digitsLiteral = digits.chain((text) => fc.constantFrom(text, `'${text}'`));
const identityCase = fc.tuple(fc.constantFrom("string", "int", "long"), digits).map(([type, text]) => ({
  field: { column: "x", type, transform: "identity" },
  value: `'${text}'::${type}`,
  partition: type === "string" ? text : Number(text),
}));

it.each([
  ["time", timeCase, timeLiteral],
  ["identity", identityCase, digitsLiteral],
])("never skips a %s partition that holds a row which DuckDB would keep", async (_, cases, literal) => {
  let skipped = 0;
  const property = fc.asyncProperty(
    cases,
    comparisons(literal),
    async ({ field, value, partition }, filter) => {
      if (mayMatch(filter, [field], [boundsOfFile(field, partition)])) return;
      const query = `SELECT ${comparisonsSql([filter])} FROM (SELECT ${value} AS x)`;
      const rows = await db.rows(query).catch((error) => void expect(error.message).toMatch(/^Binder Error/));
      fc.pre(rows !== undefined);
      skipped++;
      expect(rows).toEqual([["false"]]);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 2000 });
  expect(skipped).toBeGreaterThan(300);
});

it("keeps a partition of an unknown value, transform or column", () => {
  const field = { column: "x", type: "int", transform: "identity" };
  const keeps = (change, value) =>
    mayMatch(compare("=", "1"), [{ ...field, ...change }], [boundsOfFile(field, value)]);
  expect(keeps({}, 2)).toBe(false);
  expect(keeps({}, null)).toBe(true);
  expect(keeps({ transform: "bucket[4]" }, 2)).toBe(true);
  expect(keeps({ column: undefined }, 2)).toBe(true);
});

it("reads a manifest's bounds as text or as little-endian numbers", () => {
  const bounds = (type, ...printed) => boundsOfManifest({ type, transform: "identity" }, ...printed);
  expect(bounds("string", "2024", "Z\\xC3\\xBC")).toEqual(["2024", "Zü"]);
  expect(bounds("int", "\\xFF\\xFF\\xFF\\xFF", "A\\x01\\x00\\x00")).toEqual([-1, 321]);
  expect(bounds("int", null, "A\\x01\\x00\\x00")).toBeUndefined();
});
