import { messageOf } from "../../config/errors.ts";
import type { Period } from "../calendar/period.ts";
import { isExport, type Job } from "../job-db/jobs.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { importKind } from "./kinds.ts";
import { orderJobs } from "./order-jobs.ts";

/** One job for one period. A plan is a list of tasks in running order, which `--dry-run` prints. */
export interface Task {
  job: Job;
  period: Period;
  /** The parent tasks. If one fails, this task is skipped. */
  after: Task[];
  /** Where the result will go. */
  output?: string;
  /** What is wrong with the job's row. Such a task fails without running. */
  problem?: string;
}

export interface PeriodJobs {
  period: Period;
  jobs: Job[];
}

/** Plans an export once per period, and a load, view or ingest job only once, before its dependants. */
export async function planTasks(
  batches: PeriodJobs[],
  run: Pick<RunContext, "jobs" | "settings">,
): Promise<Task[]> {
  const tasks: Task[] = [];
  const lakeTasks = new Map<Job, Task>();
  const clashes = folderClashes(run.jobs);

  for (const { period, jobs } of batches) {
    const exportTasks = new Map<Job, Task>();
    for (const { job, parents, problem } of orderJobs(jobs, run.jobs)) {
      if (lakeTasks.has(job)) continue;
      const after = parents.flatMap((parent) => lakeTasks.get(parent) ?? exportTasks.get(parent) ?? []);
      const task: Task = { job, period, after, problem };
      try {
        task.output = (await importKind(job.kind)).plan(job, period, run.settings);
      } catch (error) {
        task.problem = [problem, messageOf(error)].filter(Boolean).join("\n");
      }
      task.problem ??= clashes.get(job);
      (isExport(job) ? exportTasks : lakeTasks).set(job, task);
      tasks.push(task);
    }
  }
  return tasks;
}

/** Finds active exports with the same name and job type, which would overwrite each other's file. */
function folderClashes(all: Job[]): Map<Job, string> {
  const writers = new Map<string, Job>();
  const clashes = new Map<Job, string>();
  for (const job of all.filter((job) => job.isActive && isExport(job))) {
    const folder = `${job.jobType}/${job.tableName}`;
    const first = writers.get(folder);
    if (!first) writers.set(folder, job);
    else
      clashes.set(
        job,
        `job ${first.id} has the same table_name and would share its folder; rename or disable one`,
      );
  }
  return clashes;
}
