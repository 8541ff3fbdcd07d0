import { mkdir, readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { COMPAT } from "../../config/compat.ts";
import { ignoring } from "../../config/errors.ts";
import { calendarDay } from "../calendar/dates.ts";
import type { EngineName } from "../engine/engines.ts";
import type { Attempt } from "../job-kind/job-kind.ts";
import { jobSignal } from "../job-kind/job-signal.ts";
import { renderJob } from "../job-kind/render-job.ts";
import { compareFiles, type FileComparison } from "./compare-files.ts";
import { exportOptions } from "./export-options.ts";
import { csvFormat } from "./formats/csv.ts";
import { prepareReport } from "./write-report.ts";

/** Runs an export on DuckDB, publishing nothing, and compares it with Spark's result or with the files in `against`. */
export async function compareJob(
  attempt: Attempt,
  against: string | undefined,
): Promise<FileComparison & { rows: number }> {
  const { id, job, run, resources } = attempt;
  const options = exportOptions(job.options, run.settings);
  const script = await renderJob(attempt, options);
  const folder = join(run.stagingDir, id);
  await mkdir(folder);
  resources.defer(() => rm(folder, { recursive: true, force: true }));

  const writeWith = async (engine: EngineName) => {
    const { signal, stopClock } = jobSignal(attempt, options.timeout_seconds);
    const { session, query } = await prepareReport(attempt, { ...options, engine }, script, signal);
    const path = join(folder, engine);
    // Rows are compared as CSV, whatever the job publishes.
    return { session, path, ...(await query.writeFile(path, csvFormat(options.csv)).finally(stopClock)) };
  };
  const { session, path, rows } = await writeWith("duckdb");
  const theirs = against ? await oldFiles(against, attempt) : [(await writeWith("spark")).path];
  if (theirs.length > 0) return { rows, ...(await compareFiles(path, theirs, options.csv, session)) };
  if (rows === 0) return { rows, verdict: "identical" }; // Neither runner publishes an empty report.
  throw new Error(
    `DuckDB gave ${rows} row(s), but there is no CSV file in ${dateFolders(against ?? "", attempt).join(" or ")}`,
  );
}

function dateFolders(root: string, { job, period }: Attempt): string[] {
  const day = calendarDay(period.date);
  return [COMPAT.spark, COMPAT.none].map(({ dateFolder }) =>
    join(root, job.tableName, day.toFormat(dateFolder)),
  );
}

/** The merged file, or else Spark's parts in their order. */
async function oldFiles(root: string, attempt: Attempt): Promise<string[]> {
  const merged = `${attempt.job.tableName}.csv`;
  for (const folder of dateFolders(root, attempt)) {
    const names = (await readdir(folder).catch(ignoring("ENOENT"))) ?? [];
    const files = names.includes(merged)
      ? [merged]
      : names.filter((name) => /^part-.*\.csv$/.test(name)).sort();
    if (files.length > 0) return files.map((name) => join(folder, name));
  }
  return [];
}
