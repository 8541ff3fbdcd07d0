// A report's query, which also writes what takes more than one COPY: a workbook, and a file for each key.
import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { type BoundQuery, keepingSparkTypes, type Session, type WrittenFile } from "../engine/engine.ts";
import { atStep, type Attempt } from "../job-kind/job-kind.ts";
import { prepareJob, type Prepared } from "../job-kind/prepare-job.ts";
import { listOfFiles } from "../sources/footers.ts";
import { hasUnknownName, refuseUnknownNames } from "../spark-sql/unknown-name.ts";
import { refuseRepeatedNames } from "../sql/probe.ts";
import type { Script } from "../sql/script.ts";
import { withCleanUp } from "../support/resources.ts";
import type { ExportJobOptions } from "./export-options.ts";
import { parquetFormat } from "./formats/parquet.ts";
import type { ReportFormat } from "./formats/report-format.ts";
import { sliceByKey, splitColumnIn } from "./split.ts";

const KEPT = "daybook_unsplit";

export interface WrittenReport extends WrittenFile {
  /** The files of a split report, in the order of their keys. */
  slices?: { key: string; path: string; rows: number }[];
}

export interface ReportQuery extends BoundQuery {
  /** With `format.splitBy`, the path becomes a folder. */
  writeFile(path: string, format: ReportFormat): Promise<WrittenReport>;
}

/** Binds a report's query. DuckDB would rename the second of two equal columns without a word, so they are refused. */
export async function prepareReport(
  attempt: Attempt,
  options: ExportJobOptions,
  script: Script,
  signal: AbortSignal,
): Promise<Omit<Prepared, "query"> & { query: ReportQuery }> {
  const prepared = await prepareJob(attempt, options, script, signal);
  const { columns } = prepared.query;
  await atStep("EXECUTE_SQL", () => {
    if (options.showsNames) refuseUnknownNames(columns);
    refuseRepeatedNames(columns.filter((column) => !hasUnknownName(column)));
    if (options.split_by) splitColumnIn(columns, options.split_by);
  });
  return { ...prepared, query: reportQuery(prepared, attempt, signal) };
}

function reportQuery(
  { session, dialect, query }: Prepared,
  { run }: Attempt,
  signal: AbortSignal,
): ReportQuery {
  let keptAs: string | undefined;

  async function writeOne(from: BoundQuery, path: string, format: ReportFormat): Promise<WrittenFile> {
    if (!format.pack) return from.writeFile(path, format);
    const copied = `${path}.unpacked`;
    try {
      const written = await from.writeFile(copied, format);
      await format.pack(copied, path, signal).catch((error: unknown) => {
        signal.throwIfAborted();
        throw error;
      });
      return written;
    } finally {
      await rm(copied, { force: true });
    }
  }

  async function writeSlices(
    duckdb: Session,
    whole: { query: BoundQuery; keptAs?: string },
    folder: string,
    format: ReportFormat & { splitBy: string },
  ): Promise<WrittenReport> {
    if (!whole.keptAs) await whole.query.keepAs(KEPT);
    const found = await sliceByKey(whole.keptAs ?? KEPT, whole.query.columns, format.splitBy, duckdb);
    const ofSlice = keepingSparkTypes(format, query.columns);
    const slices = [];
    const warnings = new Set<string>();
    for (const [at, { key, sql }] of found.entries()) {
      const path = join(folder, String(at));
      const written = await writeOne(await duckdb.prepare({ sql, dialect: "duckdb" }), path, ofSlice);
      written.warnings.forEach((warning) => warnings.add(warning));
      slices.push({ key, path, rows: written.rows });
    }
    return { rows: slices.reduce((sum, { rows }) => sum + rows, 0), warnings: [...warnings], slices };
  }

  async function writeSplit(folder: string, format: ReportFormat & { splitBy: string }) {
    await mkdir(folder);
    if (dialect === "duckdb") return writeSlices(session, { query, keptAs }, folder, format);
    // Spark's rows come over once, and DuckDB splits them.
    const whole = join(folder, "whole");
    await query.writeFile(whole, parquetFormat());
    return withCleanUp(run.logger, async (resources) => {
      const duckdb = resources.add(await run.engines.duckdb.openSession(signal));
      const sql = `SELECT * FROM read_parquet(${listOfFiles([whole])}, hive_partitioning = false)`;
      return writeSlices(duckdb, { query: await duckdb.prepare({ sql, dialect: "duckdb" }) }, folder, format);
    });
  }

  return {
    ...query,
    keepAs: (name) => query.keepAs((keptAs = name)),
    writeFile: (path, { splitBy, ...format }) =>
      splitBy ? writeSplit(path, { ...format, splitBy }) : writeOne(query, path, format),
  };
}
