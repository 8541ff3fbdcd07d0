import { periodOf } from "../calendar/period.ts";
import { Engines } from "../engine/engines.ts";
import type { Database } from "../job-db/database.ts";
import { type Job, readJobs } from "../job-db/jobs.ts";
import { openDatabase } from "../job-db/open-database.ts";
import type { Attempt, RunContext } from "../job-kind/job-kind.ts";
import { withUnloggedAttempt } from "../job-kind/unlogged-attempt.ts";
import { openMirror, openStore } from "../object-store/open-store.ts";
import { type Resources, withCleanUp } from "../support/resources.ts";
import { openStagingFolder } from "../support/staging-folder.ts";
import { inputDate, type Invocation } from "./invocation.ts";

/** Opens the database, store and engines. `onDatabase` fires early, so a later failure can be logged. */
export async function openRun(
  invocation: Invocation,
  resources: Resources,
  { onDatabase, parallel }: { onDatabase?: (database: Database) => void; parallel?: number } = {},
): Promise<RunContext> {
  const { id, settings, logger, signal } = invocation;
  // The engine starts, and the store's client loads, while the database connects.
  const opening = openStore(settings);
  const startEngines = async () => {
    const stagingDir = resources.add(await openStagingFolder(settings.stagingDir, id)).path;
    resources.defer(async () => (await opening).close());
    return {
      stagingDir,
      engines: resources.add(new Engines({ settings, logger, stagingDir, parallel, store: () => opening })),
    };
  };
  const connect = async () => {
    const database = resources.add(await openDatabase(settings, logger, signal));
    onDatabase?.(database);
    return database;
  };
  const [starting, connecting] = [startEngines(), connect()];
  await Promise.allSettled([starting, connecting, opening]);

  const database = await connecting;
  const run: RunContext = {
    ...invocation,
    ...(await starting),
    database,
    jobs: await readJobs(database),
    store: await opening,
    mirror: openMirror(settings),
    prunes: true,
    restates: false,
    delivers: false,
    resends: [],
    published: new Set(),
  };
  const hasNewJobs = run.jobs.length === 0 && (await invocation.onNoJobs?.(run));
  return hasNewJobs ? { ...run, jobs: await readJobs(database) } : run;
}

/** For commands that look at jobs without running them: nothing is logged to `etl_job_log`. */
export function withRun<T>(invocation: Invocation, work: (run: RunContext) => Promise<T>): Promise<T> {
  return withCleanUp(invocation.logger, async (resources) => work(await openRun(invocation, resources)));
}

/** For commands that need the job database alone. */
export function withDatabase<T>(
  { settings, logger, signal }: Invocation,
  work: (database: Database) => Promise<T>,
) {
  return withCleanUp(logger, async (resources) =>
    work(resources.add(await openDatabase(settings, logger, signal))),
  );
}

/** Runs `work` on a job's table without logging an attempt, for commands such as `reset` and `maintain`. */
export function withTable<T>(job: Job, run: RunContext, work: (attempt: Attempt) => Promise<T>): Promise<T> {
  const period = periodOf(job.jobType ?? 1, inputDate(undefined, run), run.settings.zone);
  return withUnloggedAttempt({ job, period }, run, work);
}
