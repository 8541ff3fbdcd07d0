import { appendFile, mkdtemp } from "node:fs/promises";
import { join } from "node:path";
import { Info } from "luxon";
import { quoteText } from "../../sql/quote.ts";
import { SQL_TYPES } from "../staged-rows.ts";
import { convertFiles, type Workspace } from "./convert-files.ts";
import { pathList } from "./convert-sql.ts";
import type { CsvOptions } from "./csv-options.ts";
import type { CsvFile } from "./decode-file.ts";
import { cellReaders, refuseRow } from "./read-cell.ts";
import { BadValue } from "./read-values.ts";
import type { TidyPart } from "./tidy-file.ts";
import { toUtcSql } from "./zone-offsets.ts";

/** Files whose every value is valid, as queries that any DuckDB session can run. */
export interface CsvRows {
  parts: TidyPart[];
  /** Gives `part`, an index into `parts`, and then `value0`, `value1`… with the types of `options.columns`. */
  typed: string;
  /** The same as text that either engine can cast. */
  asText: string;
}

/** A row of the converted files. `row` counts through the Parquet file that its `part` shares with others. */
interface Position {
  part: number;
  row: number;
}

const RARE_VALUES_PER_PAGE = 20_000;

/**
 * Reads CSV files as a spreadsheet may have saved them. Ambiguous values are errors, never guessed.
 * 1. Node copies each file as strict CSV, and finds its decimal mark and its order of dates.
 * 2. DuckDB converts the common spellings, into Parquet.
 * 3. Node reads each distinct text that is left, and looks up the zone's offsets on the days that occur.
 */
export async function readCsv(given: CsvFile[], options: CsvOptions, workspace: Workspace): Promise<CsvRows> {
  const own = { ...workspace, folder: await mkdtemp(join(workspace.folder, "files-")) };
  const { parts, from, starts } = await convertFiles(given, options, own);
  if (parts.length === 0) return { parts, ...noRows(options) };

  const rare = await readRareValues(from, parts, options, own);
  const zone = await localTimes(from, options, own);
  const [bad] = [rare.firstBad ?? [], zone.firstBad ?? []]
    .flat()
    .sort((a, b) => a.part - b.part || a.row - b.row);
  const badPart = bad && parts[bad.part];
  if (badPart) await refuseRow(badPart, bad.row - (starts.get(bad.part) ?? 0), options);

  const query = (asText: boolean) => {
    const values = options.columns.map(({ type }, at) => {
      const ways = [
        ...(type !== "timestamp" || hasTexts(parts, at) ? [`value${at}`] : []),
        ...(type === "timestamp" ? [zone.toUtc(`local${at}`)] : []),
        ...(rare.joins.has(at) ? [`meaning${at}`] : []),
      ].map((way) => `CAST(${way} AS ${asText ? "VARCHAR" : SQL_TYPES[type]})`);
      return `coalesce(${ways.join(", ")}) AS value${at}`;
    });
    return `SELECT part, ${values.join(", ")} FROM ${from} ${[...rare.joins.values()].join(" ")}`;
  };
  return { parts, typed: query(false), asText: query(true) };
}

/** SQL for the path of a row's file, given the rows as `read`. */
export function pathSql(parts: TidyPart[]): string {
  const paths = parts.map(({ path }) => quoteText(path));
  return new Set(paths).size > 1 ? `[${paths.join(", ")}][read.part + 1]` : (paths[0] ?? "''");
}

/** Whether some part has a column in other than its standard spelling. */
const hasTexts = (parts: TidyPart[], at: number) => parts.some(({ layout }) => !layout.isStandard[at]);

function noRows({ columns }: CsvOptions) {
  const values = columns.map(({ type }, at) => `CAST(NULL AS ${SQL_TYPES[type]}) AS value${at}`);
  const query = `SELECT 0 AS part, ${values.join(", ")} WHERE false`;
  return { typed: query, asText: query };
}

/** Reads the texts that SQL left, up to the first bad one. `joins` adds `meaning0` to a query, if column 0 has any. */
async function readRareValues(
  from: string,
  parts: TidyPart[],
  options: CsvOptions,
  { duckdb, folder }: Workspace,
) {
  const joins = new Map<number, string>();
  const places = [...options.columns.keys()].filter((at) => hasTexts(parts, at));
  if (places.length === 0) return { joins };
  const ofColumns = places.map(
    (at) => `SELECT part, min(file_row_number) AS first_row, ${at} AS place, rare${at} AS text
      FROM ${from} WHERE rare${at} IS NOT NULL GROUP BY part, rare${at}`,
  );
  await duckdb.rows(
    `CREATE OR REPLACE TEMP TABLE daybook_rare AS
     SELECT row_number() OVER (ORDER BY part, first_row) AS position, * FROM (${ofColumns.join(" UNION ALL ")})`,
  );
  const readers = parts.map(({ layout }) => cellReaders(layout.conventions, options));
  const path = join(folder, "rare.jsonl");

  for (let done = 0; ; done += RARE_VALUES_PER_PAGE) {
    const page = await duckdb.rows(
      `SELECT part, first_row, place, text FROM daybook_rare
       WHERE position > ${done} AND position <= ${done + RARE_VALUES_PER_PAGE} ORDER BY position`,
    );
    const lines: string[] = [];
    for (const [partText, row, placeText, text] of page) {
      const [part, place] = [Number(partText), Number(placeText)];
      try {
        lines.push(
          `${JSON.stringify({ part, place, text, meaning: readers[part]?.[place]?.(text ?? "") })}\n`,
        );
      } catch (error) {
        if (error instanceof BadValue) return { joins, firstBad: { part, row: Number(row) } };
        throw error;
      }
      if (!joins.has(place)) joins.set(place, joinMeanings(path, place));
    }
    await appendFile(path, lines.join(""));
    if (page.length < RARE_VALUES_PER_PAGE) return { joins };
  }
}

function joinMeanings(path: string, at: number): string {
  const columns = "{part: 'INTEGER', place: 'INTEGER', text: 'VARCHAR', meaning: 'VARCHAR'}";
  return `LEFT JOIN (
    SELECT part AS part${at}, text AS text${at}, meaning AS meaning${at}
    FROM read_json(${pathList([path])}, format = 'newline_delimited', columns = ${columns}, hive_partitioning = false)
    WHERE place = ${at}) ON part = part${at} AND rare${at} = text${at}`;
}

/** How to turn the local times into UTC, and the first one that a clock change skips or repeats. */
async function localTimes(from: string, { columns, time_zone: name }: CsvOptions, { duckdb }: Workspace) {
  const zone = Info.normalizeZone(name);
  const locals = columns.flatMap(({ type }, at) => (type === "timestamp" ? [`local${at}`] : []));
  const ofColumns = locals.map(
    (local) =>
      `SELECT DISTINCT CAST(${local} AS DATE) - DATE '1970-01-01' FROM ${from} WHERE ${local} IS NOT NULL`,
  );
  const days = zone.isUniversal || locals.length === 0 ? [] : await duckdb.rows(ofColumns.join(" UNION "));
  const { toUtc, hasGaps } = toUtcSql(zone, days.flat().map(Number));
  if (!hasGaps) return { toUtc };

  const isInGap = locals.map((local) => `${local} IS NOT NULL AND ${toUtc(local)} IS NULL`).join(" OR ");
  const [found] = await duckdb.rows(
    `SELECT part, file_row_number FROM ${from} WHERE ${isInGap} ORDER BY ALL LIMIT 1`,
  );
  const firstBad: Position | undefined = found && { part: Number(found[0]), row: Number(found[1]) };
  return { toUtc, firstBad };
}
