import { createReadStream, createWriteStream } from "node:fs";
import { mkdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import type { EngineName } from "../engine/engines.ts";
import type { Attempt } from "../job-kind/job-kind.ts";
import { jobSignal } from "../job-kind/job-signal.ts";
import { renderJob } from "../job-kind/render-job.ts";
import { openAnswers } from "../spark-sql/open-answers.ts";
import { compareFiles, type FileComparison, type Surplus } from "./compare-files.ts";
import { exportOptions } from "./export-options.ts";
import { fileNameOf } from "./file-name.ts";
import type { CsvStyle } from "./formats/csv-style.ts";
import { findOldFiles, type OldFiles } from "./old-files.ts";
import { firstRecords, guessLayout, guessNullTexts, type StyleChange } from "./old-style.ts";
import { prepareReport } from "./report-query.ts";

export type JobComparison = FileComparison & {
  rows: number;
  /** How the old files are spelled otherwise. The verdict is for the rows once they are spelled that way too. */
  change: StyleChange;
  /** What the template uses that could explain a difference. */
  open: string[];
  /** Absent in a comparison with Spark. */
  old?: OldFiles;
};

/** Runs an export on DuckDB, publishing nothing, and compares it with Spark's result or with the files in `against`. */
export async function compareJob(attempt: Attempt, against: string | undefined): Promise<JobComparison> {
  const { id, job, period, run, resources } = attempt;
  const options = exportOptions(job.options, run.settings);
  const script = await renderJob(attempt, options);
  const folder = join(run.stagingDir, id);
  await mkdir(folder);
  resources.defer(() => rm(folder, { recursive: true, force: true }));

  const old = against === undefined ? undefined : await findOldFiles(against, options, attempt);
  // Rows are compared as CSV, whatever the job publishes, and are split only if the old ones are.
  const splitBy = old?.areSplit ? options.split_by : undefined;
  const nameOf = ({ key }: { key: string }) => fileNameOf(options, job.tableName, period, key);
  const open = async (engine: EngineName) => {
    const { signal, stopClock } = jobSignal(attempt, options.timeout_seconds);
    const { session, query } = await prepareReport(attempt, { ...options, engine }, script, signal);
    const write = async (style: CsvStyle) => {
      const path = join(folder, engine);
      await rm(path, { recursive: true, force: true });
      const { rows, slices } = await query
        .writeFile(path, { ...options.asCsv(style), splitBy })
        .finally(stopClock);
      // In the order of their names, as the old files are.
      const sorted = slices?.toSorted((a, b) => (nameOf(a) < nameOf(b) ? -1 : 1));
      return { rows, paths: sorted?.map((slice) => slice.path) ?? [path] };
    };
    return { session, names: query.columns.map(({ name }) => name), write };
  };

  const duckdb = await open("duckdb");
  const compareAs = async (change: StyleChange): Promise<JobComparison> => {
    const style = { ...options.csv, ...change };
    const { rows, paths } = await duckdb.write(style);
    const known = { rows, change, open: [], old };
    if (old?.paths.length === 0) {
      if (rows === 0) return { ...known, verdict: "identical" }; // Neither runner publishes an empty report.
      throw new Error(`DuckDB gave ${rows} row(s), but there is no CSV file in ${old.folders.join(" or ")}`);
    }
    let theirs = old?.paths ?? (await (await open("spark")).write(style)).paths;
    if (style.header && !splitBy) theirs = await withOneHeader(theirs, style, join(folder, "merged"));
    const result = await compareFiles(paths, theirs, style, duckdb.session, folder);
    if (result.verdict !== "different") return { ...known, ...result };
    const texts = ({ first }: Surplus) => first.map(({ text }) => text);
    return { ...known, ...result, open: openAnswers(script, texts(result.ours), texts(result.theirs)) };
  };

  const asItIs = await compareAs({});
  return old
    ? inOldStyle(asItIs, await firstRecords(old.paths, options.csv), duckdb.names, options.csv, compareAs)
    : asItIs;
}

/** Compares again with the old files' spelling, where that seems to be another. Each try runs the query. */
async function inOldStyle(
  asItIs: JobComparison,
  records: string[],
  names: string[],
  style: CsvStyle,
  compareAs: (change: StyleChange) => Promise<JobComparison>,
): Promise<JobComparison> {
  if (asItIs.verdict !== "different") return asItIs;
  const layout = records.length > 0 ? guessLayout(records, names, style) : {};
  const result = Object.keys(layout).length > 0 ? await compareAs(layout) : asItIs;
  if (result.verdict !== "different") return result;
  // Rows may differ as well, so the right text is the one that leaves the fewest.
  let best = result;
  for (const nullText of guessNullTexts(records, result.theirs, { ...style, ...layout })) {
    const tried = await compareAs({ ...layout, nullText });
    if (tried.verdict !== "different") return tried;
    if (tried.ours.count + tried.theirs.count < best.ours.count + best.theirs.count) best = tried;
  }
  return best;
}

/** Spark starts each of its parts with the header. This joins them at `path`, with the first one only. */
async function withOneHeader(parts: string[], style: CsvStyle, path: string): Promise<string[]> {
  if (parts.length < 2) return parts;
  const [header = ""] = await firstRecords(parts, style);
  await writeFile(path, header);
  for (const part of parts) {
    const [first] = await firstRecords([part], style);
    const start = first === header ? Buffer.byteLength(header) : 0;
    await pipeline(createReadStream(part, { start }), createWriteStream(path, { flags: "a" }));
  }
  return [path];
}
