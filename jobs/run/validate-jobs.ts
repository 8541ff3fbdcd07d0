import { messageOf } from "../../config/errors.ts";
import type { IsoDate } from "../calendar/dates.ts";
import { JOB_TYPES, type JobType, periodOf, UNITS } from "../calendar/period.ts";
import { fillsLake, isExport, type Job } from "../job-db/jobs.ts";
import { type Attempt, JobError, type RunContext } from "../job-kind/job-kind.ts";
import { withUnloggedAttempt } from "../job-kind/unlogged-attempt.ts";
import { withDeadline } from "../support/retry.ts";
import { importKind } from "./kinds.ts";
import { planTasks } from "./plan.ts";
import type { Task } from "./task.ts";
import { selectJobs } from "./select-jobs.ts";

const FORESIGHT_MS = 5000;

export interface Findings {
  job: Job;
  errors: string[];
  warnings: string[];
}

/** Plans, renders and binds every active job, or those of one type, and gathers all that is wrong. */
export async function validateJobs(
  jobType: JobType | undefined,
  date: IsoDate,
  run: RunContext,
): Promise<Findings[]> {
  const batches = (jobType ? [jobType] : JOB_TYPES).map((type) => ({
    period: periodOf(type, date, run.settings.zone),
    jobs: selectJobs(run.jobs, type),
  }));
  const all: Findings[] = run.jobs
    .filter((job) => job.isActive && !job.jobType)
    .map((job) => ({ job, errors: ["job_type is not 1 to 5, so no run selects this job"], warnings: [] }));

  // Validate lake jobs first: that gives tables not yet loaded a schema for their readers to bind to.
  const lakeFirst = batches.map(({ period, jobs }) => ({
    period,
    jobs: jobs.filter(fillsLake),
  }));
  for (const task of await planTasks([...lakeFirst, ...batches], run)) {
    run.signal.throwIfAborted();
    const errors = [task.problem, clashAcrossTypes(task.job, run.jobs)].filter(
      (error) => error !== undefined,
    );
    const findings: Findings = { job: task.job, errors, warnings: [] };
    // `output` is unset when planning failed, as with invalid options. `task.problem` already says why.
    if (task.output) await validate(task, run, findings);
    all.push(findings);
  }
  return all;
}

function validate(task: Task, run: RunContext, { errors, warnings }: Findings): Promise<void> {
  return withUnloggedAttempt(task, run, async (attempt) => {
    try {
      await (await importKind(task.job.kind)).validate(Object.assign(attempt, { isCheck: true }));
    } catch (error) {
      errors.push(`${error instanceof JobError ? `${error.step}: ` : ""}${messageOf(error)}`);
    }
    warnings.push(...attempt.notes.warnings, ...(await foresee(task, run)));
  });
}

/** Warnings of what a scheduled run of the task would delete. */
export async function foresee(task: Task, run: RunContext): Promise<string[]> {
  // Someone is waiting for the answer, and the store may be out of reach from here.
  const look = async (attempt: Attempt) => (await importKind(task.job.kind)).foresee?.(attempt);
  const looking = withDeadline(FORESIGHT_MS, () => withUnloggedAttempt(task, run, look));
  return (
    (await looking.catch((error: unknown) => [`cannot tell what a run would prune: ${messageOf(error)}`])) ??
    []
  );
}

/** Exports with one name and different job types collide when both run for a date, as at a month's end. */
function clashAcrossTypes(job: Job, all: Job[]): string | undefined {
  const sharesName = (other: Job) => other.isActive && isExport(other) && other.tableName === job.tableName;
  const other = sharesName(job) && all.find((each) => sharesName(each) && each.jobType !== job.jobType);
  if (!other || !other.jobType) return undefined;
  return `job ${other.id} (${UNITS[other.jobType]}) has the same table_name and would share its folder; rename one`;
}
