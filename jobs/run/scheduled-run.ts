import { addDays } from "../calendar/dates.ts";
import { UNITS } from "../calendar/job-type.ts";
import { type Period, periodsBetween } from "../calendar/period.ts";
import { fillsLake, isExport, type Job } from "../job-db/jobs.ts";
import { firstOpenDay } from "../job-db/log-history.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import type { RunRequest } from "./execute-run.ts";
import { type PeriodJobs, planTasks } from "./plan.ts";
import { selectJobs } from "./select-jobs.ts";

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
    const from = await firstOpenDay(database, job, current.startDate);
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
