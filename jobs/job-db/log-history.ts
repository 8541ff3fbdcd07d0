import type { IsoDate } from "../calendar/dates.ts";
import type { Database } from "./database.ts";
import type { Job } from "./jobs.ts";
import type { LogEntry } from "./log-entry.ts";

/** `job_type` is compared as text, because an adopted log table may store it so. */
const OF_JOB = "table_name = $1 AND job_type::text = $2 AND kind = $3";
const keyOf = (job: Job) => [job.tableName, String(job.jobType), job.kind];

/** How a period stands: `done` if a run that began after its end, and so saw all of it, published it. */
export type Standing = "done" | "empty" | "failed" | "early";

/** How each period that an export has tried stands, by its first day. A failure after a success counts. */
export async function periodStandings(database: Database, job: Job, from: IsoDate, to: IsoDate) {
  const rows = await database.query<{ start: IsoDate; standing: Standing }>(
    `SELECT period_start::text AS start, CASE
       WHEN (array_agg(status ORDER BY started_at DESC))[1] IN ('failed', 'interrupted') THEN 'failed'
       WHEN bool_or(status = 'success' AND started_at >= end_utc) THEN 'done'
       WHEN bool_or(status = 'success') THEN 'early'
       WHEN bool_or(status = 'empty') THEN 'empty' ELSE 'failed' END AS standing
     FROM etl_job_log WHERE ${OF_JOB} AND period_start BETWEEN $4::text::date AND $5::text::date GROUP BY period_start`,
    [...keyOf(job), from, to],
  );
  return new Map(rows.map(({ start, standing }) => [start, standing]));
}

/** The first day of the latest period before a date that ran well, with or without rows. */
export async function lastGoodPeriod(
  database: Database,
  job: Job,
  before: IsoDate,
): Promise<IsoDate | undefined> {
  const [row] = await database.query<{ start: IsoDate }>(
    `SELECT period_start::text AS start FROM etl_job_log
     WHERE ${OF_JOB} AND status IN ('success', 'empty') AND period_start < $4::text::date
     ORDER BY period_start DESC LIMIT 1`,
    [...keyOf(job), before],
  );
  return row?.start;
}

/** The row counts of the job's latest successful periods before a date, newest first. */
export async function recentRowCounts(database: Database, job: Job, before: IsoDate, limit: number) {
  const rows = await database.query<{ count: number }>(
    `SELECT DISTINCT ON (period_start) rows_inserted::bigint AS count FROM etl_job_log
     WHERE ${OF_JOB} AND status = 'success' AND rows_inserted IS NOT NULL AND period_start < $4::text::date
     ORDER BY period_start DESC, started_at DESC LIMIT $5`,
    [...keyOf(job), before, limit],
  );
  return rows.map(({ count }) => count);
}

/** The checksum of the latest file that the log has for each date of an exported table. */
export async function loggedChecksums(database: Database, table: string): Promise<Map<IsoDate, string>> {
  const rows = await database.query<{ date: IsoDate; sha256: string }>(
    `SELECT DISTINCT ON (input_date) input_date::text AS date, sha256 FROM etl_job_log
     WHERE table_name = $1 AND kind = 'export' AND status = 'success'
     ORDER BY input_date, started_at + execution_time_ms * interval '1 ms' DESC`,
    [table],
  );
  return new Map(rows.map(({ date, sha256 }) => [date, sha256]));
}

export interface PastLoad {
  /** In UTC. */
  started_at: string;
  run_id: string;
  status: string;
  rows: number | null;
  execution_time_ms: number | null;
  message: string;
}

/** The latest attempts of a load, view or ingest job, oldest first. */
export async function pastLoads(database: Database, job: Job, limit: number): Promise<PastLoad[]> {
  const rows = await database.query<PastLoad>(
    `SELECT to_char(started_at AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI:SS') AS started_at, run_id::text, status,
            rows_inserted::bigint AS rows, execution_time_ms::bigint, message
     FROM etl_job_log WHERE table_name = $1 AND schema_name = $2 AND kind <> 'export' ORDER BY id DESC LIMIT $3`,
    [job.tableName, job.schemaName, limit],
  );
  return rows.reverse();
}

export interface LogFilter {
  table?: string;
  jobType?: number;
  status?: string;
  level?: string;
  runId?: string;
  /** Bounds on the input date, both inclusive. */
  from?: string;
  to?: string;
  limit: number;
}

/** Any column may be NULL in a row from the runner that Daybook replaced. */
export type LogRow = { [Column in keyof LogEntry]-?: LogEntry[Column] | null } & {
  id: number;
  created_at: string;
};

/** The latest rows that match, oldest first. */
export async function searchLog(database: Database, filter: LogFilter): Promise<LogRow[]> {
  const inputDate = "year::int * 10000 + month::int * 100 + day::int";
  const conditions: [string, unknown][] = [
    ["table_name = ?", filter.table],
    ["job_type::text = ?", filter.jobType?.toString()],
    ["status = ?", filter.status],
    ["error_level::text = ?", filter.level],
    ["starts_with(run_id::text, ?)", filter.runId],
    [`${inputDate} >= ?`, filter.from && Number(filter.from.replaceAll("-", ""))],
    [`${inputDate} <= ?`, filter.to && Number(filter.to.replaceAll("-", ""))],
  ];
  const used = conditions.filter(([, value]) => value !== undefined);
  const where = used.map(([condition], index) => condition.replace("?", () => `$${index + 2}`));
  const rows = await database.query<{ row: LogRow }>(
    `SELECT to_json(log) AS row FROM etl_job_log log WHERE ${["true", ...where].join(" AND ")} ORDER BY id DESC LIMIT $1`,
    [filter.limit, ...used.map(([, value]) => value)],
  );
  return rows.map(({ row }) => row).reverse();
}
