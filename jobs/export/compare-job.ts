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
import { type ExportJobOptions, exportOptions } from "./export-options.ts";
import { fileNameOf } from "./file-name.ts";
import { prepareReport } from "./report-query.ts";

/** Runs an export on DuckDB, publishing nothing, and compares it with Spark's result or with the files in `against`. */
export async function compareJob(
  attempt: Attempt,
  against: string | undefined,
): Promise<FileComparison & { rows: number }> {
  const { id, job, period, run, resources } = attempt;
  const options = exportOptions(job.options, run.settings);
  const script = await renderJob(attempt, options);
  const folder = join(run.stagingDir, id);
  await mkdir(folder);
  resources.defer(() => rm(folder, { recursive: true, force: true }));

  const old = against === undefined ? undefined : await oldFiles(against, options, attempt);
  // Rows are compared as CSV, whatever the job publishes, and are split only if the old ones are.
  const format = { ...options.asCsv(), splitBy: old?.areSplit ? options.split_by : undefined };
  const writeWith = async (engine: EngineName) => {
    const { signal, stopClock } = jobSignal(attempt, options.timeout_seconds);
    const { session, query } = await prepareReport(attempt, { ...options, engine }, script, signal);
    const path = join(folder, engine);
    const { rows, slices = [] } = await query.writeFile(path, format).finally(stopClock);
    if (!format.splitBy) return { session, rows, paths: [path] };
    // In the order of their names, as the old files are.
    const nameOf = ({ key }: { key: string }) => fileNameOf(options, job.tableName, period, key);
    const sorted = slices.toSorted((a, b) => (nameOf(a) < nameOf(b) ? -1 : 1));
    return { session, rows, paths: sorted.map((slice) => slice.path) };
  };
  const { session, paths, rows } = await writeWith("duckdb");
  const theirs = old?.paths ?? (await writeWith("spark")).paths;
  if (theirs.length > 0)
    return { rows, ...(await compareFiles(paths, theirs, options.csv, session, folder)) };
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

/** The CSV files of the job's own names, the runner's merged file, or Spark's parts in their order. */
async function oldFiles(root: string, options: ExportJobOptions, attempt: Attempt) {
  const { job, period } = attempt;
  const own = fileNameOf({ ...options, extension: "csv" }, job.tableName, period);
  const around = own.split("{key}");
  const isOwn = (name: string) =>
    options.split_by ? name.startsWith(around[0] ?? "") && name.endsWith(around.at(-1) ?? "") : name === own;
  const isMerged = (name: string) => name === `${job.tableName}.csv`;
  const isPart = (name: string) => /^part-.*\.csv$/.test(name);
  for (const folder of dateFolders(root, attempt)) {
    const names = ((await readdir(folder).catch(ignoring("ENOENT"))) ?? []).sort();
    const kind = (options.split_by ? [isMerged, isPart, isOwn] : [isOwn, isMerged, isPart]).find((each) =>
      names.some(each),
    );
    if (kind)
      return { paths: names.filter(kind).map((name) => join(folder, name)), areSplit: kind === isOwn };
  }
  return { paths: [], areSplit: false };
}
