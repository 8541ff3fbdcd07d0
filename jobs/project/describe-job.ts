import { messageOf } from "../../config/errors.ts";
import type { Period } from "../calendar/period.ts";
import { isExport, type Job } from "../job-db/jobs.ts";
import type { Attempt, RunContext } from "../job-kind/job-kind.ts";
import { readsOfJob } from "../job-kind/open-session.ts";
import { withUnloggedAttempt } from "../job-kind/unlogged-attempt.ts";
import { importKind } from "../run/kinds.ts";
import { fullName } from "../sources/catalog.ts";
import { parentProblems, rowProblems } from "./edit-jobs/judge-edits.ts";
import { optionDefaults } from "./option-defaults.ts";

export interface JobDescription {
  defaults: [string, unknown][];
  reads: string[];
  writes: string[];
  problems: string[];
}

/** What a job would do for a period. It asks no catalog, and tells what it can of a broken job. */
export async function describeJob(
  job: Job,
  all: Job[],
  period: Period,
  run: RunContext,
): Promise<JobDescription> {
  const ofParents = [...parentProblems(all)].filter((problem) => problem.job.id === job.id);
  const problems = new Set([...(await rowProblems(job, run)), ...ofParents.map(({ message }) => message)]);
  const orNothing = <T>(work: Promise<T[]>) =>
    work.catch((error: unknown): T[] => {
      run.signal.throwIfAborted();
      for (const line of messageOf(error).split("\n")) problems.add(line);
      return [];
    });

  const writes = await orNothing(placesWritten(job, period, run));
  if (writes.length === 0) return { defaults: [], reads: [], writes, problems: [...problems] };
  const defaults = await optionDefaults(job, period, run.settings);
  const reads = await orNothing(withUnloggedAttempt({ job, period }, run, sourcesRead));
  return { defaults, reads, writes, problems: [...problems] };
}

async function placesWritten(job: Job, period: Period, { settings, store, mirror }: RunContext) {
  const output = (await importKind(job.kind)).plan(job, period, settings);
  if (!isExport(job)) return [output];
  const key = output.slice(store.locate(settings.outputPrefix + job.tableName).length - job.tableName.length);
  const { deliver = [] } = job.options as { deliver?: { to: string }[] };
  return [output, mirror.locate(key), ...new Set(deliver.map(({ to }) => `the destination ${to}`))];
}

async function sourcesRead(attempt: Attempt): Promise<string[]> {
  const { job, run } = attempt;
  const kind = await importKind(job.kind);
  if (!kind.render) {
    const { source = "", path, locations } = job.options as Record<string, string | undefined>;
    return [`${source}: ${path ?? locations}`];
  }
  const { dimensions } = run.engines.duckdb.catalogs;
  const names: string[] = [];
  for (const script of [await kind.render(attempt), await kind.gate?.(job, run.settings)?.source(attempt)]) {
    if (!script) continue;
    const { viewNames, tables, shortNames, files, hasUnknown } = await readsOfJob(script, run);
    for (const name of [...tables, ...shortNames].map(({ parts }) => parts.join("."))) {
      const dimension = dimensions.tables.find(({ shortName }) => shortName === name.toLowerCase());
      names.push(dimension ? fullName(dimension.source) : name);
    }
    names.push(...viewNames.map((name) => `${name} (a view)`), ...files);
    if (hasUnknown) names.push("(perhaps more, which its SQL does not show)");
  }
  return [...new Set(names)];
}
