import type { Dialect } from "../../../config/compat.ts";
import type { Bounds } from "../../job-db/load-state.ts";
import type { SqlProbe } from "../../sql/probe.ts";
import { quoteName, quoteText, sameName } from "../../sql/quote.ts";
import type { IngestType } from "../source.ts";
import { SQL_TYPES } from "../staged-rows.ts";
import type { CsvColumn, CsvOptions } from "./csv-options.ts";
import { type CsvRows, pathSql } from "./read-csv.ts";

/** Years that sort as text. DuckDB prints the others with five digits or with "(BC)". */
const USUAL_TIME = /^\d{4}-[^(]*$/;

export function columnsNamed(names: string[], { columns }: CsvOptions): CsvColumn[] {
  return columns.filter((column) => names.some((name) => sameName(name, column.name)));
}

/** The bounds of each file that has rows, by its path. */
export async function findBounds(
  { parts, typed }: CsvRows,
  options: CsvOptions,
  duckdb: Pick<SqlProbe, "rows">,
) {
  const columns = columnsNamed([options.keys, options.time_column ?? []].flat(), options);
  const ends = columns.flatMap((column) =>
    ["min", "max"].map((name) => ({ name, value: `value${options.columns.indexOf(column)}` })),
  );
  const pathOf = pathSql(parts);
  const ofParts = `SELECT part, ${ends.map((end, at) => `${end.name}(${end.value}) AS end${at}`).join(", ")} FROM (${typed}) GROUP BY part`;
  const ofFiles = ends.map(({ name }, at) => `CAST(${name}(end${at}) AS VARCHAR)`);
  const rows = await duckdb.rows(
    `SELECT ${[pathOf, ...ofFiles].join(", ")} FROM (${ofParts}) read GROUP BY 1`,
  );
  return new Map(
    rows.map(([path, ...values]) => {
      const bounds: Bounds = {};
      for (const [at, { name, type }] of columns.entries()) {
        const range: Bounds[string] = [values[2 * at] ?? "", values[2 * at + 1] ?? ""];
        const isTime = type === "date" || type === "timestamp";
        if (!isTime || range.every((end) => USUAL_TIME.test(end))) bounds[name] = range;
      }
      return [path ?? "", bounds];
    }),
  );
}

/** False only if no row within `a` can equal a row within `b` in these columns. */
export function mayOverlap(a: Bounds, b: Bounds, columns: CsvColumn[]): boolean {
  return columns.every(({ name, type }) => {
    const [one, other] = [a[name], b[name]];
    return !one || !other || !(isLess(one[1], other[0], type) || isLess(other[1], one[0], type));
  });
}

/** In the engines' order, which for text is that of its UTF-8 bytes. */
function isLess(a: string, b: string, type: IngestType): boolean {
  if (type === "integer") return BigInt(a) < BigInt(b);
  if (type === "number") return Number(a) < Number(b);
  return Buffer.compare(Buffer.from(a), Buffer.from(b)) < 0;
}

/** SQL that is true for a row within any of these bounds. `sqlOf` gives a column's SQL, by default its name. */
export function withinAny(
  all: Bounds[],
  columns: CsvColumn[],
  dialect: Dialect,
  sqlOf = ({ name }: CsvColumn) => quoteName(name, dialect),
): string {
  const within = (bounds: Bounds) =>
    columns.flatMap((column) => {
      const ends = bounds[column.name]?.map(
        (end) => `CAST(${quoteText(end, dialect)} AS ${SQL_TYPES[column.type]})`,
      );
      return ends ? `${sqlOf(column)} BETWEEN ${ends.join(" AND ")}` : [];
    });
  return `(${all.map((bounds) => within(bounds).join(" AND ") || "TRUE").join(" OR ") || "FALSE"})`;
}

const MOST_BOUNDS = 64;

/** The same bounds, or one that covers them all if they are too many for a statement. */
export function fewBounds(all: Bounds[], columns: CsvColumn[]): Bounds[] {
  if (all.length <= MOST_BOUNDS) return all;
  const covering: Bounds = {};
  for (const { name, type } of columns) {
    const ranges = all.map((bounds) => bounds[name]);
    if (!ranges.every((range) => range !== undefined)) continue;
    covering[name] = ranges.reduce((a, b) => [
      isLess(b[0], a[0], type) ? b[0] : a[0],
      isLess(a[1], b[1], type) ? b[1] : a[1],
    ]);
  }
  return [covering];
}
