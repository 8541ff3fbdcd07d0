import { waitForLock } from "../../job-db/locks.ts";
import { readPublication } from "../../job-db/publications.ts";
import { atStep, type Attempt, type Outcome } from "../../job-kind/job-kind.ts";
import { exportOptions } from "../export-options.ts";
import { exportReport } from "../export-report.ts";
import { lockName, outputPathOf } from "../output-path.ts";
import { deliver } from "./deliver.ts";
import { PublishedEdition } from "./published-edition.ts";

/** Sends a period that is done, without running its query. If its files have been pruned, it is exported again. */
export async function sendPublished(attempt: Attempt): Promise<Outcome> {
  const { job, period, run, resources, notes } = attempt;
  const { database, settings, signal } = run;
  const options = exportOptions(job.options, settings);
  const { folder } = outputPathOf(job.tableName, period.date, options.extension, settings);
  await attempt.turn?.earlier;
  const waiting = { waitMs: settings.lockWaitMs, signal };
  const lock = await waitForLock(database, lockName(job.tableName, period.date), waiting);
  let isHeld = true;
  resources.defer(() => isHeld && lock.close());

  const record = await readPublication(database, job, period);
  const edition = await atStep("DELIVER", () => PublishedEdition.find(folder, record?.report?.sha256, run));
  if (!edition || record?.is_pending) {
    isHeld = false;
    await lock.close();
    return exportReport(attempt);
  }
  if (record?.stale_since)
    notes.warnings.push("its data has changed since it was published; --restate mends that");
  const { rows, bytes, sha256, file = "", edition: number = 1 } = edition.marker;
  notes.details.edition = number;
  const location = edition.locate(file);
  const message = `edition ${number} stands at ${location}`;
  const outcome: Outcome = {
    status: "success",
    operation: "DELIVER",
    message,
    rows,
    bytes,
    sha256,
    location,
  };
  return deliver(options.deliver, folder, outcome, attempt);
}
