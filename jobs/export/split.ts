// `options.split_by`: the query runs once, its rows are sorted by key, and each key's stretch is written as a file.
import { didYouMean } from "../../config/suggest.ts";
import { withZone } from "../engine/engine.ts";
import type { Column, SqlProbe } from "../sql/probe.ts";
import { quoteName, sameName } from "../sql/quote.ts";
import { foldFileName } from "./file-name.ts";
import { keyInName } from "./placeholders.ts";

const MOST_KEYS = 1000;

/** The key of the rows that have none. */
const NULL_KEY = "NULL";

export interface Slice {
  key: string;
  /** A query for the key's rows, in their order. */
  sql: string;
}

export function splitColumnIn(columns: Column[], name: string): number {
  const at = columns.findIndex((column) => sameName(column.name, name));
  if (at >= 0) return at;
  const names = columns.map((column) => column.name);
  const hint = didYouMean(name, names) || `; its columns are ${names.join(", ")}`;
  throw new Error(`options.split_by names "${name}", which the query does not give${hint}`);
}

/** Divides a temporary table of DuckDB's by a column. The slices last as long as the session. */
export async function sliceByKey(
  table: string,
  columns: Column[],
  splitBy: string,
  duckdb: SqlProbe,
): Promise<Slice[]> {
  const places = columns.map((_, at) => `c${at}`).join(", ");
  const source = `temp.${table} AS kept(${places})`;
  const values = columns.map((column, at) => withZone(`c${at}`, column));
  // As bytes, since a collation could make two keys equal.
  const key = `encode(CAST(${values[splitColumnIn(columns, splitBy)]} AS VARCHAR))`;
  await duckdb.rows(`
    CREATE OR REPLACE TEMP TABLE daybook_keys AS
    SELECT bytes, row_number() OVER (ORDER BY bytes ASC NULLS LAST) AS slice
    FROM (SELECT DISTINCT ${key} AS bytes FROM ${source})`);
  const keys = await duckdb.rows(`
    SELECT decode(bytes), count(*) OVER () FROM temp.daybook_keys ORDER BY slice ASC LIMIT ${MOST_KEYS}`);
  const count = Number(keys[0]?.[1] ?? 0);
  if (count > MOST_KEYS)
    throw new Error(
      `options.split_by: "${splitBy}" has ${count} values, and a report has at most ${MOST_KEYS} files; split by a coarser column`,
    );
  refuseNamesakes(keys.map(([value]) => value ?? null));

  // Sorted, so that reading one slice skips the blocks of the others.
  await duckdb.rows(`
    CREATE OR REPLACE TEMP TABLE daybook_slices AS
    SELECT slice, ${places} FROM (SELECT *, row_number() OVER () AS place FROM ${source}) AS numbered
    JOIN temp.daybook_keys ON ${key} IS NOT DISTINCT FROM bytes ORDER BY slice ASC, place ASC`);
  const named = columns.map(({ name }, at) => `sliced.c${at} AS ${quoteName(name)}`).join(", ");
  return keys.map(([value], at) => ({
    key: value ?? NULL_KEY,
    sql: `SELECT ${named} FROM temp.daybook_slices AS sliced WHERE sliced.slice = ${at + 1}`,
  }));
}

/** A suffix would tell them apart, but a key's name would then depend on which other keys the day has. */
function refuseNamesakes(values: (string | null)[]): void {
  const seen = new Map<string, string | null>();
  for (const value of values) {
    const name = foldFileName(keyInName(value ?? NULL_KEY));
    if (seen.has(name)) {
      const both = [seen.get(name), value].map((each) => (each === null ? "NULL" : JSON.stringify(each)));
      throw new Error(
        `options.split_by: the values ${both.join(" and ")} would be one file on a disk that ignores case or how accents are encoded; ` +
          "make them equal or more different in the query, as with upper(), nfc_normalize() or coalesce()",
      );
    }
    seen.set(name, value);
  }
}
