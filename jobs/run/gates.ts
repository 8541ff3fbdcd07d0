import { setTimeout as sleep } from "node:timers/promises";
import { jobName } from "../job-db/jobs.ts";
import { JobError, type RunContext } from "../job-kind/job-kind.ts";
import { withUnloggedAttempt } from "../job-kind/unlogged-attempt.ts";
import { importKind } from "./kinds.ts";
import type { Task } from "./task.ts";

const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [500, 30_000];

/** The tasks that wait for their data. They hold no lock, session or snapshot meanwhile. */
export class Gates {
  private readonly deadlines = new Map<Task, number>();
  private pauseMs = FIRST_PAUSE_MS;

  constructor(private readonly run: RunContext) {}

  /** Looks once. A task's time to wait counts from the first look. */
  async try(task: Task): Promise<{ waits: boolean; error?: Error }> {
    const { run, deadlines } = this;
    if (task.problem || task.isRestatement || task.sendsOnly) return { waits: false };
    const gate = (await importKind(task.job.kind)).gate?.(task.job, run.settings);
    if (!gate) return { waits: false };

    const [now, known] = [performance.now(), deadlines.get(task)];
    const deadline = known ?? now + gate.timeoutMs;
    deadlines.delete(task);
    try {
      if (await withUnloggedAttempt(task, run, (attempt) => gate.isOpen(attempt))) return { waits: false };
    } catch (error) {
      return { waits: false, error: error as Error };
    }
    const awaited = gate.describe(task.period);
    if (now >= deadline) {
      const remedy = "run it again once the data has come, or raise options.wait_for.timeout_minutes";
      const message = `waited ${gate.timeoutMs / 60_000} minute(s) for ${awaited}; ${remedy}`;
      return {
        waits: false,
        error: new JobError("CHECK_DATA", Object.assign(new Error(message), { code: "NOT_READY" })),
      };
    }
    if (!known) run.logger.info(`${jobName(task.job)} ${task.period.date}: waiting for ${awaited}`);
    deadlines.set(task, deadline);
    return { waits: true };
  }

  /** Call between two looks, while no task runs. */
  async pause(): Promise<void> {
    const { engines, signal } = this.run;
    const untilDeadline = Math.ceil(Math.min(...this.deadlines.values()) - performance.now());
    await sleep(Math.max(0, Math.min(this.pauseMs, untilDeadline)), undefined, { signal }).catch(() => {});
    this.pauseMs = Math.min(this.pauseMs * 1.5, LONGEST_PAUSE_MS);
    // The run has pinned each table as it first found it, which would hide the awaited rows for good.
    engines.duckdb.forgetTables();
  }
}
