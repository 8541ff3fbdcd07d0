import { endpointUrl } from "../../config/connections.ts";
import type { Settings } from "../../config/settings.ts";
import type { Period } from "../calendar/period.ts";
import { keepClock } from "../job-db/clock.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import type { Resources } from "../support/resources.ts";
import { type Invocation, withCleanUp } from "./invocation.ts";
import { callWebhook, type RunEnding, updateMetrics } from "./notify/notify.ts";
import { openRun } from "./open-run.ts";
import type { Task } from "./plan.ts";
import { preflight } from "./preflight.ts";
import { RunLog } from "./run-log.ts";
import { runTasks, type TaskOptions, type TaskResults } from "./run-tasks.ts";

/** What to run: a nightly run, a backfill or a load. */
export interface RunRequest {
  /** For the log row of a run that cannot start or finds no job. */
  period: Period;
  plan(run: RunContext): Promise<RunPlan>;
  prunes: boolean;
}

export interface RunPlan {
  tasks: Task[];
  /** Notes printed after the run, such as which periods were skipped and why. */
  remarks: string[];
  /** The message when no job was selected. Unset when there are jobs but nothing is left to do. */
  noJobs?: string;
}

export type RunResult = TaskResults & { runId: string; plan: RunPlan };

/** Plans and runs a request. Throws only if the run cannot start, and logs that failure first. */
export function executeRun(
  request: RunRequest,
  invocation: Invocation,
  options: TaskOptions = {},
): Promise<RunResult> {
  const { id, settings, logger } = invocation;
  logger.info(`run ${id}: ${describeSetUp(settings)}`, { run_id: id });
  for (const warning of settings.warnings) logger.warn(warning);
  const log = new RunLog(invocation, request.period);
  const ending: RunEnding = { period: request.period, entries: [], killed: [] };

  const start = async (resources: Resources) => {
    const opened = await openRun(invocation, resources, (database) => log.useDatabase(database));
    const run = { ...opened, prunes: request.prunes };
    await keepClock(run.database, settings, run.now);
    ending.killed = await log.catchUp();
    const plan = await request.plan(run);
    await preflight(plan.tasks, ending.killed, run);
    return { run, plan };
  };

  // Metrics are written while the database is open. The webhook may be slow, so it runs after clean-up.
  return withCleanUp(logger, async (resources) => {
    try {
      const { run, plan } = await start(resources);
      if (plan.noJobs) await log.recordNoJobs(plan.noJobs);
      const { entries, stoppedBy } = await runTasks(plan.tasks, run, log, options);
      Object.assign(ending, { entries, stoppedBy });
      // A signal that arrives between two jobs interrupts neither, so log it in the run's own row.
      const isLogged =
        stoppedBy !== run.signal.reason || entries.some(({ status }) => status === "interrupted");
      if (stoppedBy && !isLogged) await log.recordStop(stoppedBy);
      return { runId: id, plan, entries, stoppedBy };
    } catch (error) {
      ending.stoppedBy = error;
      await log.recordStop(error);
      throw error;
    } finally {
      await updateMetrics(ending, invocation, log.database);
    }
  }).finally(() => callWebhook(ending, invocation));
}

function describeSetUp({ database, store, engine, compat }: Settings): string {
  const databaseName =
    database.type === "folder"
      ? `PGlite ${database.path}`
      : `PostgreSQL ${database.host}:${database.port}/${database.database}`;
  const storeName =
    store.type === "folder" ? `folder ${store.path}` : `${endpointUrl(store)}/${store.bucket}`;
  return `database ${databaseName}, store ${storeName}, engine ${engine}, COMPAT=${compat.name}`;
}
