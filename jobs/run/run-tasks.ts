import { randomUUID } from "node:crypto";
import { causesOf, FatalError } from "../../config/errors.ts";
import { isExport, jobName } from "../job-db/jobs.ts";
import type { LogEntry } from "../job-db/log-entry.ts";
import type { Attempt, Outcome, RunContext, Turn } from "../job-kind/job-kind.ts";
import { withCleanUp } from "../support/resources.ts";
import { importKind } from "./kinds.ts";
import { failureColumns, identityColumns, KILLED, outcomeColumns, PARENT_FAILED } from "./log-entries.ts";
import type { Task } from "./plan.ts";
import type { RunLog } from "./run-log.ts";

export interface TaskOptions {
  /** How many exports may query at once. As many again may still be publishing. */
  parallel?: number;
  onProgress?: (done: number, total: number) => void;
}

export interface TaskResults {
  /** In the plan's order. */
  entries: LogEntry[];
  /** The error that stopped the run before the plan was finished. */
  stoppedBy?: Error;
}

/** Starts the tasks in order. A failed job does not stop the run; a fatal error or the run's signal does. */
export async function runTasks(
  tasks: Task[],
  run: RunContext,
  log: RunLog,
  options: TaskOptions,
): Promise<TaskResults> {
  const { parallel = 1, onProgress } = options;
  const entries = new Map<Task, LogEntry>();
  const running = new Map<Task, Promise<void>>();
  /** The running tasks that have not passed their turn on. */
  const querying = new Map<Task, Promise<void>>();
  let stoppedBy: Error | undefined;

  const attempt = async (task: Task, turn: Turn) => {
    const failedParent = task.after.find((parent) => blocksChildren(entries.get(parent)));
    const { entry, fatal } = await attemptTask(task, { failedParent, turn }, run, log);
    stoppedBy ??= fatal;
    entries.set(task, entry);
    running.delete(task);
    turn.pass();
    onProgress?.(entries.size, tasks.length);
  };
  const start = (task: Task) => {
    // Without --parallel, files appear and rows are logged in the plan's order.
    const [previous] = parallel === 1 ? running.values() : [];
    const earlier = previous?.then(() => (stoppedBy ? Promise.reject(stoppedBy) : undefined));
    earlier?.catch(() => {});
    let resolve: () => void;
    querying.set(task, new Promise((done) => (resolve = done)));
    running.set(task, attempt(task, { earlier, pass: () => querying.delete(task) && resolve() }));
  };
  const mustWait = (task: Task) =>
    querying.size >= parallel ||
    running.size >= 2 * parallel ||
    [...running.keys()].some((earlier) => mustFollow(task, earlier));

  onProgress?.(0, tasks.length);
  for (const task of tasks) {
    while (mustWait(task)) await Promise.race([...running.values(), ...querying.values()]);
    if (stoppedBy || run.signal.aborted) break;
    start(task);
  }
  await Promise.all(running.values());

  const ended = tasks.flatMap((task) => entries.get(task) ?? []);
  const wasCutShort = ended.length < tasks.length || ended.some(({ status }) => status === "interrupted");
  return { entries: ended, stoppedBy: stoppedBy ?? (wasCutShort ? (run.signal.reason as Error) : undefined) };
}

/** Whether `task` must wait for `earlier`. Only independent exports of different tables overlap. */
function mustFollow(task: Task, earlier: Task): boolean {
  const bothExport = isExport(task.job) && isExport(earlier.job);
  return !bothExport || task.job.tableName === earlier.job.tableName || task.after.includes(earlier);
}

function blocksChildren(entry: LogEntry | undefined): boolean {
  return entry?.error_level === "ERROR" || entry?.error_code === PARENT_FAILED;
}

interface Attempted {
  entry: LogEntry;
  /** Set when the run cannot go on. */
  fatal?: Error;
}

/** Runs one task and logs exactly one row for it. It never throws. */
function attemptTask(
  task: Task,
  { failedParent, turn }: { failedParent?: Task; turn: Turn },
  run: RunContext,
  log: RunLog,
) {
  const id = randomUUID();
  const started = performance.now();
  const subject = {
    ...identityColumns(id, task.job, task.period, run),
    started_at: new Date().toISOString(),
  };
  const notes: Attempt["notes"] = { warnings: [], details: {} };

  return withCleanUp(run.logger, async (untilLogged): Promise<Attempted> => {
    let result;
    let fatal: Error | undefined;
    try {
      const attemptLock = await log.begin({ ...subject, ...KILLED });
      if (attemptLock) untilLogged.add(attemptLock);
      const outcome = await withCleanUp(run.logger, (resources) =>
        perform(task, failedParent, { id, job: task.job, period: task.period, run, resources, turn, notes }),
      );
      result = outcomeColumns(outcome, notes.warnings);
    } catch (error) {
      result = { ...failureColumns(error, run), rendered_sql: notes.renderedSql };
      fatal = causesOf(error).find((cause) => cause instanceof FatalError);
    }

    const execution_time_ms = Math.round(performance.now() - started);
    const entry: LogEntry = { ...subject, ...result, execution_time_ms, details: notes.details };
    await turn.earlier?.catch(() => {});
    logToConsole(entry, run);
    return log.record(entry).then(
      (recorded) => ({ entry: recorded, fatal }),
      (error: Error) => ({ entry, fatal: fatal ?? error }),
    );
  });
}

async function perform(task: Task, failedParent: Task | undefined, attempt: Attempt): Promise<Outcome> {
  if (task.problem) throw Object.assign(new Error(task.problem), { code: "INVALID_JOB" });
  if (!failedParent) return (await importKind(task.job.kind)).run(attempt);
  const message = `skipped, because ${jobName(failedParent.job)}, which it depends on, did not succeed`;
  return { status: "skipped", operation: "JOB_INITIALIZATION", code: PARENT_FAILED, message };
}

function logToConsole(entry: LogEntry, { logger }: RunContext): void {
  const { run_id, job_name, input_date, status, operation_type, error_level, message } = entry;
  const level = ({ INFO: "info", WARNING: "warn", ERROR: "error" } as const)[error_level];
  const step = level === "error" ? ` ${status} at ${operation_type}` : "";
  const fields = { run_id, job: job_name, date: input_date, status };
  logger[level](`${job_name} ${input_date}${step}: ${message}`, fields);
  if (entry.error_traceback) logger.debug(entry.error_traceback);
}
