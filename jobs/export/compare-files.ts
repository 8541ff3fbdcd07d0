import { createReadStream, createWriteStream } from "node:fs";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { isDeepStrictEqual } from "node:util";
import { digestOf } from "../object-store/growing-file.ts";
import { listOfFiles } from "../sources/footers.ts";
import { SqlError, type SqlProbe } from "../sql/probe.ts";
import { quoteText } from "../sql/quote.ts";
import type { CsvStyle } from "./formats/csv-style.ts";
import { unpackRows } from "./formats/xlsx-package.ts";

const SHOWN = 5;

/** The records that one side has more often than the other. */
export interface Surplus {
  count: number;
  first: { row: number; text: string }[];
}

export type FileComparison =
  { verdict: "identical" | "reordered" } | { verdict: "different"; ours: Surplus; theirs: Surplus };

/** Compares our file with theirs. Either may be in parts. DuckDB does the sorting, so size does not matter. */
export async function compareFiles(
  ours: string[],
  theirs: string[],
  style: Pick<CsvStyle, "preset">,
  duckdb: SqlProbe,
  scratchFolder: string,
): Promise<FileComparison> {
  const [our, their] = await Promise.all([ours, theirs].map((paths) => digestOf(concatenated(paths))));
  if (our?.sha256 === their?.sha256) return { verdict: "identical" };

  const load = async (table: string, paths: string[]) => {
    const lines = join(scratchFolder, `${table}.lines`);
    await pipeline(recordsAsLines(paths, style), createWriteStream(lines));
    await duckdb.rows(`
      CREATE OR REPLACE TEMP TABLE ${table} AS
      SELECT record, ordinality AS n, row_number() OVER (PARTITION BY record ORDER BY ordinality) AS occurrence
      FROM read_csv(${quoteText(lines)}, columns = {record: VARCHAR}, header = false, auto_detect = false,
                    max_line_size = 16000000) WITH ORDINALITY`);
  };
  const surplus = async (table: string, other: string): Promise<Surplus> => {
    const rows = await duckdb.rows(`
      SELECT count(*) OVER (), n, record FROM ${table} ANTI JOIN ${other} USING (record, occurrence)
      ORDER BY n LIMIT ${SHOWN}`);
    const first = rows.map(([, n, record]) => ({
      row: Number(n),
      text: Buffer.from(record ?? "", "base64").toString(),
    }));
    return { count: Number(rows[0]?.[0] ?? 0), first };
  };
  await load("ours", ours);
  await load("theirs", theirs);
  const sides = { ours: await surplus("ours", "theirs"), theirs: await surplus("theirs", "ours") };
  return sides.ours.count + sides.theirs.count === 0
    ? { verdict: "reordered" }
    : { verdict: "different", ...sides };
}

export async function haveSameRecords(
  a: string,
  b: string,
  style: Pick<CsvStyle, "preset">,
  duckdb: SqlProbe,
) {
  return (await compareFiles([a], [b], style, duckdb, dirname(a))).verdict !== "different";
}

/** For two workbooks of Daybook's own. */
export async function haveSameCells(a: string, b: string, duckdb: SqlProbe): Promise<boolean> {
  await unpackRows(a, `${a}.first`);
  await unpackRows(b, `${a}.second`);
  return haveSameRecords(`${a}.first`, `${a}.second`, { preset: "standard" }, duckdb);
}

/** For two files with equally many rows. One that cannot be read has other rows. */
export async function haveSameParquetRows(a: string, b: string, duckdb: SqlProbe): Promise<boolean> {
  const [first, second] = [a, b].map(
    (path) => `FROM read_parquet(${listOfFiles([path])}, hive_partitioning = false)`,
  );
  try {
    if (!isDeepStrictEqual(await duckdb.columns(`${first}`), await duckdb.columns(`${second}`))) return false;
    return (await duckdb.rows(`SELECT 1 FROM (${first} EXCEPT ALL ${second}) LIMIT 1`)).length === 0;
  } catch (error) {
    if (error instanceof SqlError) return false;
    throw error;
  }
}

async function* concatenated(paths: string[]): AsyncGenerator<Buffer> {
  for (const path of paths) yield* createReadStream(path);
}

const [QUOTE, BACKSLASH, LINE_FEED] = [0x22, 0x5c, 0x0a];

/**
 * The records of CSV files, byte for byte, each as one line of base64.
 * A record can span lines, and a CSV parser would hide differences in quoting.
 */
export async function* recordsAsLines(
  paths: string[],
  { preset }: Pick<CsvStyle, "preset">,
): AsyncGenerator<string> {
  let unfinished: Buffer = Buffer.alloc(0);
  let inQuotes = false;
  let escaped = false;
  for (const path of paths) {
    for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 })) {
      const bytes = Buffer.concat([unfinished, chunk as Buffer]);
      let lines = "";
      let start = 0;
      for (let at = unfinished.length; at < bytes.length; at++) {
        const byte = bytes[at];
        if (escaped) escaped = false;
        else if (byte === QUOTE) inQuotes = !inQuotes;
        else if (byte === BACKSLASH) escaped = inQuotes && preset === "spark";
        else if (byte === LINE_FEED && !inQuotes)
          lines += `${bytes.toString("base64", start, (start = at + 1))}\n`;
      }
      unfinished = bytes.subarray(start);
      yield lines;
    }
  }
  if (unfinished.length > 0) yield `${unfinished.toString("base64")}\n`;
}
