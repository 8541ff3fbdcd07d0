import { progressOf, UNITS } from "../calendar/period.ts";
import { type Lock, waitForLock } from "../job-db/locks.ts";
import {
  blankPublication,
  markPending,
  type Published,
  readPublication,
  savePublication,
} from "../job-db/publications.ts";
import { enforceChecks } from "../job-kind/checks/enforce-checks.ts";
import { RESULT } from "../job-kind/checks/offending-rows.ts";
import { atStep, type Attempt, type Outcome } from "../job-kind/job-kind.ts";
import { jobSignal } from "../job-kind/job-signal.ts";
import { type Prepared, withSparkFallback } from "../job-kind/prepare-job.ts";
import { renderJob } from "../job-kind/render-job.ts";
import { deliver } from "./delivery/deliver.ts";
import { type Edition, earlierEdition, hasSameRows } from "./edition.ts";
import { endEmpty } from "./empty-result.ts";
import { type ExportJobOptions, exportOptions } from "./export-options.ts";
import { watchSources } from "./freshness/watch.ts";
import { filesOf, markerText } from "./marker.ts";
import { mayReadExports } from "./may-read-exports.ts";
import { lockName, type OutputPath, outputPathOf, placesOf } from "./output-path.ts";
import { describeForeign, describeLeftMarkers, prune, retentionOf } from "./prune.ts";
import { Publication } from "./publish.ts";
import { prepareReport } from "./report-query.ts";
import { type Report, type Totals, writeReport } from "./write-report.ts";

export function exportReport(attempt: Attempt): Promise<Outcome> {
  return withSparkFallback(attempt, exportOptions(attempt.job.options, attempt.run.settings), exportOnce);
}

async function exportOnce(attempt: Attempt, options: ExportJobOptions): Promise<Outcome> {
  const { job, period, run, resources, turn } = attempt;
  const output = outputPathOf(job.tableName, period.date, options.extension, run.settings);
  const script = await renderJob(attempt, options);
  const is_complete = noteProgress(attempt);
  if (turn?.earlier && (await mayReadExports(script, options, run))) await turn.earlier;

  const lock = resources.add(await lockOutput(output, attempt));
  const publications = placesOf(run).map((place) => resources.add(new Publication(place, output)));
  for (const publication of publications) await publication.claim(period.jobType);
  const before = await readPublication(run.database, job, period);
  const earlier = earlierEdition(publications, before);

  const stop = jobSignal(attempt, options.timeout_seconds);
  const prepared = await prepareReport(attempt, options, script, stop.signal);
  const watched = await atStep("EXECUTE_SQL", () => watchSources(script, prepared.query, attempt));
  const record = { ...blankPublication(attempt), ...watched, is_complete, edition: earlier.edition };
  await check(prepared, options, attempt);
  const writeFile = async (path: string) => {
    const written = await prepared.query.writeFile(path, options.format).finally(stop.stopClock);
    await prepared.release();
    // A `parquet` catalog can have such a file as one of its tables, and the next report may read that.
    if (options.extension !== "parquet") turn?.pass();
    return written;
  };
  const report = await writeReport(writeFile, options, publications, attempt, stop);
  if (!report) return endEmpty({ publications, before, record }, options, attempt);
  const isSame = await atStep("EXPORT_CSV", () => hasSameRows(report, earlier, options, attempt));
  await turn?.earlier;

  // The last point to cancel. Once the commits start, both must finish so that store and mirror agree.
  await atStep("EXPORT_CSV", () => run.signal.throwIfAborted());
  const stays =
    isSame &&
    run.restates &&
    !before?.is_pending &&
    (await isIntact(earlier, report, publications, record, attempt));
  const { files, ...totals } = report;
  const published = stays
    ? { ...record, report: earlier.report ?? totals }
    : { ...record, report: totals, edition: earlier.edition + (isSame ? 0 : 1) };
  if (!stays) {
    const marker = markerOf(published, files, prepared, options, attempt);
    await atStep("MERGE_FILES", () => markPending(run.database, blankPublication(attempt)));
    for (const publication of publications)
      attempt.notes.warnings.push(...(await publication.commit(marker, lock)));
  }
  await atStep("SYNC_LOCAL", () => savePublication(run.database, published));
  run.published.add(output.folder);
  if (run.prunes && !attempt.isRestatement) await atStep("DELETE_OLD", () => pruneOldDates(options, attempt));
  const path = output.folder + (options.split_by ? "" : files[0]?.file);
  const outcome = outcomeOf(published, earlier, stays, { path, files }, attempt);
  return deliver(options.deliver, output.folder, outcome, attempt);
}

type WithFile = Published & { report: Totals };

/** Whether the period had ended when the run began. Warns if not. */
function noteProgress({ period, run, notes }: Attempt): boolean {
  const progress = progressOf(period, run.now);
  const name = `the ${UNITS[period.jobType]} of ${period.date}`;
  if (progress === "future")
    notes.warnings.push(`${name} has not begun, so nothing is pruned; check the date`);
  if (progress === "running")
    notes.warnings.push(
      `${name} has not ended, so its file is marked incomplete and the last finished ${UNITS[period.jobType]} is kept; run it again after ${period.endDate}`,
    );
  return progress === "ended";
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

/** Whether each place has the edition, rightly named and marked. For a past period, it may also have been pruned. */
async function isIntact(
  { copies }: Edition,
  { files }: Report,
  places: Publication[],
  { is_complete }: Published,
  attempt: Attempt,
) {
  for (const place of places) {
    const { standing } = place;
    const names = await place.reportNames();
    if (attempt.isRestatement && names.length === 0 && !standing) continue;
    if (!standing || !copies.includes(place) || (standing.complete ?? true) !== is_complete) return false;
    if (await place.lacksEmptyMarker()) return false;
    const marked = filesOf(standing).map(({ file }) => file);
    if (!files.every(({ file }) => marked.includes(file) && names.includes(file))) return false;
  }
  return true;
}

function markerOf(
  { report, edition, is_complete }: WithFile,
  files: Report["files"],
  { session, query }: Prepared,
  { split_by }: ExportJobOptions,
  { run, period }: Attempt,
) {
  return markerText({
    run_id: run.id,
    job_type: period.jobType,
    start_utc: period.startUtc,
    end_utc: period.endUtc,
    ...report,
    columns: query.columns.map(({ name }) => name),
    ...(split_by
      ? { files: files.map(({ key, file, rows, bytes, sha256 }) => ({ key, file, rows, bytes, sha256 })) }
      : { file: files[0]?.file }),
    snapshots: session.snapshots(),
    complete: is_complete,
    edition,
    mirror_marker: run.settings.mirrorMarker,
  });
}

async function pruneOldDates(options: ExportJobOptions, attempt: Attempt): Promise<void> {
  const { job, run, notes } = attempt;
  for (const place of placesOf(run)) {
    const { pruned, foreign, leftMarkers } = await prune(
      place,
      retentionOf(place, options, attempt),
      run.database,
    );
    if (pruned.length === 0) continue;
    notes.details[`pruned_from_${place.name}`] = pruned;
    run.logger.info(`${job.tableName}: pruned ${pruned.join(", ")} from the ${place.name}`);
    if (foreign.length > 0) notes.warnings.push(`pruned ${describeForeign(foreign, place)}`);
    if (leftMarkers.length > 0) notes.warnings.push(describeLeftMarkers(leftMarkers, place));
  }
}

function outcomeOf(
  { report, edition }: WithFile,
  earlier: Edition,
  stays: boolean,
  { path, files }: { path: string; files: Report["files"] },
  { run, notes }: Attempt,
): Outcome {
  const location = run.store.locate(run.settings.outputPrefix + path);
  const target = path.endsWith("/") ? `${files.length} file(s) in ${location}` : location;
  const rows_before = earlier.report?.rows ?? 0;
  const isNewEdition = edition > Math.max(earlier.edition, 1);
  Object.assign(notes.details, { edition }, isNewEdition && { rows_before }, stays && { is_untouched: true });
  const restated = `edition ${edition}: ${rows_before} row(s) before, ${report.rows} after`;
  const message = stays
    ? `the ${report.rows} row(s) are the same as in edition ${edition}; no file was touched`
    : `exported ${report.rows} row(s) to ${target}${isNewEdition ? ` as ${restated}` : ""}`;
  return { status: "success", operation: run.settings.compat.exportOperation, message, location, ...report };
}
