import { randomUUID } from "node:crypto";
import { causesOf, FatalError } from "../../config/errors.ts";
import { hasDeliveries } from "../export/delivery/deliver-option.ts";
import { jobName } from "../job-db/jobs.ts";
import type { LogEntry } from "../job-db/log-entry.ts";
import type { Attempt, Outcome, RunContext, Turn } from "../job-kind/job-kind.ts";
import { withCleanUp } from "../support/resources.ts";
import { importKind } from "./kinds.ts";
import { failureColumns, identityColumns, KILLED, outcomeColumns, PARENT_FAILED } from "./log-entries.ts";
import type { Task } from "./task.ts";
import type { RunLog } from "./run-log.ts";

/** Why a task is only logged, and not run. */
export interface Obstacle {
  failedParent?: Task;
  /** Its data did not come, or could not be looked for. */
  error?: Error;
}

interface Attempted {
  entry: LogEntry;
  /** Set when the run cannot go on. */
  fatal?: Error;
}

/** Runs one task and logs exactly one row for it. It never throws. */
export function attemptTask(
  task: Task,
  { obstacle, turn }: { obstacle: Obstacle; turn: Turn },
  run: RunContext,
  log: RunLog,
) {
  const { job, period, isRestatement } = task;
  const id = randomUUID();
  const started = performance.now();
  const subject = {
    ...identityColumns(id, job, period, run),
    started_at: new Date().toISOString(),
  };
  const notes: Attempt["notes"] = { warnings: [], details: {} };
  // Logged even after a kill, so that a backfill can tell that the period was meant to be sent.
  if (run.delivers && hasDeliveries(job)) notes.details.delivers = true;

  return withCleanUp(run.logger, async (untilLogged): Promise<Attempted> => {
    let result;
    let fatal: Error | undefined;
    try {
      const attemptLock = await log.begin({ ...subject, ...KILLED, details: notes.details });
      if (attemptLock) untilLogged.add(attemptLock);
      const outcome = await withCleanUp(run.logger, (resources) =>
        perform(task, obstacle, { id, job, period, isRestatement, run, resources, turn, notes }),
      );
      result = outcomeColumns(outcome, notes.warnings);
    } catch (error) {
      result = { ...failureColumns(error, run), rendered_sql: notes.renderedSql };
      if (result.operation_type === "DELIVER") {
        // The report itself is published, so its SQL is beside the point and its warnings still hold.
        result.rendered_sql = undefined;
        result.message = [result.message, ...notes.warnings].join("\n");
      }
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

async function perform(task: Task, { failedParent, error }: Obstacle, attempt: Attempt): Promise<Outcome> {
  if (task.problem) throw Object.assign(new Error(task.problem), { code: "INVALID_JOB" });
  if (error) throw error;
  if (task.sendsOnly && !failedParent)
    return (await import("../export/delivery/send-published.ts")).sendPublished(attempt);
  if (!failedParent) return (await importKind(task.job.kind)).run(attempt);
  const link = task.inferred?.includes(failedParent) ? "whose table it reads" : "which it depends on";
  const message = `skipped, because ${jobName(failedParent.job)}, ${link}, did not succeed`;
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
