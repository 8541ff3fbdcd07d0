import type { IsoDate } from "../calendar/dates.ts";
import type { Database } from "./database.ts";
import type { Job } from "./jobs.ts";
import type { LogEntry } from "./log-entry.ts";

/** `job_type` is compared as text, because an adopted log table may store it so. */
const OF_JOB = "table_name = $1 AND job_type::text = $2 AND kind = $3";
const keyOf = (job: Job) => [job.tableName, String(job.jobType), job.kind];

/** An attempt that put its file in place, whether or not it could send it. */
const PUBLISHED = "(status = 'success' OR (operation_type::text = 'DELIVER' AND sha256 IS NOT NULL))";

/** How a period stands: `done` if a run that began after its end, and so saw all of it, published it. */
export type Standing = "done" | "empty" | "failed" | "early";

/** How each period that an export has tried stands, by its first day. A failure after a success counts. */
export async function periodStandings(database: Database, job: Job, from: IsoDate, to: IsoDate) {
  const rows = await readStandings(database, job, from, to);
  return new Map(rows.map(({ start, standing }) => [start, standing]));
}

/** The periods that are done, each with the date of its latest file, and whether sending that failed. */
export async function donePeriods(database: Database, job: Job, from: IsoDate, to: IsoDate) {
  return (await readStandings(database, job, from, to)).filter(({ standing }) => standing === "done");
}

function readStandings(database: Database, job: Job, from: IsoDate, to: IsoDate) {
  return database.query<{ start: IsoDate; standing: Standing; date: IsoDate; has_failed: boolean }>(
    `SELECT period_start::text AS start, CASE
       WHEN (array_agg(status IN ('failed', 'interrupted') AND ${PUBLISHED} IS NOT TRUE ORDER BY started_at DESC))[1] THEN 'failed'
       WHEN bool_or(${PUBLISHED} AND started_at >= end_utc) THEN 'done'
       WHEN bool_or(${PUBLISHED}) THEN 'early'
       WHEN bool_or(status = 'empty') THEN 'empty' ELSE 'failed' END AS standing,
       (array_agg(input_date::text ORDER BY started_at DESC) FILTER (WHERE ${PUBLISHED}))[1] AS date,
       (array_agg(status <> 'success' ORDER BY started_at DESC) FILTER (WHERE ${PUBLISHED}))[1] AS has_failed
     FROM etl_job_log WHERE ${OF_JOB} AND period_start BETWEEN $4::text::date AND $5::text::date GROUP BY period_start`,
    [...keyOf(job), from, to],
  );
}

/** Whether the latest attempt that was meant to send a period failed, at whatever step. */
export async function wasLeftUnsent(database: Database, job: Job, start: IsoDate): Promise<boolean> {
  const [latest] = await database.query<{ status: string }>(
    `SELECT status FROM etl_job_log WHERE ${OF_JOB} AND period_start = $4::text::date
       AND details::text LIKE '%"delivers"%' AND status <> 'empty' ORDER BY started_at DESC LIMIT 1`,
    [...keyOf(job), start],
  );
  return !!latest && latest.status !== "success";
}

/** The first day of the latest period before a date that ran well, with or without rows. */
export async function lastGoodPeriod(
  database: Database,
  job: Job,
  before: IsoDate,
): Promise<IsoDate | undefined> {
  const [row] = await database.query<{ start: IsoDate }>(
    `SELECT period_start::text AS start FROM etl_job_log
     WHERE ${OF_JOB} AND (${PUBLISHED} OR status = 'empty') AND period_start < $4::text::date
     ORDER BY period_start DESC LIMIT 1`,
    [...keyOf(job), before],
  );
  return row?.start;
}

/** The row counts of the job's latest successful periods before a date, newest first. */
export async function recentRowCounts(database: Database, job: Job, before: IsoDate, limit: number) {
  const rows = await database.query<{ count: number }>(
    `SELECT DISTINCT ON (period_start) rows_inserted::bigint AS count FROM etl_job_log
     WHERE ${OF_JOB} AND ${PUBLISHED} AND rows_inserted IS NOT NULL AND period_start < $4::text::date
     ORDER BY period_start DESC, started_at DESC LIMIT $5`,
    [...keyOf(job), before, limit],
  );
  return rows.map(({ count }) => count);
}

/** The checksum of the latest file that the log has for each date of an exported table. */
export async function loggedChecksums(database: Database, table: string): Promise<Map<IsoDate, string>> {
  const rows = await database.query<{ date: IsoDate; sha256: string }>(
    `SELECT DISTINCT ON (input_date) input_date::text AS date, sha256 FROM etl_job_log
     WHERE table_name = $1 AND kind = 'export' AND ${PUBLISHED}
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
