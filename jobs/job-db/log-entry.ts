export const STATUSES = ["success", "empty", "failed", "skipped", "interrupted"] as const;
export type Status = (typeof STATUSES)[number];

/** A row of `etl_job_log`, by its column names. Times are ISO 8601 with a zone. */
export interface LogEntry {
  attempt_id: string;
  run_id: string;
  status: Status;
  job_name: string;
  job_type?: number;
  kind?: string;
  schema_name?: string;
  table_name?: string;
  sql_path?: string;
  operation_type: string;
  error_level: "INFO" | "WARNING" | "ERROR";
  message: string;
  error_traceback?: string;
  error_code?: string;
  year: number;
  month: number;
  day: number;
  input_date: string;
  period_start: string;
  period_end: string;
  start_utc: string;
  end_utc: string;
  started_at: string;
  execution_time_ms?: number;
  rows_inserted?: number;
  bytes?: number;
  sha256?: string;
  output_location?: string;
  /** Kept for failures only. */
  rendered_sql?: string;
  details?: Record<string, unknown>;
  created_by: string;
}
