import { isExport } from "../job-db/jobs.ts";
import type { LogEntry } from "../job-db/log-entry.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { attemptTask } from "./attempt-task.ts";
import { PARENT_FAILED } from "./log-entries.ts";
import type { Task } from "./plan.ts";
import type { RunLog } from "./run-log.ts";

export interface TaskOptions {
  /** How many exports may run at once. */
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
  let stoppedBy: Error | undefined;

  const attempt = async (task: Task) => {
    const failedParent = task.after.find((parent) => blocksChildren(entries.get(parent)));
    const { entry, fatal } = await attemptTask(task, failedParent, run, log);
    stoppedBy ??= fatal;
    entries.set(task, entry);
    running.delete(task);
    onProgress?.(entries.size, tasks.length);
  };

  onProgress?.(0, tasks.length);
  for (const task of tasks) {
    while (running.size >= parallel || [...running.keys()].some((earlier) => mustFollow(task, earlier))) {
      await Promise.race(running.values());
    }
    if (stoppedBy || run.signal.aborted) break;
    running.set(task, attempt(task));
  }
  await Promise.all(running.values());

  const ended = tasks.flatMap((task) => entries.get(task) ?? []);
  const wasCutShort = ended.length < tasks.length || ended.some(({ status }) => status === "interrupted");
  return { entries: ended, stoppedBy: stoppedBy ?? (wasCutShort ? (run.signal.reason as Error) : undefined) };
}

/** Whether `task` must wait for `earlier`. Only independent exports of different tables run in parallel. */
function mustFollow(task: Task, earlier: Task): boolean {
  const bothExport = isExport(task.job) && isExport(earlier.job);
  return !bothExport || task.job.tableName === earlier.job.tableName || task.after.includes(earlier);
}

function blocksChildren(entry: LogEntry | undefined): boolean {
  return entry?.error_level === "ERROR" || entry?.error_code === PARENT_FAILED;
}
