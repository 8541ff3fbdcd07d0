import { randomUUID } from "node:crypto";
import { periodOf } from "../calendar/period.ts";
import type { Job } from "../job-db/jobs.ts";
import type { Attempt, JobKind, RunContext } from "../job-kind/job-kind.ts";
import { inputDate, withCleanUp } from "./invocation.ts";
import { importKind } from "./kinds.ts";
import type { Task } from "./plan.ts";

/** Runs `work` on a job's table without logging an attempt, for commands such as `reset` and `maintain`. */
export function withTable<T>(job: Job, run: RunContext, work: (attempt: Attempt) => Promise<T>): Promise<T> {
  const period = periodOf(job.jobType ?? 1, inputDate(undefined, run), run.settings.zone);
  return withUnloggedAttempt({ job, period }, run, (_, attempt) => work(attempt));
}

/** Runs `work` with an attempt that is not written to `etl_job_log`, for commands such as `check`. */
export function withUnloggedAttempt<T>(
  { job, period }: Pick<Task, "job" | "period">,
  run: RunContext,
  work: (kind: JobKind, attempt: Attempt) => Promise<T>,
): Promise<T> {
  return withCleanUp(run.logger, async (resources) => {
    const notes = { warnings: [], details: {} };
    return work(await importKind(job.kind), { id: randomUUID(), job, period, run, resources, notes });
  });
}
