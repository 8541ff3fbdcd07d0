import fc from "fast-check";
import { expect, it } from "vitest";
import { rewritePartitionFilters } from "../../../jobs/sql/partition-filter/rewrite.ts";
import { dayRanges } from "./day-ranges.ts";
import { openDuckdb } from "./duckdb.ts";

const db = await openDuckdb({ threads: "1" });
// Splitting a scan must keep the rows of any view, so these plain ones are passed off as Iceberg tables.
const view = (name, table) => `CREATE VIEW lake.gold.${name} AS FROM ${table}`;
await db.rows(`
  CREATE TABLE texts AS SELECT row_number() OVER () AS id, * FROM unnest(['2024', '2025', NULL]) y("year"),
    unnest(['12', '01', '1', '02', '03', '13', NULL]) m("month"),
    unnest(['01', '1', '02', '015', '28', '29', '30', '31', NULL]) d("day"), unnest(['00', '16', '165', '17', '5', NULL]) h("hour");
  CREATE TABLE numbers AS SELECT id, year::INT "year", month::TINYINT "month", day::BIGINT "day", hour::INT "hour" FROM texts;
  CREATE TABLE others AS SELECT range * 7 AS other FROM range(200);
  ATTACH ':memory:' AS lake; CREATE SCHEMA lake.gold; ${view("texts", "memory.texts")}; ${view("numbers", "memory.numbers")}`);

const period = fc
  .tuple(
    fc.constantFrom("2024-12-30", "2025-01-01", "2025-02-01", "2025-02-27"),
    fc.constantFrom(1, 1, 2, 7, 28, 31, 62),
    fc.boolean(),
  )
  .map((args) => dayRanges(...args));
const scattered = fc.array(
  fc.record({
    y: fc.constantFrom("2024", "2025"),
    m: fc.constantFrom("12", "01", "02", "03"),
    d: fc.constantFrom("01", "02", "28", "30", "31"),
    from: fc.constantFrom("00", "17", "5"),
    to: fc.constantFrom("16", "23"),
  }),
  { minLength: 2, maxLength: 14, size: "max" },
);
const SPELLINGS = {
  padded: (digits) => `'${digits}'`,
  unpadded: (digits) => `'${Number(digits)}'`,
  unquoted: (digits) => digits,
  mixed: (digits, index) => (index % 3 ? `'${digits}'` : `'${Number(digits)}'`),
};

const idiom = fc
  .record({
    ranges: fc.oneof(period, scattered),
    spelling: fc.constantFrom("padded", "padded", "padded", "unpadded", "unquoted", "mixed"),
    hours: fc.constantFrom("between", "between", "bounds", "equal", "none", "some"),
    t: fc.constantFrom("t.", ""),
    start: fc.constantFrom("", "1 = 0 OR "),
    parenthesized: fc.boolean(),
  })
  .map(({ ranges, spelling, hours, t, start, parenthesized }) => {
    const terms = ranges.map(({ y, m, d, from, to }, index) => {
      const spell = (digits) => SPELLINGS[spelling](digits, index);
      const between = ` AND ${t}hour BETWEEN '${from}' AND '${to}'`;
      const rest = {
        between,
        bounds: ` AND ${t}hour >= '${from}' AND '${to}' >= ${t}hour`,
        equal: ` AND ${t}hour = ${spell(from)}`,
        none: "",
        some: index % 2 ? between : "",
      }[hours];
      const all = `${t}year = ${spell(y)} AND ${t}month = ${spell(m)} AND ${t}day = ${spell(d)}${rest}`;
      return parenthesized ? `(${all})` : all;
    });
    return start + terms.join(" OR ");
  });

const condition = fc.oneof(
  { weight: 6, arbitrary: idiom.map((a) => `(${a})`) },
  ...[
    (a) => `id % 2 = 0 AND ${a}`,
    (a) => `${a} AND id % 2 = 0`,
    (a) => `NOT (${a})`,
    (a) => `(${a}) IS NULL`,
    (a) => `NOT (id % 3 = 0 AND NOT (${a}))`,
    (a) => `((${a}) AND id > 99 OR id IS NULL OR id < 9)`,
    (a, b) => `(${a}) AND (${b})`,
    (a, b) => `(${a}) OR (${b})`,
  ].map((combine) => ({ weight: 1, arbitrary: fc.tuple(idiom, idiom).map((pair) => combine(...pair)) })),
);

const join = fc.constantFrom("INNER", "LEFT", "RIGHT", "FULL");
const query = fc
  .tuple(
    fc.constantFrom("texts", "numbers", "lake.gold.texts", "lake.gold.numbers"),
    join,
    condition,
    fc.nat(7),
  )
  .map(
    ([table, kind, filter, shape]) =>
      [
        `SELECT id FROM ${table} t WHERE ${filter}`,
        `SELECT id, other FROM others ${kind} JOIN ${table} t ON id = other WHERE ${filter}`,
        `SELECT id, other FROM others ${kind} JOIN ${table} t ON id = other AND (${filter})`,
        `SELECT id, other FROM ${table} t ${kind} JOIN others ON id = other AND (${filter})`,
        `SELECT id, other FROM others ASOF JOIN ${table} t ON other + 1 >= id WHERE ${filter}`,
        `SELECT other FROM others ANTI JOIN ${table} t ON id = other AND (${filter})`,
        `SELECT other, other IN (SELECT id FROM ${table} t WHERE ${filter}) AS found FROM others`,
        `SELECT id, other FROM others POSITIONAL JOIN ${table} t WHERE ${filter}`,
      ][shape],
  );

it("gives the rows of the untouched query, whatever the types, NULLs, spellings and joins", async () => {
  const seen = { rewritten: 0, split: 0 };
  const property = fc.asyncProperty(query, async (sql) => {
    const rewritten = await rewritePartitionFilters(sql, db, {
      snapshotOf: ([catalog]) => (catalog === "lake" ? "1" : undefined),
    });
    if (rewritten === sql) return;
    seen.rewritten++;
    if (rewritten.includes("UNION ALL")) seen.split++;
    expect((await db.rows(rewritten)).map(String).sort()).toEqual((await db.rows(sql)).map(String).sort());
  });
  await fc.assert(property, { seed: 1, numRuns: 400, unbiased: true });
  expect(seen.rewritten).toBeGreaterThan(200);
  expect(seen.split).toBeGreaterThan(10);
});
