import { UsageError } from "../../config/errors.ts";
import { addDays, type IsoDate, todayIn } from "../calendar/dates.ts";
import type { JobType } from "../calendar/job-type.ts";
import { periodOf, periodsBetween } from "../calendar/period.ts";
import { exportOptions } from "../export/export-options.ts";
import { cutoffOf } from "../export/prune.ts";
import { isExport, type Job } from "../job-db/jobs.ts";
import { finishedPeriods } from "../job-db/log-history.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import type { RunRequest } from "./execute-run.ts";
import { planTasks, type Task } from "./plan.ts";
import { noJobsMessage } from "./scheduled-run.ts";
import { selectJobs } from "./select-jobs.ts";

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
