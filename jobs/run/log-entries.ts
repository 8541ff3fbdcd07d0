import { causesOf, codeOf, messageOf } from "../../config/errors.ts";
import { calendarDay } from "../calendar/dates.ts";
import type { Period } from "../calendar/period.ts";
import { type Job, jobName } from "../job-db/jobs.ts";
import type { LogEntry } from "../job-db/log-entry.ts";
import { JobError, type Outcome } from "../job-kind/job-kind.ts";
import type { Invocation } from "./invocation.ts";

type ResultColumns = Pick<LogEntry, "status" | "operation_type" | "error_level" | "message"> &
  Partial<LogEntry>;

/** The columns that identify a log row: run, job and period. Without a job, the row is the run's own. */
export function identityColumns(
  attemptId: string,
  job: Job | undefined,
  period: Period,
  { id, now }: Invocation,
) {
  const { year, month, day } = calendarDay(period.date);
  return {
    attempt_id: attemptId,
    run_id: id,
    job_name: job ? jobName(job) : "daybook",
    job_type: period.jobType,
    kind: job?.kind,
    schema_name: job?.schemaName || undefined,
    table_name: job?.tableName,
    sql_path: job?.sqlPath,
    year,
    month,
    day,
    input_date: period.date,
    period_start: period.startDate,
    period_end: period.endDate,
    start_utc: `${period.startUtc}Z`,
    end_utc: `${period.endUtc}Z`,
    started_at: now.toISOString(),
    created_by: "daybook",
  };
}

export function outcomeColumns(outcome: Outcome, warnings: string[]): ResultColumns {
  // A skip because there is no new data is INFO. An empty result, or a skip after a failure, is a WARNING.
  const isRoutine =
    outcome.status === "success" || (outcome.status === "skipped" && outcome.code !== PARENT_FAILED);
  return {
    status: outcome.status,
    operation_type: outcome.operation,
    error_level: isRoutine && warnings.length === 0 ? "INFO" : "WARNING",
    message: [outcome.message, ...warnings].join("\n"),
    error_code: outcome.code,
    ...fileColumns(outcome),
  };
}

function fileColumns({ rows, bytes, sha256, location }: Outcome) {
  return { rows_inserted: rows, bytes, sha256, output_location: location };
}

export const PARENT_FAILED = "parent_failed";

export function failureColumns(error: unknown, { signal }: Invocation): ResultColumns {
  const causes = causesOf(error).filter((cause) => !(cause instanceof JobError));
  const stopped = signal.aborted && (error === signal.reason || causes.includes(signal.reason as Error));
  return {
    status: stopped ? "interrupted" : "failed",
    operation_type: error instanceof JobError ? error.step : "JOB_INITIALIZATION",
    error_level: "ERROR",
    message: messageOf(error),
    error_code: causes.map(codeOf).find(Boolean) ?? causes[0]?.name,
    error_traceback: causes.map(({ stack }) => stack).join("\nCaused by: "),
    ...(error instanceof JobError && error.published && fileColumns(error.published)),
  };
}

export const KILLED: ResultColumns = {
  status: "interrupted",
  operation_type: "JOB_INITIALIZATION",
  error_level: "ERROR",
  error_code: "KILLED",
  message: "the process was killed, or its machine stopped, before the job ended; run the same command again",
};
