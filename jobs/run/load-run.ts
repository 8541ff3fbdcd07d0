import { periodOf } from "../calendar/period.ts";
import type { Job } from "../job-db/jobs.ts";
import type { RunRequest } from "./execute-run.ts";
import { inputDate, type Invocation } from "./invocation.ts";
import { planTasks } from "./plan.ts";
import { lakeJobs } from "./select-jobs.ts";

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
