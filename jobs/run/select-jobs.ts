import { UsageError } from "../../config/errors.ts";
import { didYouMean } from "../../config/suggest.ts";
import { type JobType, UNITS } from "../calendar/period.ts";
import { fillsLake, hasName, type Job, jobName } from "../job-db/jobs.ts";

/** The code of a mistyped name, which the status views do not count as a failure. */
export const NO_SUCH_JOB = "NO_SUCH_JOB";

/** The active jobs of a type; with `only`, just those named. */
export function selectJobs(all: Job[], jobType: JobType, only: readonly string[] = []): Job[] {
  const active = all.filter((job) => job.isActive && job.jobType === jobType);
  return only.length === 0 ? active : jobsNamed(only, active, `active ${UNITS[jobType]} job`);
}

/** The jobs with these names, in the order of `jobs`. Throws on an unknown name. */
export function jobsNamed(names: readonly string[], jobs: Job[], what: string): Job[] {
  const unknown = names.find((name) => !jobs.some((job) => hasName(job, name)));
  if (unknown === undefined) return jobs.filter((job) => names.some((name) => hasName(job, name)));
  const hint = didYouMean(unknown, new Set(jobs.map(jobName))) || '; "daybook jobs list" shows them all';
  throw Object.assign(new UsageError(`there is no ${what} named "${unknown}"${hint}`), { code: NO_SUCH_JOB });
}

/** The job with this id, or all with this name. Where `2` could be either, `id:2` and `name:2` say which. */
export function jobsWith(idOrName: string, jobs: Job[]): Job[] {
  const job = jobs.find(({ id }) => id === idOrName || `id:${id}` === idOrName);
  const named = jobs.filter((each) => hasName(each, idOrName));
  if (!job) return named.length > 0 ? named : jobsNamed([idOrName.replace(/^name:/, "")], jobs, "job");
  const other = named.find((each) => each !== job);
  if (!other) return [job];
  throw new UsageError(
    `"${idOrName}" is both the id of ${jobName(job)} and the name of job ${other.id}; write id:${job.id} or name:${idOrName}`,
  );
}

/** The one job with this id or name. */
export function oneJob(idOrName: string, jobs: Job[]): Job {
  const [job, ...others] = jobsWith(idOrName, jobs);
  if (job && others.length === 0) return job;
  const ids = [job, ...others].map((each) => each?.id).join(", ");
  throw new UsageError(`several jobs are named "${idOrName}"; give one of their ids: ${ids}`);
}

/** The named jobs and all that `depends_on` connects to them, transitively and in both directions. */
export function pipelineOf(named: Job[], all: Job[]): Job[] {
  const reads = (child: Job, parent: Job) => child.dependsOn.some((name) => hasName(parent, name));
  const found = new Set(named);
  for (const job of found) {
    for (const other of all) if (reads(job, other) || reads(other, job)) found.add(other);
  }
  return all.filter((job) => found.has(job));
}

/** The active load, view and ingest jobs with these names, or all of them. */
export function lakeJobs(names: readonly string[], all: Job[]): Job[] {
  const active = all.filter((job) => job.isActive && fillsLake(job));
  return names.length === 0 ? active : jobsNamed(names, active, "active load, view or ingest job");
}
