// An edit is refused for the problems that it would bring in. Those that the table has already never stand in its way.
import { messageOf } from "../../../config/errors.ts";
import { didYouMean } from "../../../config/suggest.ts";
import { periodOf } from "../../calendar/period.ts";
import { type Edit, jobOf, type JobTable } from "../../job-db/job-table.ts";
import { hasName, type Job, jobName } from "../../job-db/jobs.ts";
import { inputDate, type Invocation } from "../../run/invocation.ts";
import { importKind } from "../../run/kinds.ts";
import { findClashes, parentsCalled } from "../../run/plan.ts";
import { readTemplate } from "../../template/read-template.ts";

interface Problem {
  job: Job;
  /** Stays the same for as long as the problem does, although a suggestion in the message may change. */
  key: string;
  message: string;
  /** The same for each member of a cycle, which is told once. */
  cycle?: string;
  /** Switching a parent off for a while is allowed. */
  isWarning?: boolean;
}

/** `shown` are the jobs of `view_etl_job`. */
export async function judgeEdits(edits: Edit[], { rows }: JobTable, shown: Job[], invocation: Invocation) {
  // An active job that a user's view hides is another team's: it does not run here, and its template is elsewhere.
  const shownIds = new Set(shown.map(({ id }) => id));
  const hidden = new Set(rows.flatMap(({ job }) => (job.isActive && !shownIds.has(job.id) ? job.id : [])));
  const asRunHere = (job: Job) => (hidden.has(job.id) ? { ...job, isActive: false } : job);

  const before = new Map(rows.map(({ job }) => [job.id, asRunHere(job)]));
  const after = new Map(before);
  const edited = new Set<string>();
  for (const [index, { row, values }] of edits.entries()) {
    // A new job has no id yet by which a message could name it.
    const id = row?.job.id ?? `"${jobName(jobOf(values ?? {}))}", also new,`;
    edited.add(id);
    if (values) after.set(row ? id : `new ${index}`, asRunHere(jobOf({ ...row?.values, ...values, id })));
    else after.delete(id);
  }

  const problemsOf = async (jobs: Job[], earlier: Job[]) => {
    const problems = [...parentProblems(jobs, earlier)];
    for (const [job, message] of findClashes(jobs, invocation.settings))
      problems.push({ job, key: "clash", message });
    for (const job of jobs.filter(({ id }) => edited.has(id)))
      for (const message of await rowProblems(job, invocation)) problems.push({ job, key: message, message });
    return problems;
  };
  const identity = ({ job, key }: Problem) => `${job.id} ${key}`;
  const known = new Set((await problemsOf([...before.values()], [])).map(identity));

  const errors = new Map<string, string>();
  const warnings: string[] = [];
  for (const problem of await problemsOf([...after.values()], [...before.values()])) {
    const { job, message, isWarning, cycle } = problem;
    const line = `${jobName(job)}: ${message}`;
    if (known.has(identity(problem))) {
      if (edited.has(job.id)) warnings.push(`${jobName(job)}, as before: ${message}`);
    } else if (isWarning) warnings.push(line);
    else if (!errors.has(cycle ?? line)) errors.set(cycle ?? line, line);
  }
  return { errors: [...errors.values()], warnings };
}

/** What a run would refuse in the row itself. The job's own kind judges its options. */
export async function rowProblems(job: Job, invocation: Invocation): Promise<string[]> {
  const { settings } = invocation;
  const problems = job.jobType ? [] : ["job_type must be day, week, month, quarter or year, or 1 to 5"];
  const note = (error: unknown) => void problems.push(...messageOf(error).split("\n"));
  const kind = await importKind(job.kind).catch(note);
  const period = periodOf(job.jobType ?? 1, inputDate(undefined, invocation), settings.zone);
  for (const test of [
    () => kind?.plan(job, period, settings),
    () => kind?.render && job.isActive && readTemplate(job.sqlPath, settings.home),
  ]) {
    try {
      test();
    } catch (error) {
      note(error);
    }
  }
  return problems;
}

/** Each name in a `depends_on` that is no job, is disabled, or leads back. `earlier` are the jobs before the edit. */
export function* parentProblems(jobs: Job[], earlier: Job[] = []): Generator<Problem> {
  const links = new Map(jobs.map((job) => [job, job.dependsOn.map((name) => linkOf(name, job, jobs))]));
  const parentsOf = (job: Job) => links.get(job)?.flatMap(({ running }) => running) ?? [];

  for (const [job, own] of links) {
    for (const { name, named, running } of own) {
      const isGone =
        named.every((each) => each === job) && earlier.some((old) => old.id !== job.id && hasName(old, name));
      if (named.length === 0 || isGone) {
        const message = isGone
          ? `depends_on names "${name}", which would be gone; take it out of depends_on first, or remove both jobs together`
          : `depends_on names "${name}", which is no job${didYouMean(name, jobs.map(jobName)) || "; add that job first"}`;
        yield { job, key: `link ${name}`, message };
        continue;
      }
      const ring = pathTo(job, running, parentsOf);
      if (ring) {
        const names = [job, ...ring].map(jobName).join(" -> ");
        const cycle = ring
          .map(({ id }) => id)
          .sort()
          .join();
        yield {
          job,
          key: `link ${name}`,
          cycle,
          message: `depends_on forms a cycle, ${names}; remove one of its links`,
        };
      } else if (job.isActive && running.length === 0) {
        const message = `depends_on names "${name}", which is disabled, so this job fails until that one is enabled`;
        yield { job, key: `disabled ${name}`, message, isWarning: true };
      }
    }
  }
}

/** `running` are the parents that a run would find, if the child were active. */
function linkOf(name: string, child: Job, jobs: Job[]) {
  const named = jobs.filter((job) => hasName(job, name));
  const active = named.filter((job) => job.isActive && job !== child);
  // A job that shares its name with a disabled parent does not mean itself.
  const means =
    active.length === 0 && named.length > 1 ? [] : named.filter((job) => job.isActive || job === child);
  return { name, named, running: parentsCalled(name, child, means) };
}

/** The shortest way from one of `starts` to `goal`, both included. */
function pathTo(goal: Job, starts: Job[], parentsOf: (job: Job) => Job[]): Job[] | undefined {
  const paths = new Map(starts.map((start) => [start, [start]]));
  for (const [job, path] of paths) {
    if (job === goal) return path;
    for (const parent of parentsOf(job)) if (!paths.has(parent)) paths.set(parent, [...path, parent]);
  }
  return undefined;
}
