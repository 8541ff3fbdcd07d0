import { endpointUrl } from "../../config/connections.ts";
import { codeOf, messageOf } from "../../config/errors.ts";
import type { Settings } from "../../config/settings.ts";
import { type Period, periodOf } from "../calendar/period.ts";
import { saveClock } from "../job-db/clock.ts";
import type { StalePeriod } from "../job-db/job-status.ts";
import { isExport } from "../job-db/jobs.ts";
import type { LogEntry } from "../job-db/log-entry.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { type Resources, withCleanUp } from "../support/resources.ts";
import { untilAborted } from "../support/retry.ts";
import type { Invocation } from "./invocation.ts";
import { importKind } from "./kinds.ts";
import { callWebhook, type RunSummary, updateMetrics } from "./notify/notify.ts";
import { openRun } from "./open-run.ts";
import type { Task } from "./task.ts";
import { review, type Review, stalePeriods } from "./review.ts";
import { RunLog } from "./run-log.ts";
import { type TaskOptions, type TaskResults, TaskRunner } from "./run-tasks.ts";
import { NO_SUCH_JOB } from "./select-jobs.ts";

/** What to run: a nightly run, a backfill or a load. */
export interface RunRequest {
  /** For the log row of a run that cannot start or finds no job. */
  period: Period;
  plan(run: RunContext): Promise<RunPlan>;
  prunes: boolean;
  restates: boolean;
  delivers: boolean;
  resends?: readonly string[];
}

export interface RunPlan {
  tasks: Task[];
  /** Notes printed after the run, such as which periods were skipped and why. */
  remarks: string[];
  /** The message when no job was selected. Unset when there are jobs but nothing is left to do. */
  noJobs?: string;
  /** The published periods to check for late data once the tasks are done. */
  review?: Review;
}

export type RunResult = TaskResults & { runId: string; plan: RunPlan; stale: StalePeriod[] };

/** Plans and runs a request. Throws only if the run cannot start or look back, and logs that failure first. */
export function executeRun(
  request: RunRequest,
  invocation: Invocation,
  options: TaskOptions = {},
): Promise<RunResult> {
  const { id, settings, logger } = invocation;
  logger.info(`run ${id}: ${describeSetUp(settings)}`, { run_id: id });
  for (const warning of settings.warnings) logger.warn(warning);
  const log = new RunLog(invocation, request.period);
  const summary: RunSummary = { period: request.period, entries: [], killed: [], stale: [] };

  const start = async (resources: Resources) => {
    const opened = await openRun(invocation, resources, {
      onDatabase: (database) => log.useDatabase(database),
      parallel: options.parallel,
    });
    const { prunes, restates, delivers, resends = [] } = request;
    const run = { ...opened, prunes, restates, delivers, resends };
    await saveClock(run.database, settings, run.now);
    summary.killed = await log.catchUp();
    const plan = await request.plan(run);
    await preflight(plan.tasks, summary.killed, run);
    return { run, plan };
  };

  // Metrics are written while the database is open. The webhook may be slow, so it runs after clean-up.
  return withCleanUp(logger, async (resources) => {
    try {
      const { run, plan } = await start(resources);
      if (plan.noJobs) await log.recordNoJobs(plan.noJobs);
      const runner = new TaskRunner(run, log, options);
      const carryOut = async (tasks: Task[]) => Object.assign(summary, await runner.carryOut(tasks));
      // What --restate may be about to replace is not sent before it has looked.
      const later = plan.tasks.filter(({ sendsOnly }) => sendsOnly && run.restates);
      plan.tasks = plan.tasks.filter((task) => !later.includes(task));
      let { entries, stoppedBy } = await carryOut(plan.tasks);
      let stale: StalePeriod[] = [];
      if (plan.review && !stoppedBy) {
        const { found, tasks } = await review(plan.review, plan.tasks, run);
        plan.tasks.push(...tasks);
        if (tasks.length > 0) ({ entries, stoppedBy } = await carryOut(tasks));
        const left = later.filter((task) => !entries.some((entry) => hasRestated(entry, task)));
        plan.tasks.push(...left);
        if (left.length > 0 && !stoppedBy) ({ entries, stoppedBy } = await carryOut(left));
        if (!stoppedBy) ({ all: stale, found: summary.stale } = await stalePeriods(plan.review, found, run));
      }
      // A signal that arrives between two jobs interrupts neither, so log it in the run's own row.
      const isLogged =
        stoppedBy !== run.signal.reason || entries.some(({ status }) => status === "interrupted");
      if (stoppedBy && !isLogged) await log.recordStop(stoppedBy);
      return { runId: id, plan, entries, stoppedBy, stale };
    } catch (error) {
      summary.stoppedBy = error;
      await log.recordStop(error);
      throw error;
    } finally {
      // A mistyped name says nothing of how the jobs stand.
      if (codeOf(summary.stoppedBy) !== NO_SUCH_JOB) await updateMetrics(summary, invocation, log.database);
    }
  }).finally(() => callWebhook(summary, invocation));
}

/** Whether an attempt has published a task's period anew, or has failed to. */
function hasRestated(entry: LogEntry, { job, period }: Task): boolean {
  const isSame =
    entry.kind === job.kind && entry.table_name === job.tableName && entry.input_date === period.date;
  return isSame && !(entry.status === "success" && entry.details?.is_untouched);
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

/** Checks that the store and mirror are writable, and cleans up after killed attempts, before any job. */
async function preflight(tasks: Task[], killed: LogEntry[], run: RunContext): Promise<void> {
  const { store, mirror, settings, signal } = run;
  if (tasks.some(({ job }) => isExport(job)))
    await untilAborted(Promise.all([store.check(settings.outputPrefix), mirror.check("")]), signal);
  for (const entry of killed) await clearLeftovers(entry, run);
}

async function clearLeftovers(entry: LogEntry, run: RunContext): Promise<void> {
  const { job_name, input_date, run_id } = entry;
  run.logger.warn(`${job_name} ${input_date}: run ${run_id} was killed, and is now logged as interrupted`);
  const job = run.jobs.find(
    ({ kind, tableName, jobType }) =>
      kind === entry.kind && tableName === entry.table_name && jobType === entry.job_type,
  );
  if (!job?.jobType) return;
  try {
    const kind = await importKind(job.kind);
    await kind.clearLeftovers?.(job, periodOf(job.jobType, input_date, run.settings.zone), run);
  } catch (error) {
    run.logger.warn(`${job_name} ${input_date}: could not clear what it left: ${messageOf(error)}`);
  }
}
