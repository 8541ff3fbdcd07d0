import { isExport } from "../job-db/jobs.ts";
import type { LogEntry } from "../job-db/log-entry.ts";
import type { RunContext, Turn } from "../job-kind/job-kind.ts";
import { attemptTask, type Obstacle } from "./attempt-task.ts";
import { Gates } from "./gates.ts";
import { PARENT_FAILED } from "./log-entries.ts";
import type { Task } from "./task.ts";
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

/** Carries out a run's tasks. A failed job does not stop the run; a fatal error or the run's signal does. */
export class TaskRunner {
  private readonly planned: Task[] = [];
  private readonly entries = new Map<Task, LogEntry>();
  private readonly running = new Map<Task, Promise<void>>();
  /** The running tasks that have not passed their turn on. */
  private readonly querying = new Map<Task, Promise<void>>();
  private readonly parallel: number;
  private stoppedBy: Error | undefined;

  constructor(
    private readonly run: RunContext,
    private readonly log: RunLog,
    private readonly options: TaskOptions,
  ) {
    this.parallel = options.parallel ?? 1;
  }

  /** Starts the tasks in order, and returns the results of all so far. Those that wait for data come last. */
  async carryOut(tasks: Task[]): Promise<TaskResults> {
    const { run, planned, entries } = this;
    planned.push(...tasks);
    this.options.onProgress?.(entries.size, planned.length);
    const gates = new Gates(run);
    for (let left = await this.round(tasks, gates); left.length > 0; left = await this.round(left, gates))
      await gates.pause();

    const ended = planned.flatMap((task) => entries.get(task) ?? []);
    const wasCutShort = ended.length < planned.length || ended.some(({ status }) => status === "interrupted");
    return {
      entries: ended,
      stoppedBy: this.stoppedBy ?? (wasCutShort ? (run.signal.reason as Error) : undefined),
    };
  }

  /** Runs the tasks that are ready, and returns the others. */
  private async round(tasks: Task[], gates: Gates): Promise<Task[]> {
    const { running, querying } = this;
    const isStopped = () => this.stoppedBy !== undefined || this.run.signal.aborted;
    const waiting = new Set<Task>();
    for (const task of tasks) {
      while (this.mustWait(task)) await Promise.race([...running.values(), ...querying.values()]);
      if (isStopped()) break;
      const failedParent = task.after.find((parent) => blocksChildren(this.entries.get(parent)));
      const isHeld = !failedParent && task.after.some((parent) => waiting.has(parent));
      const { waits, error } =
        failedParent || isHeld ? { waits: isHeld, error: undefined } : await gates.try(task);
      if (waits) waiting.add(task);
      else this.start(task, { failedParent, error });
    }
    await Promise.all(running.values());
    return isStopped() ? [] : [...waiting];
  }

  private mustWait(task: Task): boolean {
    const { running, querying, parallel } = this;
    return (
      querying.size >= parallel ||
      running.size >= 2 * parallel ||
      [...running.keys()].some((earlier) => mustFollow(task, earlier))
    );
  }

  private start(task: Task, obstacle: Obstacle): void {
    const { running, querying } = this;
    // Without --parallel, files appear and rows are logged in the plan's order.
    const [previous] = this.parallel === 1 ? running.values() : [];
    const earlier = previous?.then(() => (this.stoppedBy ? Promise.reject(this.stoppedBy) : undefined));
    earlier?.catch(() => {});
    let resolve: () => void;
    querying.set(task, new Promise((done) => (resolve = done)));
    running.set(
      task,
      this.attempt(task, obstacle, { earlier, pass: () => querying.delete(task) && resolve() }),
    );
  }

  private async attempt(task: Task, obstacle: Obstacle, turn: Turn): Promise<void> {
    const { entry, fatal } = await attemptTask(task, { obstacle, turn }, this.run, this.log);
    this.stoppedBy ??= fatal;
    this.entries.set(task, entry);
    this.running.delete(task);
    turn.pass();
    this.options.onProgress?.(this.entries.size, this.planned.length);
  }
}

/** Whether `task` must wait for `earlier`. Only independent exports of different tables overlap. */
function mustFollow(task: Task, earlier: Task): boolean {
  const bothExport = isExport(task.job) && isExport(earlier.job);
  return !bothExport || task.job.tableName === earlier.job.tableName || task.after.includes(earlier);
}

/** A report that is published but not sent holds up no other. */
function blocksChildren(entry: LogEntry | undefined): boolean {
  if (entry?.operation_type === "DELIVER") return false;
  return entry?.error_level === "ERROR" || entry?.error_code === PARENT_FAILED;
}
