import { type DeliveryRow, planDeliveries, readDeliveries } from "../../job-db/deliveries.ts";
import { receiverOf } from "../../job-db/job-status.ts";
import { waitForLock } from "../../job-db/locks.ts";
import { wasLeftUnsent } from "../../job-db/log-history.ts";
import { type Attempt, JobError, type Outcome, warnOnce } from "../../job-kind/job-kind.ts";
import { shellWord } from "../../support/format.ts";
import { SendError } from "../destinations/destination.ts";
import { Courier } from "./courier.ts";
import type { Delivery } from "./deliver-option.ts";
import { type Item, planItems } from "./plan-delivery.ts";
import { PublishedEdition } from "./published-edition.ts";

const PROBLEMS_SHOWN = 20;

/** Sends the edition that stands in `folder` to each destination that lacks it. The caller holds the date's lock. */
export async function deliver(
  deliveries: Delivery[],
  folder: string,
  outcome: Outcome,
  attempt: Attempt,
): Promise<Outcome> {
  if (deliveries.length === 0) return outcome;
  try {
    const result = await bringUpToDate(deliveries, folder, outcome, attempt);
    return { ...outcome, message: [outcome.message, result].filter(Boolean).join("; ") };
  } catch (error) {
    throw new JobError("DELIVER", error, outcome);
  }
}

/** Returns what it did, for the log. */
async function bringUpToDate(deliveries: Delivery[], folder: string, outcome: Outcome, attempt: Attempt) {
  const { job, period, run, notes, resources } = attempt;
  const { database, settings, signal } = run;
  // A week or a month can be published under several dates, which share their receivers.
  const name = `the delivery of ${job.tableName} from ${period.startDate}`;
  const lock = resources.add(await waitForLock(database, name, { waitMs: settings.lockWaitMs, signal }));
  const known = await readDeliveries(database, job, period);
  // A look back that finds nothing new must not send last week's reports to a destination added today.
  const isAskedFor = run.resends.length > 0 || known.some(({ owed }) => owed === "due");
  if (attempt.isRestatement && notes.details.is_untouched && !isAskedFor) return "";
  const wasMeantToGo = !run.delivers && (await wasLeftUnsent(database, job, period.startDate));
  if (!run.delivers && !wasMeantToGo && known.length === 0) return "not sent without --deliver";

  const edition = await PublishedEdition.find(folder, outcome.sha256, run);
  if (!edition && !run.delivers) return "not sent without --deliver";
  if (!edition)
    throw new SendError(`${folder} is gone from the store and the mirror; ${remedy(attempt)} --force`);
  const items = planItems(deliveries, edition.marker, known, attempt);
  if (!run.delivers) return holdBack(items, known, wasMeantToGo, attempt);
  await planDeliveries(database, [...items.map(({ row }) => row), ...noLongerWanted(known, items)]);

  const due = items.filter(({ row }) => row.owed);
  for (const { destination } of new Map(deliveries.map((each) => [each.destination.name, each])).values()) {
    const own = due.filter(({ row }) => row.destination === destination.name && !row.problem);
    await new Courier(destination, edition, lock, attempt).deliver(own);
  }
  const failed = due.filter(({ row }) => row.owed);
  const sent = due.filter(({ row }) => !row.owed && row.arrived === "yes");
  for (const item of sent) warnAbout(item, attempt);
  notes.details.sent = sent.length;
  if (failed.length > 0) throw new SendError(describeFailure(failed, sent, outcome, attempt));
  if (sent.length > 0) return `sent to ${namesOf(sent)}`;
  const had = items.filter(({ row }) => row.arrived === "yes");
  return had.length > 0 ? `already sent to ${namesOf(had)}` : "there was nothing to send";
}

/** What the operator should know of a delivery that went through. */
function warnAbout({ delivery: { destination }, row }: Item, attempt: Attempt): void {
  if (row.is_withdrawal) return;
  const resend = `${backfillCommand(attempt)} --resend ${destination.name}`;
  const warning = destination.type.warningAbout?.(row, destination, resend);
  if (warning) warnOnce(attempt, warning);
}

/** A backfill sends nothing, but notes who is left with an earlier edition, or without what a run owed them. */
async function holdBack(items: Item[], known: DeliveryRow[], wasMeantToGo: boolean, attempt: Attempt) {
  const served = new Set(known.map(({ destination }) => destination));
  const noted = items.filter(({ row }) => wasMeantToGo || served.has(row.destination));
  const behind = noted.filter(({ row }) => row.owed);
  for (const { row, known } of behind) {
    if (!wasMeantToGo && known?.owed !== "due") row.owed = "held";
    row.problem ??= known?.problem ?? "published by a backfill without --deliver";
  }
  await planDeliveries(
    attempt.run.database,
    noted.map(({ row }) => row),
  );
  if (behind.length > 0)
    attempt.notes.warnings.push(`this edition has not been sent to ${namesOf(behind)}; ${remedy(attempt)}`);
  return "not sent without --deliver";
}

/** What was owed to addresses that the job no longer has. */
function noLongerWanted(known: DeliveryRow[], items: Item[]): DeliveryRow[] {
  const wanted = new Set(items.map(({ row }) => row.receiver));
  return known
    .filter(({ owed, receiver }) => owed && !wanted.has(receiver))
    .map((row) => ({ ...row, owed: null }));
}

const namesOf = (items: Item[]) => [...new Set(items.map(({ row }) => row.destination))].join(", ");

function backfillCommand({ job, period: { jobType, startDate, endDate } }: Attempt): string {
  return `daybook backfill ${jobType} --from ${startDate} --to ${endDate} --only ${shellWord(job.tableName)}`;
}

const remedy = (attempt: Attempt) => `to send it, run: ${backfillCommand(attempt)} --deliver`;

/** The first line stands alone, since `status` and the webhook show no more. */
function describeFailure(failed: Item[], sent: Item[], { message }: Outcome, attempt: Attempt): string {
  const lines = failed
    .slice(0, PROBLEMS_SHOWN)
    .map(({ row }) => `not sent to ${receiverOf(row)}: ${row.problem}`);
  if (failed.length > lines.length)
    lines.push(`and ${failed.length - lines.length} more, in view_etl_job_unsent`);
  const others = sent.length > 0 ? `; ${sent.length} other(s) went to ${namesOf(sent)}` : "";
  return [...lines, `${message}${others}`, `the published file stays; ${remedy(attempt)}`].join("\n");
}
