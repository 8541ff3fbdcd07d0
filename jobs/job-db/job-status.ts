import type { IsoDate } from "../calendar/dates.ts";
import type { JobType } from "../calendar/period.ts";
import type { Clock } from "./clock.ts";
import type { Database } from "./database.ts";
import type { Status } from "./log-entry.ts";

/** Worst first. */
export const STATES = ["failed", "invalid", "blocked", "stale", "overdue", "running", "new", "ok"] as const;
export type State = (typeof STATES)[number];

/** `blocked` means skipped because a parent failed. `skipped` is any other skip, such as no new data. */
export type AttemptOutcome = Status | "blocked" | "running";

/** A row of `view_etl_job_status`. */
export interface JobStatus {
  job_id: string;
  job_key: string;
  job_name: string;
  job_type: JobType | null;
  kind: string;
  description: string | null;
  state: State;
  open_failures: number;
  missed_periods: number;
  next_due_at: string | null;
  last_outcome: AttemptOutcome | null;
  input_date: IsoDate | null;
  started_at: string | null;
  rows_inserted: number | null;
  usual_rows: number | null;
  execution_time_ms: number | null;
  usual_time_ms: number | null;
  bytes: number | null;
  message: string | null;
  attempt_id: string | null;
  stale_periods: number;
  watched_tables: string[];
  unwatched: string | null;
  unsent_periods: number;
}

/** The rows of `view_etl_job_unsent` for one period and destination. */
export interface Unsent {
  job_id: string;
  job_name: string;
  input_date: IsoDate;
  destination: string;
  /** Left by a backfill without `--deliver`, which needs no attention. */
  is_held: boolean;
  /** How many files and addresses it stands for. The next three are those of the first. */
  count: number;
  split_key: string | null;
  address: string;
  problem: string;
  command: string;
}

/** A row of `view_etl_job_stale`. */
export interface StalePeriod {
  job_id: string;
  job_name: string;
  job_type: JobType;
  input_date: IsoDate;
  period_start: IsoDate;
  period_end: IsoDate;
  edition: number;
  changed_tables: string[];
  stale_since: string;
  command: string;
}

/** A row of `view_etl_job_failure`. `kind` is null for a failure of the run itself. */
export interface Failure {
  job_id: string | null;
  job_name: string;
  job_type: string;
  kind: string | null;
  input_date: IsoDate;
  outcome: AttemptOutcome;
  started_at: string;
  mended_at: string | null;
  is_open: boolean;
  operation_type: string | null;
  error_code: string | null;
  message: string | null;
  rendered_sql: string | null;
  attempt_id: string;
  run_id: string;
}

/** A row of `view_etl_job_missed`. */
export interface MissedPeriod {
  job_id: string;
  period_start: IsoDate;
  period_end: IsoDate;
}

export function needsAttention({ state }: JobStatus): boolean {
  return STATES.indexOf(state) <= STATES.indexOf("overdue");
}

/** Selects rows through `to_json`, so that `pg` and PGlite return dates and times as the same text. */
export async function selectAsJson<Row>(database: Database, select: string, values: unknown[]) {
  const rows = await database.query<{ row: Row }>(
    `SELECT to_json(found) AS row FROM (${select}) found`,
    values,
  );
  return rows.map(({ row }) => row);
}

/** Every active job, worst first. */
export async function readStatuses(database: Database, clock: Clock): Promise<JobStatus[]> {
  return selectAsJson(
    database,
    `SELECT * FROM daybook_job_status($1::text::jsonb)
     ORDER BY array_position($2::text[], state), job_type, job_name, job_id`,
    [JSON.stringify(clock), STATES],
  );
}

/** Recent failures: open ones first, led by failures of a whole run. `total` ignores `limit`. */
export async function readFailures(database: Database, clock: Clock, limit: number, jobIds?: string[]) {
  const rows = await selectAsJson<Failure & { total?: number }>(
    database,
    `SELECT *, count(*) OVER () AS total FROM daybook_failures($1::text::jsonb)
     WHERE $3::text[] IS NULL OR job_id = ANY ($3)
     ORDER BY is_open DESC, is_open AND kind IS NULL DESC, outcome = 'blocked', started_at DESC LIMIT $2`,
    [JSON.stringify(clock), limit, jobIds],
  );
  const total = rows[0]?.total ?? 0;
  for (const row of rows) delete row.total;
  return { failures: rows as Failure[], total };
}

export function readMissed(database: Database, clock: Clock): Promise<MissedPeriod[]> {
  const missed = "SELECT job_id, period_start, period_end FROM daybook_missed($1::text::jsonb)";
  return selectAsJson(database, `${missed} ORDER BY job_id, period_start`, [JSON.stringify(clock)]);
}

export function readStale(database: Database, clock: Clock): Promise<StalePeriod[]> {
  const stale = "SELECT * FROM daybook_stale($1::text::jsonb) ORDER BY job_name, job_type, input_date";
  return selectAsJson(database, stale, [JSON.stringify(clock)]);
}

/** Those that need attention first. */
export function readUnsent(database: Database, clock: Clock): Promise<Unsent[]> {
  const group = "is_held, job_name, job_id, period_start, destination";
  return selectAsJson(
    database,
    `SELECT DISTINCT ON (${group}) job_id, job_name, input_date, destination, is_held,
            count(*) OVER (PARTITION BY ${group}), split_key, address, problem, command
     FROM daybook_unsent($1::text::jsonb) ORDER BY ${group}, split_key, address`,
    [JSON.stringify(clock)],
  );
}

/** `finance (key "north", ann@example.com, and 2 more)` */
export function receiverOf(
  unsent: Pick<Unsent, "destination" | "split_key" | "address"> & { count?: number },
) {
  const { destination, split_key, address, count = 1 } = unsent;
  const details = [
    split_key !== null && `key ${JSON.stringify(split_key)}`,
    address,
    count > 1 && `and ${count - 1} more`,
  ].filter(Boolean);
  return details.length > 0 ? `${destination} (${details.join(", ")})` : destination;
}

/** Why a period is stale, in a few words. */
export function causeOf({ changed_tables }: StalePeriod): string {
  return changed_tables.length > 0
    ? `${changed_tables.join(", ")} changed`
    : "its file is not what the query now gives";
}

export function describeStale(period: StalePeriod): string {
  return `${period.job_name} ${period.input_date} is stale: ${causeOf(period)}; to mend it, run: ${period.command}`;
}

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
