import { tryLock } from "../../job-db/locks.ts";
import type { Published } from "../../job-db/publications.ts";
import type { Attempt } from "../../job-kind/job-kind.ts";
import { jobSignal } from "../../job-kind/job-signal.ts";
import { withSparkFallback } from "../../job-kind/prepare-job.ts";
import { renderJob } from "../../job-kind/render-job.ts";
import { earlierEdition, hasSameRows } from "../edition.ts";
import { type ExportJobOptions, exportOptions } from "../export-options.ts";
import { lockName, outputPathOf, placesOf } from "../output-path.ts";
import { Publication } from "../publish.ts";
import { prepareReport } from "../report-query.ts";
import { writeReport } from "../write-report.ts";
import { watchSources } from "./watch.ts";

/** Runs a report without publishing it, and compares it with what stands. `undefined` while another run has the date. */
export function rerunAndCompare(attempt: Attempt, record: Published) {
  const options = exportOptions(attempt.job.options, attempt.run.settings);
  return withSparkFallback(attempt, options, (own, on) => rerun(own, on, record));
}

async function rerun(attempt: Attempt, options: ExportJobOptions, record: Published) {
  const { job, period, run, resources } = attempt;
  const output = outputPathOf(job.tableName, period.date, options.extension, run.settings);
  const lock = await tryLock(run.database, lockName(output.table, output.date));
  if (!lock) return undefined;
  resources.add(lock);
  const publications = placesOf(run).map((place) => new Publication(place, output));
  for (const publication of publications) await publication.claim(period.jobType);
  const earlier = earlierEdition(publications, record);

  const script = await renderJob(attempt, options);
  const stop = jobSignal(attempt, options.timeout_seconds);
  const prepared = await prepareReport(attempt, options, script, stop.signal);
  const watched = await watchSources(script, prepared.query, attempt);
  const writeFile = (path: string) =>
    prepared.query.writeFile(path, options.format).finally(() => prepared.release());
  const report = await writeReport(writeFile, options, [], attempt, stop);

  const markers = publications.flatMap(({ standing }) => standing ?? []);
  // A run that was killed between the two places has left one of them behind, or a file without its marker.
  const agree = markers.every(({ edition = 1 }) => edition === earlier.edition);
  const isBare =
    record.is_pending && (await Promise.all(publications.map((each) => each.hasBareFile()))).includes(true);
  const isSame = report ? await hasSameRows(report, earlier, options, attempt) : !earlier.report?.rows;
  return { isSame: isSame && agree && !isBare, watched, hasFile: markers.length > 0 };
}
