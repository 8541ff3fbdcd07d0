import fc from "fast-check";
import { expect, it } from "vitest";
import { conditionSql } from "../../../jobs/sql/conditions.ts";
import { rewritePartitionFilters } from "../../../jobs/sql/partition-filter/rewrite.ts";
import { dayRanges } from "./day-ranges.ts";
import { openDuckdb } from "./duckdb.ts";

const db = await openDuckdb({ threads: "1" });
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

/** Queries through which a filter may pass, and ones whose rows it would change. */
const inner = (table, kind) => [
  `SELECT * FROM ${table}`,
  `SELECT id, year, day AS month, month AS day, hour FROM ${table}`,
  `SELECT s.* FROM others ${kind} JOIN ${table} s ON id = other`,
  `SELECT * REPLACE (month AS day) FROM ${table}`,
  `SELECT id, year, month, coalesce(day, '01') AS day, hour FROM ${table}`,
  `SELECT * FROM ${table} ORDER BY id LIMIT 700`,
  `SELECT row_number() OVER (ORDER BY id) AS id, year, month, day, hour FROM ${table}`,
  `SELECT * FROM ${table} QUALIFY row_number() OVER (PARTITION BY day ORDER BY id) < 60`,
  `SELECT sum(id) AS id, year, month, day, hour FROM ${table} GROUP BY ALL`,
  `SELECT sum(id) AS id, year, month, day, hour FROM ${table} GROUP BY CUBE (year, month, day, hour)`,
  `SELECT DISTINCT ON (day, hour) * FROM ${table} ORDER BY id DESC`,
  `SELECT * FROM ${table} s (id, year, day, month, hour)`,
  `SELECT * FROM ${table} UNION ALL SELECT id, year, day, month, hour FROM ${table}`,
];

const join = fc.constantFrom("INNER", "LEFT", "RIGHT", "FULL");
const query = fc
  .tuple(fc.constantFrom("texts", "lake.gold.texts", "lake.gold.numbers"), join, condition, fc.nat(1000))
  .map(([table, kind, filter, shape]) => {
    const shapes = [
      `SELECT id FROM ${table} t WHERE ${filter}`,
      `SELECT id, other FROM others ${kind} JOIN ${table} t ON id = other WHERE ${filter}`,
      `SELECT id, other FROM others ${kind} JOIN ${table} t ON id = other AND (${filter})`,
      `SELECT id, other FROM ${table} t ${kind} JOIN others ON id = other AND (${filter})`,
      `SELECT id, other FROM others ASOF JOIN ${table} t ON other + 1 >= id WHERE ${filter}`,
      `SELECT other FROM others ANTI JOIN ${table} t ON id = other AND (${filter})`,
      `SELECT other, other IN (SELECT id FROM ${table} t WHERE ${filter}) AS found FROM others`,
      `SELECT id, other FROM others POSITIONAL JOIN ${table} t WHERE ${filter}`,
      `SELECT id FROM (${inner(table, kind)[shape % 13]}) t WHERE ${filter}`,
      `WITH t AS (${inner(table, kind)[shape % 13]}) SELECT id FROM t WHERE ${filter}`,
      `WITH t AS (FROM ${table}) SELECT id, (SELECT count(*) FROM t) AS total FROM t WHERE ${filter}`,
      `WITH u AS (FROM ${table}), t AS (FROM u) SELECT id FROM t WHERE ${filter} UNION ALL SELECT id FROM u WHERE day = '02'`,
    ];
    return shapes[shape % shapes.length];
  });

it("gives the rows of the untouched query, whatever the types, NULLs, spellings and joins", async () => {
  const seen = { rewritten: 0, narrowed: 0 };
  const property = fc.asyncProperty(query, async (sql) => {
    const rewritten = await rewritePartitionFilters(sql, db, {
      scanOf: async ({ parts, periodFilter }) =>
        parts[0] === "lake" && periodFilter
          ? `SELECT * FROM ${parts.join(".")} /* narrowed */ WHERE ${conditionSql(periodFilter)}`
          : undefined,
    });
    if (rewritten === sql) return;
    seen.rewritten++;
    if (rewritten.includes("narrowed")) seen.narrowed++;
    expect((await db.rows(rewritten)).map(String).sort()).toEqual((await db.rows(sql)).map(String).sort());
  });
  await fc.assert(property, { seed: 1, numRuns: 400, unbiased: true });
  expect(seen.rewritten).toBeGreaterThan(200);
  expect(seen.narrowed).toBeGreaterThan(50);
});
