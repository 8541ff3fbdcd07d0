import { mkdtemp, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Logger } from "../../../config/logger.ts";
import type { Column, TextRow } from "../../sql/probe.ts";
import { escapeGlob, quoteText } from "../../sql/quote.ts";
import type { Statement } from "../../sql/script.ts";
import { type Resources, withCleanUp } from "../../support/resources.ts";
import { type Engine, type FileFormat, keepingSparkTypes, type WrittenFile } from "../engine.ts";
import { originalNames, storableColumns } from "./columns.ts";
import { fetchParts, partsInOrder } from "./parts.ts";
import { openPartsFolder, type StagingArea } from "./staging.ts";

export interface SparkContext {
  run: (statement: string | Statement) => Promise<TextRow[]>;
  signal: AbortSignal;
  staging: StagingArea;
  duckdb: Engine;
  retries: number;
  logger: Logger;
}

/** Parquet that any reader takes at face value, whatever the server's defaults or a template's SET say. */
const PARQUET_SETTINGS = [
  "spark.sql.parquet.outputTimestampType=TIMESTAMP_MICROS",
  "spark.sql.parquet.datetimeRebaseModeInWrite=CORRECTED",
  "spark.sql.parquet.writeLegacyFormat=false",
  "spark.sql.parquet.compression.codec=snappy",
];

const PARTS_LEFT = "Spark's parts are left for a later run to remove";

/** A query's rows, held by Spark. */
export interface HeldResult {
  view: string;
  columns: Column[];
  rows: number;
}

/** Spark writes Parquet parts, and DuckDB writes the file from them: so the two engines cannot differ in a format. */
export function writeFile(
  context: SparkContext,
  result: HeldResult,
  path: string,
  format: FileFormat,
): Promise<WrittenFile> {
  return withCleanUp(context.logger, async (resources) => {
    const folder = await mkdtemp(join(dirname(path), "spark-parts-"));
    resources.defer(() => rm(folder, { recursive: true, force: true }));
    const bring = (inner: Resources) => bringParts(context, result, folder, inner);
    const parts = await withCleanUp(context.logger, bring, PARTS_LEFT);

    const session = resources.add(await context.duckdb.openSession(context.signal));
    const files = quoteText(join(escapeGlob(folder), "*.parquet"));
    const sql = `SELECT ${originalNames(result.columns)} FROM read_parquet(${files}, hive_partitioning = false)`;
    const { rows, warnings } = await (
      await session.prepare({ sql, dialect: "duckdb" })
    ).writeFile(path, keepingSparkTypes(format, result.columns));
    // An empty partition writes no part, so the parts' numbers prove nothing. Only Spark's own count does.
    if (rows !== result.rows) {
      throw new Error(
        `Spark's result has ${result.rows} rows, but its ${parts} parts hold ${rows}; ${remedy(context)}`,
      );
    }
    return { rows, warnings };
  });
}

async function bringParts(context: SparkContext, result: HeldResult, folder: string, resources: Resources) {
  const { run, staging, signal, retries } = context;
  const { prefix, sparkPath } = resources.add(await openPartsFolder(staging));
  for (const setting of PARQUET_SETTINGS) await run(`SET ${setting}`);
  await run(
    `INSERT OVERWRITE DIRECTORY ${quoteText(sparkPath, "spark")} USING parquet ` +
      `SELECT ${storableColumns(result.columns)} FROM ${result.view}`,
  );

  const keys = partsInOrder(await staging.store.listKeys(prefix), prefix);
  if (keys.length === 0)
    throw new Error(`Spark wrote to ${sparkPath}, but no part is there; ${remedy(context)}`);
  context.logger.debug(`Spark wrote ${result.rows} rows in ${keys.length} parts`);
  await fetchParts(staging.store, keys, folder, {
    retries,
    onRetry: (message) => context.logger.warn(message),
    signal,
  });
  return keys.length;
}

function remedy({ staging }: SparkContext): string {
  const place = staging.store.locate(staging.prefix);
  return `check that all of Spark's executors and Daybook see the same ${place}, and that nothing else deletes from it`;
}
