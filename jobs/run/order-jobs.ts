import { didYouMean } from "../../config/suggest.ts";
import { fillsLake, isCalled, isExport, type Job, jobName } from "../job-db/jobs.ts";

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
function parentsCalled(name: string, child: Job, active: Job[]): Job[] {
  const named = active.filter((job) => isCalled(job, name));
  const others = named.filter((job) => job !== child && (isExport(child) || fillsLake(job)));
  return others.length > 0 ? others : named;
}

function refuseCycle(members: OrderedJob[]): void {
  const names = members.map(({ job }) => jobName(job));
  const problem = `depends_on forms a cycle, ${[...names, names[0]].join(" -> ")}; remove one of its links`;
  for (const member of members) member.problem = problem;
}
