import { UsageError } from "../../config/errors.ts";
import { addDays, type IsoDate, todayIn } from "../calendar/dates.ts";
import { type JobType, type Period, periodOf, periodsBetween, UNITS } from "../calendar/period.ts";
import { deliversTo, hasDeliveries } from "../export/delivery/deliver-option.ts";
import { exportOptions } from "../export/export-options.ts";
import { cutoffOf } from "../export/prune.ts";
import { fillsLake, isExport, type Job } from "../job-db/jobs.ts";
import { periodStandings, type Standing } from "../job-db/log-history.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { gapsBefore, retryRemarks } from "./catch-up.ts";
import type { RunRequest } from "./execute-run.ts";
import { inputDate, type Invocation } from "./invocation.ts";
import { byPeriod, orderJobs, planTasks } from "./plan.ts";
import type { Task } from "./task.ts";
import { scheduledReview } from "./review.ts";
import { lakeJobs, oneJob, selectJobs } from "./select-jobs.ts";
import { markSendsOnly, periodsToSend } from "./unsent.ts";

export interface RunOptions {
  only?: readonly string[];
  /** First run the recent periods that each export has missed, or that were empty or failed. */
  catchUp?: boolean;
  /** Then publish again the recent periods whose rows have changed. */
  restate?: boolean;
}

/** The run that cron starts: all jobs of one type, for one period. */
export function scheduledRun(period: Period, { only, catchUp, restate = false }: RunOptions): RunRequest {
  return {
    period,
    prunes: true,
    restates: restate,
    delivers: true,
    async plan(run) {
      const jobs = selectJobs(run.jobs, period.jobType, only);
      const exports = jobs.filter(isExport);
      const lake = { period, jobs: jobs.filter(fillsLake) };
      const { batches, unsent, remarks } = await gapsBefore(period, catchUp ? exports : [], run);
      const tasks = await planTasks([lake, ...batches, { period, jobs: exports }], run);
      markSendsOnly(tasks, unsent);
      const others = only?.length
        ? []
        : run.jobs.filter((job) => job.isActive && job.jobType && job.jobType !== period.jobType);
      return {
        tasks,
        remarks,
        noJobs: noJobsMessage(jobs, period),
        review: scheduledReview(exports, others, period, run),
      };
    },
  };
}

export function noJobsMessage(jobs: Job[], { jobType }: Period): string | undefined {
  return jobs.length > 0
    ? undefined
    : `there is no active ${UNITS[jobType]} job; add one with "daybook jobs add"`;
}

export interface BackfillOptions {
  from: IsoDate;
  to: IsoDate;
  only?: readonly string[];
  /** Also run the periods that have succeeded. */
  force?: boolean;
  /** Publish again those of them whose rows have changed. */
  restate?: boolean;
  /** Send each period to the destinations that lack it, also those that are done. */
  deliver?: boolean;
  /** Deliver, and send to these destinations also what they have had. */
  resend?: readonly string[];
}

/** Exports each period in a date range. The log says which are done, since files may have been pruned. */
export function backfillRun(
  jobType: JobType,
  { from, to, only, force, restate = false, resend, ...options }: BackfillOptions,
  zone: string,
): RunRequest {
  if (from > to) throw new UsageError(`--from ${from} is after --to ${to}; swap them`);
  if (resend?.length === 0) throw new UsageError("--resend needs a destination's name, as in --resend bank");
  const resends = resend?.map((name) => name.toLowerCase()) ?? [];
  const deliver = !!options.deliver || resends.length > 0;
  const first = periodOf(jobType, from, zone);
  return {
    period: first,
    prunes: false,
    restates: restate,
    delivers: deliver,
    resends,
    async plan(run) {
      const jobs = selectJobs(run.jobs, jobType, only).filter(isExport);
      const unknown = resends.find((name) => !jobs.some((job) => deliversTo(job, name)));
      if (unknown !== undefined)
        throw new UsageError(
          `--resend names "${unknown}", but none of these jobs has it as "to" in options.deliver`,
        );
      const standings = new Map<Job, Map<IsoDate, Standing>>();
      for (const job of force ? [] : jobs)
        standings.set(job, await periodStandings(run.database, job, first.startDate, to));

      const periods = periodsBetween(jobType, from, to, zone);
      const toExport = periods.flatMap((period) =>
        jobs
          .filter((job) => standings.get(job)?.get(period.startDate) !== "done")
          .map((job) => ({ job, period })),
      );
      const toSend = await periodsToSend(
        deliver && !force ? jobs : [],
        { from: first.startDate, to, which: "all" },
        run,
      );
      // What has changed shows only once the tables are up to date.
      const parents = restate
        ? orderJobs(jobs, run.jobs)
            .map(({ job }) => job)
            .filter(fillsLake)
        : [];
      const tasks = await planTasks(
        [{ period: periods[0] ?? first, jobs: parents }, ...byPeriod([...toExport, ...toSend], run.jobs)],
        run,
      );
      markSendsOnly(tasks, toSend);

      const tried = [...standings.values()].flatMap((ofJob) => [...ofJob.values()]);
      const done = tried.filter((standing) => standing === "done").length;
      const skipped = `${done} job period(s) had succeeded before and were ${restate ? "checked for late data" : toSend.length > 0 ? "not exported again" : "skipped"}; --force runs them again`;
      const remarks = [
        ...(done > 0 ? [skipped] : []),
        ...retryRemarks(tried),
        ...(!deliver && jobs.some(hasDeliveries)
          ? ["a backfill sends nothing; add --deliver to send these periods"]
          : []),
        ...(deliver && resends.length === 0 && (force || done > 0)
          ? ["--deliver sends only what a destination lacks; --resend <destination> sends it again"]
          : []),
        ...jobs.flatMap((job) => pruneWarning(job, tasks, run) ?? []),
      ];
      const review = restate ? { scopes: jobs.map((job) => ({ job, from, to })), restated: jobs } : undefined;
      return { tasks, remarks, noJobs: noJobsMessage(jobs, first), review };
    },
  };
}

/** A warning if the next scheduled run will prune dates that this backfill is about to publish. */
function pruneWarning(job: Job, tasks: Task[], { settings, now }: RunContext): string | undefined {
  const dates = tasks
    .filter((task) => task.job === job && !task.problem && !task.sendsOnly)
    .map(({ period }) => period);
  if (!dates[0]) return undefined;
  const { retention_days: days, keep_last } = exportOptions(job.options, settings);
  const today = todayIn(settings.zone, now);
  // The next scheduled run's input date is the last day of the current period: today, for a daily job.
  const nextInput = periodOf(dates[0].jobType, today, settings.zone).endDate;
  const cutoff = cutoffOf(nextInput, addDays(nextInput, 1), days);
  // That run's own period is one of those that `keep_last` keeps.
  const spared = Math.max(0, keep_last - 1);
  const expiring = dates
    .slice(0, Math.max(0, dates.length - spared))
    .map(({ date }) => date)
    .filter((date) => cutoff && date <= cutoff);
  if (expiring.length === 0) return undefined;
  const span = expiring.length === 1 ? expiring[0] : `${expiring[0]} to ${expiring.at(-1)}`;
  return `${job.tableName}: the next scheduled run will prune ${span} from the store, which keeps ${days} day(s); to keep more, raise RETENTION_DAYS, options.retention_days or options.keep_last`;
}

/** Runs the named load, view and ingest jobs after their parents. With no names, runs all of them. */
export function loadRun(tables: readonly string[], invocation: Invocation): RunRequest {
  const periodFor = (job?: Job) =>
    periodOf(job?.jobType ?? 1, inputDate(undefined, invocation), invocation.settings.zone);
  return {
    period: periodFor(),
    prunes: false,
    restates: false,
    delivers: false,
    async plan(run) {
      const jobs = lakeJobs(tables, run.jobs);
      // A name that two schemas share must not delete from both.
      if (run.load?.flags.delete) for (const name of tables) oneJob(name, jobs);
      const tasks = await planTasks([{ period: periodFor(), jobs }], run);
      // Each job is logged under its own job_type.
      for (const task of tasks) task.period = periodFor(task.job);
      const noJobs = 'there is no active load, view or ingest job; add one with "daybook jobs add"';
      return { tasks, remarks: [], noJobs: jobs.length === 0 ? noJobs : undefined };
    },
  };
}
