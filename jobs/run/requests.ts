import { UsageError } from "../../config/errors.ts";
import { addDays, type IsoDate, todayIn } from "../calendar/dates.ts";
import { type JobType, type Period, periodOf, periodsBetween, UNITS } from "../calendar/period.ts";
import { exportOptions } from "../export/export-options.ts";
import { cutoffOf } from "../export/prune.ts";
import { fillsLake, isExport, type Job } from "../job-db/jobs.ts";
import { catchUpStart, finishedPeriods } from "../job-db/log-history.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import type { RunRequest } from "./execute-run.ts";
import { inputDate, type Invocation } from "./invocation.ts";
import { type PeriodJobs, planTasks, type Task } from "./plan.ts";
import { lakeJobs, selectJobs } from "./select-jobs.ts";

export interface RunOptions {
  only?: readonly string[];
  /** First run the periods that each export has missed since its last success. */
  catchUp?: boolean;
}

/** The run that cron starts: all jobs of one type, for one period. */
export function scheduledRun(period: Period, { only, catchUp }: RunOptions): RunRequest {
  return {
    period,
    prunes: true,
    async plan(run) {
      const jobs = selectJobs(run.jobs, period.jobType, only);
      const exports = jobs.filter(isExport);
      const lake = { period, jobs: jobs.filter(fillsLake) };
      const { batches, remarks } = await missedBatches(catchUp ? exports : [], period, run);
      const tasks = await planTasks([lake, ...batches, { period, jobs: exports }], run);
      return { tasks, remarks, noJobs: noJobsMessage(jobs, period) };
    },
  };
}

export function noJobsMessage(jobs: Job[], { jobType }: Period): string | undefined {
  return jobs.length > 0
    ? undefined
    : `there is no active ${UNITS[jobType]} job; add one with "daybook jobs add"`;
}

async function missedBatches(jobs: Job[], current: Period, { database, settings }: RunContext) {
  const byDate = new Map<string, PeriodJobs>();
  const remarks: string[] = [];
  for (const job of jobs) {
    const from = await catchUpStart(database, job, current.startDate);
    const missed = from
      ? periodsBetween(current.jobType, from, addDays(current.startDate, -1), current.zone)
      : [];
    const tooOld = missed.splice(0, Math.max(0, missed.length - settings.catchUpLimit));
    if (tooOld.length > 0) {
      remarks.push(
        `${job.tableName} missed ${tooOld.length} more period(s) than CATCH_UP_LIMIT allows; to fill them, run: ` +
          `daybook backfill ${current.jobType} --from ${from} --to ${tooOld.at(-1)?.endDate}`,
      );
    }
    for (const period of missed) {
      byDate.set(period.date, { period, jobs: [...(byDate.get(period.date)?.jobs ?? []), job] });
    }
  }
  return {
    batches: [...byDate.values()].sort((a, b) => a.period.date.localeCompare(b.period.date)),
    remarks,
  };
}

export interface BackfillOptions {
  from: IsoDate;
  to: IsoDate;
  only?: readonly string[];
  /** Also run the periods that have succeeded. */
  force?: boolean;
}

/** Exports each period in a date range. The log says which are done, since files may have been pruned. */
export function backfillRun(
  jobType: JobType,
  { from, to, only, force }: BackfillOptions,
  zone: string,
): RunRequest {
  if (from > to) throw new UsageError(`--from ${from} is after --to ${to}; swap them`);
  const first = periodOf(jobType, from, zone);
  return {
    period: first,
    prunes: false,
    async plan(run) {
      const jobs = selectJobs(run.jobs, jobType, only).filter(isExport);
      const finished = new Map<Job, Set<IsoDate>>();
      for (const job of force ? [] : jobs)
        finished.set(job, await finishedPeriods(run.database, job, first.startDate, to));

      const batches = periodsBetween(jobType, from, to, zone).map((period) => ({
        period,
        jobs: jobs.filter((job) => !finished.get(job)?.has(period.startDate)),
      }));
      const tasks = await planTasks(batches, run);
      const done = [...finished.values()].reduce((sum, periods) => sum + periods.size, 0);
      const remarks = jobs.flatMap((job) => pruneWarning(job, tasks, run) ?? []);
      if (done > 0)
        remarks.unshift(
          `${done} job period(s) had succeeded before and were skipped; --force runs them again`,
        );
      return { tasks, remarks, noJobs: noJobsMessage(jobs, first) };
    },
  };
}

/** A warning if the next scheduled run will prune dates that this backfill is about to publish. */
function pruneWarning(job: Job, tasks: Task[], { settings, now }: RunContext): string | undefined {
  const dates = tasks.filter((task) => task.job === job && !task.problem).map(({ period }) => period);
  if (!dates[0]) return undefined;
  const days = exportOptions(job.options, settings).retention_days;
  const today = todayIn(settings.zone, now);
  // The next scheduled run's input date is the last day of the current period: today, for a daily job.
  const nextInput = periodOf(dates[0].jobType, today, settings.zone).endDate;
  const cutoff = cutoffOf(nextInput, addDays(nextInput, 1), days);
  const expiring = dates.map(({ date }) => date).filter((date) => cutoff && date <= cutoff);
  if (expiring.length === 0) return undefined;
  const span = expiring.length === 1 ? expiring[0] : `${expiring[0]} to ${expiring.at(-1)}`;
  return `${job.tableName}: the next scheduled run will prune ${span} from the store, which keeps ${days} day(s); to keep more, raise RETENTION_DAYS or options.retention_days`;
}

/** Runs the named load, view and ingest jobs after their parents. With no names, runs all of them. */
export function loadRun(tables: readonly string[], invocation: Invocation): RunRequest {
  const periodFor = (job?: Job) =>
    periodOf(job?.jobType ?? 1, inputDate(undefined, invocation), invocation.settings.zone);
  return {
    period: periodFor(),
    prunes: false,
    async plan(run) {
      const jobs = lakeJobs(tables, run.jobs);
      const tasks = await planTasks([{ period: periodFor(), jobs }], run);
      // Each job is logged under its own job_type.
      for (const task of tasks) task.period = periodFor(task.job);
      const noJobs = 'there is no active load, view or ingest job; add one with "daybook jobs add"';
      return { tasks, remarks: [], noJobs: jobs.length === 0 ? noJobs : undefined };
    },
  };
}
