import { appendFile, mkdtemp, rm } from "node:fs/promises";
import { join } from "node:path";
import { Info } from "luxon";
import type { SqlProbe } from "../../sql/probe.ts";
import { quoteText } from "../../sql/quote.ts";
import { SQL_TYPES } from "../staged-rows.ts";
import { convertSql, pathList } from "./convert-sql.ts";
import type { CsvOptions } from "./csv-options.ts";
import type { CsvFile } from "./decode-file.ts";
import { cellReaders, refuseRow } from "./read-cell.ts";
import { BadValue } from "./read-values.ts";
import { tidyFile, type TidyFile } from "./tidy-file.ts";
import { toUtcSql } from "./zone-offsets.ts";

/** Where files are converted. The caller removes the folder once it has used the rows. */
export interface Workspace {
  duckdb: Pick<SqlProbe, "rows">;
  folder: string;
  signal: AbortSignal;
}

/** Files whose every value is valid, as queries that any DuckDB session can run. */
export interface CsvRows {
  files: TidyFile[];
  /** Gives `file`, an index into `files`, and then `value0`, `value1`… with the types of `options.columns`. */
  typed: string;
  /** The same as text that either engine can cast. */
  asText: string;
}

/** A row of the converted files. `row` counts through the Parquet file that its `file` shares with others. */
interface Position {
  file: number;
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
  const files: TidyFile[] = [];
  for (const [at, file] of given.entries())
    files.push(await tidyFile(file, join(own.folder, `${at}.csv`), options, own.signal));
  if (files.every(({ rows }) => rows === 0)) return { files, ...noRows(options) };

  const { from, firstRows } = await convert(files, options, own);
  const rare = await readRareValues(from, files, options, own);
  const zone = await localTimes(from, options, own);
  const [bad] = [rare.firstBad ?? [], zone.firstBad ?? []]
    .flat()
    .sort((a, b) => a.file - b.file || a.row - b.row);
  const badFile = bad && files[bad.file];
  if (badFile) await refuseRow(badFile, bad.row - (firstRows.get(bad.file) ?? 0), options);

  const query = (asText: boolean) => {
    const values = options.columns.map(({ type }, at) => {
      const ways = [
        `value${at}`,
        ...(type === "timestamp" ? [zone.toUtc(`local${at}`)] : []),
        ...(rare.joins.has(at) ? [`meaning${at}`] : []),
      ].map((way) => `CAST(${way} AS ${asText ? "VARCHAR" : SQL_TYPES[type]})`);
      return `coalesce(${ways.join(", ")}) AS value${at}`;
    });
    return `SELECT file, ${values.join(", ")} FROM ${from} ${[...rare.joins.values()].join(" ")}`;
  };
  return { files, typed: query(false), asText: query(true) };
}

function noRows({ columns }: CsvOptions) {
  const values = columns.map(({ type }, at) => `CAST(NULL AS ${SQL_TYPES[type]}) AS value${at}`);
  const query = `SELECT 0 AS file, ${values.join(", ")} WHERE false`;
  return { typed: query, asText: query };
}

/** Writes one Parquet file for each layout. `firstRows` tells where each file's rows begin in it. */
async function convert(files: TidyFile[], options: CsvOptions, { duckdb, folder }: Workspace) {
  const groups = new Map<string, { first: TidyFile; copies: Map<number, string>; rows: number }>();
  const firstRows = new Map<number, number>();
  for (const [at, file] of files.entries()) {
    if (file.rows === 0) continue;
    const key = JSON.stringify(file.layout);
    const group = groups.get(key) ?? { first: file, copies: new Map<number, string>(), rows: 0 };
    groups.set(key, group);
    firstRows.set(at, group.rows);
    group.copies.set(at, file.copy);
    group.rows += file.rows;
  }

  const parts: string[] = [];
  for (const { first, copies, rows } of groups.values()) {
    const part = join(folder, `${parts.length}.parquet`);
    const [[count] = []] = await duckdb.rows(
      `COPY (${convertSql(copies, first.layout, options)}) TO ${quoteText(part)} (FORMAT parquet, COMPRESSION uncompressed, WRITE_BLOOM_FILTER false)`,
    );
    if (Number(count) !== rows)
      throw new Error(
        `DuckDB read ${count} of ${rows} row(s) from ${first.path} and the files like it; report this as a bug`,
      );
    for (const copy of copies.values()) await rm(copy);
    parts.push(part);
  }
  return { from: `read_parquet(${pathList(parts)}, hive_partitioning = false)`, firstRows };
}

/** Reads the texts that SQL left, up to the first bad one. `joins` adds `meaning0` to a query, if column 0 has any. */
async function readRareValues(
  from: string,
  files: TidyFile[],
  options: CsvOptions,
  { duckdb, folder }: Workspace,
) {
  const ofColumns = options.columns.map(
    (_, at) => `SELECT file, min(file_row_number) AS first_row, ${at} AS place, rare${at} AS text
      FROM ${from} WHERE rare${at} IS NOT NULL GROUP BY file, rare${at}`,
  );
  await duckdb.rows(
    `CREATE OR REPLACE TEMP TABLE daybook_rare AS
     SELECT row_number() OVER (ORDER BY file, first_row) AS position, * FROM (${ofColumns.join(" UNION ALL ")})`,
  );
  const readers = files.map(({ layout }) => cellReaders(layout.conventions, options));
  const path = join(folder, "rare.jsonl");
  const joins = new Map<number, string>();

  for (let done = 0; ; done += RARE_VALUES_PER_PAGE) {
    const page = await duckdb.rows(
      `SELECT file, first_row, place, text FROM daybook_rare
       WHERE position > ${done} AND position <= ${done + RARE_VALUES_PER_PAGE} ORDER BY position`,
    );
    const lines: string[] = [];
    for (const [fileText, row, placeText, text] of page) {
      const [file, place] = [Number(fileText), Number(placeText)];
      try {
        lines.push(
          `${JSON.stringify({ file, place, text, meaning: readers[file]?.[place]?.(text ?? "") })}\n`,
        );
      } catch (error) {
        if (error instanceof BadValue) return { joins, firstBad: { file, row: Number(row) } };
        throw error;
      }
      if (!joins.has(place)) joins.set(place, joinMeanings(path, place));
    }
    await appendFile(path, lines.join(""));
    if (page.length < RARE_VALUES_PER_PAGE) return { joins };
  }
}

function joinMeanings(path: string, at: number): string {
  const columns = "{file: 'INTEGER', place: 'INTEGER', text: 'VARCHAR', meaning: 'VARCHAR'}";
  return `LEFT JOIN (
    SELECT file AS file${at}, text AS text${at}, meaning AS meaning${at}
    FROM read_json(${pathList([path])}, format = 'newline_delimited', columns = ${columns}, hive_partitioning = false)
    WHERE place = ${at}) ON file = file${at} AND rare${at} = text${at}`;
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
    `SELECT file, file_row_number FROM ${from} WHERE ${isInGap} ORDER BY ALL LIMIT 1`,
  );
  const firstBad: Position | undefined = found && { file: Number(found[0]), row: Number(found[1]) };
  return { toUtc, firstBad };
}
