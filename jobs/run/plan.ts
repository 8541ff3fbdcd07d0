import { messageOf } from "../../config/errors.ts";
import type { Settings } from "../../config/settings.ts";
import { didYouMean } from "../../config/suggest.ts";
import type { Period } from "../calendar/period.ts";
import { fillsLake, hasName, isExport, type Job, jobName } from "../job-db/jobs.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { lakeNameOf } from "../table-writer/lake-name.ts";
import { withInferredParents } from "./infer-parents.ts";
import type { Task } from "./task.ts";
import { importKind } from "./kinds.ts";

export interface PeriodJobs {
  period: Period;
  jobs: Job[];
}

/** Oldest first, and each period's jobs in the order of `all`. */
export function byPeriod(wanted: Pick<Task, "job" | "period">[], all: Job[]): PeriodJobs[] {
  const batches = new Map<string, PeriodJobs>();
  for (const { job, period } of wanted.toSorted((a, b) => all.indexOf(a.job) - all.indexOf(b.job)))
    batches.set(period.date, { period, jobs: [...(batches.get(period.date)?.jobs ?? []), job] });
  return [...batches.values()].sort((a, b) => a.period.date.localeCompare(b.period.date));
}

/**
 * Plans an export once per period, and a load, view or ingest job only once, before its dependants.
 * `done` are the tasks of this run that have been carried out already.
 */
export async function planTasks(batches: PeriodJobs[], run: RunContext, done: Task[] = []): Promise<Task[]> {
  const tasks: Task[] = [];
  const lakeTasks = new Map(done.filter(({ job }) => fillsLake(job)).map((task) => [task.job, task]));
  const clashes = findClashes(run.jobs, run.settings);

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
  return withInferredParents(tasks, [...lakeTasks.values()], run);
}

/** Finds the active jobs that would overwrite the file or the table of an earlier one. */
export function findClashes(all: Job[], settings: Settings): Map<Job, string> {
  const writers = new Map<string, Job>();
  const clashes = new Map<Job, string>();
  for (const job of all.filter(({ isActive }) => isActive)) {
    const target = isExport(job) ? `${job.jobType}/${job.tableName}` : tableOf(job, settings);
    const first = writers.get(target);
    const clash = isExport(job)
      ? "has the same table_name and would share its folder"
      : `fills ${target} too, and each would overwrite the other's rows`;
    if (!first) writers.set(target, job);
    else clashes.set(job, `job ${first.id} ${clash}; rename or disable one`);
  }
  return clashes;
}

/** A job whose names are wrong fails by itself, and clashes with none. */
function tableOf(job: Job, settings: Settings): string {
  try {
    return lakeNameOf(job, settings).id;
  } catch {
    return job.id;
  }
}

export interface OrderedJob {
  job: Job;
  /** The jobs in its `depends_on` that are part of this run. */
  parents: Job[];
  /** What is wrong with its `depends_on`: an unknown name or a cycle. */
  problem?: string;
}

/**
 * Sorts parents before their children, and keeps `id` order otherwise.
 * A load, view or ingest parent is added even if it was not selected; an export parent is not.
 */
export function orderJobs(selected: Job[], all: Job[]): OrderedJob[] {
  const active = all.filter((job) => job.isActive);
  const ordered = new Map<Job, OrderedJob>();
  const path: OrderedJob[] = [];

  const visit = (job: Job): void => {
    if (ordered.has(job)) return;
    const start = path.findIndex((entry) => entry.job === job);
    if (start >= 0) return refuseCycle(path.slice(start));

    const entry: OrderedJob = { job, parents: [] };
    path.push(entry);
    for (const name of job.dependsOn) {
      const named = parentsCalled(name, job, active);
      if (named.length === 0) {
        const hint =
          didYouMean(name, active.map(jobName)) || "; enable that job, or take it out of depends_on";
        entry.problem ??= `depends_on names "${name}", which is no active job${hint}`;
      }
      entry.parents.push(...named.filter((parent) => fillsLake(parent) || selected.includes(parent)));
    }
    entry.parents.forEach(visit);
    path.pop();
    ordered.set(job, entry);
  };
  selected.forEach(visit);
  return [...ordered.values()];
}

/** Resolves a `depends_on` name. If an export and the load that feeds it share it, it means the load. */
export function parentsCalled(name: string, child: Job, active: Job[]): Job[] {
  const named = active.filter((job) => hasName(job, name));
  const others = named.filter((job) => job !== child && (isExport(child) || fillsLake(job)));
  return others.length > 0 ? others : named;
}

function refuseCycle(members: OrderedJob[]): void {
  const names = members.map(({ job }) => jobName(job));
  const problem = `depends_on forms a cycle, ${[...names, names[0]].join(" -> ")}; remove one of its links`;
  for (const member of members) member.problem = problem;
}
