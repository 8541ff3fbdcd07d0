import type { IsoDate } from "../calendar/dates.ts";
import type { Clock } from "./clock.ts";
import type { Database } from "./database.ts";
import { type AttemptOutcome, type Failure, selectAsJson } from "./job-status.ts";

/** The latest attempt at one period of one job. */
export interface PeriodResult {
  job_key: string;
  period_start: IsoDate;
  outcome: AttemptOutcome;
  /** The export ran before its period was over. */
  is_early: boolean;
  error_level: string | null;
  rows_inserted: number | null;
  attempt_id: string;
}

/** A row of `view_etl_job_trend`. */
export interface TrendPoint {
  job_id: string;
  period_start: IsoDate;
  rows_inserted: number | null;
  execution_time_ms: number | null;
}

export type LoggedAttempt = Omit<Failure, "job_id" | "mended_at" | "is_open"> & {
  rows_inserted: number | null;
  execution_time_ms: number | null;
  bytes: number | null;
  output_location: string | null;
  error_traceback: string | null;
};

/** Groups attempts by `unit`, the jobs' period: a manual load may be logged under a shorter period. */
export function readPeriodResults(
  database: Database,
  jobKeys: string[],
  { unit, from, to }: { unit: string; from: IsoDate; to: IsoDate },
): Promise<PeriodResult[]> {
  const columns =
    "job_key, period_start, outcome, kind, started_at, end_utc, error_level, rows_inserted, attempt_id";
  const wanted = "job_key = ANY ($1::text[]) AND period_start BETWEEN $3::text::date AND $4::text::date";
  return selectAsJson(
    database,
    `SELECT DISTINCT ON (1, 2) job_key, date_trunc($2, period_start::timestamp)::date AS period_start, outcome,
            kind = 'export' AND started_at < end_utc AS is_early, error_level, rows_inserted, attempt_id
     FROM (SELECT ${columns} FROM daybook_log() WHERE ${wanted}
           UNION ALL SELECT ${columns} FROM daybook_unlogged() WHERE ${wanted}) attempts
     ORDER BY 1, 2, started_at DESC`,
    [jobKeys, unit, from, to],
  );
}

/** Oldest first. */
export function readTrends(database: Database, clock: Clock, jobIds: string[]): Promise<TrendPoint[]> {
  return selectAsJson(
    database,
    `SELECT job_id, period_start, rows_inserted, execution_time_ms
     FROM daybook_trend($1::text::jsonb, $2::text[]) ORDER BY period_start`,
    [JSON.stringify(clock), jobIds],
  );
}

export async function readAttempt(database: Database, id: string): Promise<LoggedAttempt | undefined> {
  const rows = await selectAsJson<LoggedAttempt>(
    database,
    `SELECT * FROM daybook_log() WHERE attempt_id = $1::text::uuid
     UNION ALL SELECT * FROM daybook_unlogged() WHERE attempt_id = $1::text::uuid`,
    [id],
  );
  return rows[0];
}
