// The end of a run: it looks back for published periods whose data has changed, and with --restate runs them again.
import { addDays } from "../calendar/dates.ts";
import { type Period, periodOf } from "../calendar/period.ts";
import { lookBack, mayDiffer, type PastPeriod, pastPeriods } from "../export/freshness/look-back.ts";
import { clockOf } from "../job-db/clock.ts";
import { readStale, type StalePeriod } from "../job-db/job-status.ts";
import { isExport, type Job } from "../job-db/jobs.ts";
import type { Scope } from "../job-db/publications.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { byPeriod, planTasks } from "./plan.ts";
import type { Task } from "./task.ts";
import { keyOf } from "./unsent.ts";

export interface Review {
  scopes: Scope[];
  /** The jobs whose periods may be published again. */
  restated: Job[];
}

/** What a scheduled run looks back over. `others` are the exports of other types, so that a month need not wait for the next. */
export function scheduledReview(own: Job[], others: Job[], period: Period, run: RunContext): Review {
  const days = run.settings.restateDays;
  const previous = periodOf(period.jobType, addDays(period.startDate, -1), period.zone);
  const [from = ""] = [addDays(period.startDate, -days), previous.startDate].sort();
  const to = period.endDate;
  // A range that ends before it starts holds no period. Those found stale earlier can still be mended.
  const scopes: Scope[] = own.map((job) => ({
    job,
    from: days > 0 ? from : addDays(to, 400),
    to,
    withAllStale: true,
  }));
  if (days > 0) scopes.push(...others.filter(isExport).map((job) => ({ job, from: addDays(to, -days), to })));
  return { scopes: days > 0 || run.restates ? scopes : [], restated: run.restates ? own : [] };
}

/** Looks back after `done`. `found` are the periods that have turned stale, and `tasks` those that restate. */
export async function review({ scopes, restated }: Review, done: Task[], run: RunContext) {
  const past = await pastPeriods(scopes, run);
  const mayRestate = restatable(restated, done);
  const { stale, unsure } = await lookBack(past, mayRestate, run);
  const due = past.filter(
    (each) => mayRestate(each) && (mayDiffer(each.record) || stale.includes(each) || unsure.includes(each)),
  );
  return { found: stale, tasks: await restatements(due, done, run) };
}

/** For `--dry-run`: what is known to need restating without looking at any table. */
export async function knownRestatements(
  { scopes, restated }: Review,
  planned: Task[],
  run: RunContext,
): Promise<Task[]> {
  const past = restated.length > 0 ? await pastPeriods(scopes, run) : [];
  const due = past.filter(restatable(restated, planned)).filter(({ record }) => mayDiffer(record));
  return restatements(due, planned, run);
}

/** The stale periods of these jobs, and among them those that this run has found. */
export async function stalePeriods(
  { scopes }: Review,
  found: PastPeriod[],
  { database, settings, now }: RunContext,
) {
  const rows = scopes.length > 0 ? await readStale(database, clockOf(settings, now)) : [];
  const all = rows.filter(({ job_id }) => scopes.some(({ job }) => job.id === job_id));
  const isNew = (row: StalePeriod) =>
    found.some(({ job, period }) => job.id === row.job_id && period.date === row.input_date);
  return { all, found: all.filter(isNew) };
}

/** A period that this run has just tried is not tried again. */
function restatable(restated: Job[], done: Task[]): (each: PastPeriod) => boolean {
  const tried = new Set(done.filter(({ sendsOnly }) => !sendsOnly).map(keyOf));
  return (each) => restated.includes(each.job) && !tried.has(keyOf(each));
}

async function restatements(due: PastPeriod[], done: Task[], run: RunContext): Promise<Task[]> {
  if (due.length === 0) return [];
  const tasks = await planTasks(byPeriod(due, run.jobs), run, done);
  for (const task of tasks) task.isRestatement = true;
  return tasks;
}
