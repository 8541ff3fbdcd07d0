import { basename } from "node:path";
import { todayIn } from "../calendar/dates.ts";
import { type Lock, waitForLock } from "../job-db/locks.ts";
import { enforceChecks } from "../job-kind/checks/enforce-checks.ts";
import { RESULT } from "../job-kind/checks/offending-rows.ts";
import { atStep, type Attempt, JobError, type Outcome } from "../job-kind/job-kind.ts";
import { jobSignal } from "../job-kind/job-signal.ts";
import type { Prepared } from "../job-kind/prepare-job.ts";
import { renderJob } from "../job-kind/render-job.ts";
import { type ExportJobOptions, exportOptions } from "./export-options.ts";
import { markerText } from "./marker.ts";
import { mayReadExports } from "./may-read-exports.ts";
import { lockName, type OutputPath, outputPathOf, placesOf } from "./output-path.ts";
import { cutoffOf, daysKept, prune } from "./prune.ts";
import { Publication } from "./publish.ts";
import { prepareReport, type Report, writeReport } from "./write-report.ts";

export async function exportReport(attempt: Attempt): Promise<Outcome> {
  const { job, period, run, resources, turn } = attempt;
  const options = exportOptions(job.options, run.settings);
  const output = outputPathOf(job.tableName, period.date, options.extension, run.settings);
  const script = await renderJob(attempt, options);
  if (turn?.earlier && (await mayReadExports(script, options, run))) await turn.earlier;

  const lock = resources.add(await lockOutput(output, attempt));
  const publications = placesOf(run).map((place) => resources.add(new Publication(place, output)));
  for (const publication of publications) await publication.claim(period.jobType);

  const stop = jobSignal(attempt, options.timeout_seconds);
  const prepared = await prepareReport(attempt, options, script, stop.signal);
  await check(prepared, options, attempt);
  const writeFile = async (path: string) => {
    const written = await prepared.query.writeFile(path, options.format).finally(stop.stopClock);
    await prepared.release();
    // A `parquet` catalog can have such a file as one of its tables, and the next report may read that.
    if (options.extension !== "parquet") turn?.pass();
    return written;
  };
  const report = await writeReport(writeFile, options, publications, attempt, stop);
  if (!report) return empty(options);
  await turn?.earlier;

  // The last point to cancel. Once the commits start, both must finish so that store and mirror agree.
  await atStep("EXPORT_CSV", () => run.signal.throwIfAborted());
  const marker = markerOf(report, prepared, output, attempt);
  for (const publication of publications) await publication.commit(marker, lock);
  run.published.add(output.folder);
  if (run.prunes) await atStep("DELETE_OLD", () => pruneOldDates(options, attempt));

  const location = run.store.locate(run.settings.outputPrefix + output.file);
  const message = `exported ${report.rows} row(s) to ${location}`;
  return { status: "success", operation: run.settings.compat.exportOperation, message, location, ...report };
}

function lockOutput({ table, date }: OutputPath, { run }: Attempt): Promise<Lock> {
  const onWait = () => run.logger.info(`${table}: waiting for another run of ${date} to finish`);
  const { database, settings, signal } = run;
  return waitForLock(database, lockName(table, date), { waitMs: settings.lockWaitMs, signal, onWait });
}

/** Runs the data checks on a temporary table of the result, so the file holds exactly what was checked. */
async function check({ session, dialect, query }: Prepared, { checks }: ExportJobOptions, attempt: Attempt) {
  if (checks.length === 0) return;
  await atStep("EXECUTE_SQL", () => query.keepAs(RESULT));
  await enforceChecks(checks, { session, dialect, columns: query.columns }, attempt);
}

function empty({ on_empty }: ExportJobOptions): Outcome {
  if (on_empty === "fail") {
    const finding =
      'the query gave no rows and options.on_empty is "fail"; check that the period\'s data has arrived';
    throw new JobError("CHECK_DATA", Object.assign(new Error(finding), { code: "EMPTY_RESULT" }));
  }
  const message = "the query gave no rows; nothing was published";
  return { status: "empty", operation: "EXECUTE_SQL", message, rows: 0 };
}

function markerOf(
  report: Report,
  { session, query }: Prepared,
  { file }: OutputPath,
  { run, period }: Attempt,
) {
  return markerText({
    run_id: run.id,
    job_type: period.jobType,
    start_utc: period.startUtc,
    end_utc: period.endUtc,
    ...report,
    columns: query.columns.map(({ name }) => name),
    file: basename(file),
    snapshots: session.snapshots(),
  });
}

async function pruneOldDates(options: ExportJobOptions, { job, period, run, notes }: Attempt): Promise<void> {
  const { settings } = run;
  for (const place of placesOf(run)) {
    const cutoff = cutoffOf(period.date, todayIn(settings.zone, run.now), daysKept(place, options, settings));
    const retention = { table: job.tableName, jobType: period.jobType, cutoff, spared: run.published };
    const pruned = await prune(place, retention, run.database);
    if (pruned.length === 0) continue;
    notes.details[`pruned_from_${place.name}`] = pruned;
    run.logger.info(`${job.tableName}: pruned ${pruned.join(", ")} from the ${place.name}`);
  }
}
