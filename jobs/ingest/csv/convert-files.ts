import { rm } from "node:fs/promises";
import { join } from "node:path";
import type { SqlProbe } from "../../sql/probe.ts";
import { quoteText } from "../../sql/quote.ts";
import { convertSql, pathList } from "./convert-sql.ts";
import type { CsvOptions } from "./csv-options.ts";
import type { CsvFile } from "./decode-file.ts";
import { tidyFile, type TidyPart } from "./tidy-file.ts";

/** Where files are converted. The caller removes the folder once it has used the rows. */
export interface Workspace {
  duckdb: Pick<SqlProbe, "rows">;
  folder: string;
  signal: AbortSignal;
  /** How much Node tidies before DuckDB converts it. */
  partBytes?: number;
}

export interface Converted {
  parts: TidyPart[];
  /** A table with the columns of `convertSql`, whose `part` is an index into `parts`. */
  from: string;
  /** Where each part's rows begin in the Parquet file that it shares with others. */
  starts: Map<number, number>;
}

const PART_BYTES = 30 * 2 ** 20;
/** The files are read a few times and deleted. Small row groups are written while they are still in the processor's cache. */
const QUICK_PARQUET =
  "FORMAT parquet, COMPRESSION uncompressed, WRITE_BLOOM_FILTER false, ROW_GROUP_SIZE 30720";

/** Turns CSV files into Parquet. DuckDB converts one part while Node tidies the next. */
export async function convertFiles(
  files: CsvFile[],
  options: CsvOptions,
  workspace: Workspace,
): Promise<Converted> {
  const { duckdb, folder, signal, partBytes = PART_BYTES } = workspace;
  const parts: TidyPart[] = [];
  const starts = new Map<number, number>();
  const outputs: string[] = [];

  /** Writes one Parquet file for each layout. */
  async function convert(waiting: Map<number, TidyPart>): Promise<void> {
    const groups = new Map<string, { first: TidyPart; copies: Map<number, string>; rows: number }>();
    for (const [at, part] of waiting) {
      const key = JSON.stringify(part.layout);
      const group = groups.get(key) ?? { first: part, copies: new Map<number, string>(), rows: 0 };
      groups.set(key, group);
      starts.set(at, group.rows);
      group.copies.set(at, part.copy);
      group.rows += part.rows;
    }
    for (const { first, copies, rows } of groups.values()) {
      const output = join(folder, `${outputs.length}.parquet`);
      const [[count] = []] = await duckdb.rows(
        `COPY (${convertSql(copies, first.layout, options)}) TO ${quoteText(output)} (${QUICK_PARQUET})`,
      );
      if (Number(count) !== rows)
        throw new Error(
          `DuckDB read ${count} of ${rows} row(s) from ${first.path} and the files like it; report this as a bug`,
        );
      for (const copy of copies.values()) await rm(copy);
      outputs.push(output);
    }
  }

  let [converting, waiting, bytes] = [Promise.resolve(), new Map<number, TidyPart>(), 0];
  try {
    for (const [at, file] of files.entries()) {
      for await (const part of tidyFile(file, options, {
        stem: join(folder, String(at)),
        partBytes,
        signal,
      })) {
        if (part.rows > 0) waiting.set(parts.push(part) - 1, part);
        if ((bytes += part.bytes) < partBytes) continue;
        await converting;
        [converting, waiting, bytes] = [convert(waiting), new Map<number, TidyPart>(), 0];
        converting.catch(() => {}); // The next part, or the end, gets the error.
      }
    }
  } finally {
    await converting;
  }
  await convert(waiting);
  return {
    parts,
    starts,
    from: `read_parquet(${pathList(outputs)}, union_by_name = true, hive_partitioning = false)`,
  };
}
