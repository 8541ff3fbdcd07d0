// `etl_publication`: what stands published for each date of an export, and what it read.
import type { IsoDate } from "../calendar/dates.ts";
import type { Period } from "../calendar/period.ts";
import type { Database } from "./database.ts";
import { selectAsJson } from "./job-status.ts";
import type { Job } from "./jobs.ts";

/** `Watch` is what the export keeps of a table that it read. Here it is only stored. */
export interface Published<Watch = unknown> {
  table_name: string;
  job_type: number;
  input_date: IsoDate;
  period_start: IsoDate;
  period_end: IsoDate;
  attempt_id: string;
  /** 0 while there has been no file. */
  edition: number;
  /** `null` when the query gave no rows, and there is no file. */
  report: { rows: number; bytes: number; sha256: string } | null;
  is_complete: boolean;
  /** A run began to replace the file, and has not said that it finished. */
  is_pending: boolean;
  watches: Watch[];
  /** Why a change to its data could go unseen. It completes "the job …". */
  unwatched: string | null;
  checked_at: string;
  stale_since: string | null;
  changed_tables: string[] | null;
}

/** An export's periods that end on or after `from` and start on or before `to`. */
export interface Scope {
  job: Job;
  from: IsoDate;
  to: IsoDate;
  /** Also its stale periods outside that range. */
  withAllStale?: boolean;
}

const KEY = "table_name, job_type, input_date";

/** A row that says only that nothing has been published. */
export function blankPublication({
  id,
  job,
  period,
}: {
  id: string;
  job: Job;
  period: Period;
}): Published<never> {
  return {
    table_name: job.tableName,
    job_type: period.jobType,
    input_date: period.date,
    period_start: period.startDate,
    period_end: period.endDate,
    attempt_id: id,
    edition: 0,
    report: null,
    is_complete: false,
    is_pending: false,
    watches: [],
    unwatched: null,
    checked_at: new Date().toISOString(),
    stale_since: null,
    changed_tables: null,
  };
}

export async function readPublication(database: Database, job: Job, { jobType, date }: Period) {
  const select = `SELECT * FROM etl_publication WHERE (${KEY}) = ($1, $2, $3::text::date)`;
  return (await selectAsJson<Published>(database, select, [job.tableName, jobType, date]))[0];
}

/** Oldest first. A date that only the log knows of, as after an upgrade, counts as unwatched. */
export function readPublications<Watch>(database: Database, scopes: Scope[]): Promise<Published<Watch>[]> {
  const rows = scopes.map(({ job, from, to, withAllStale }) => [
    job.tableName,
    job.jobType,
    from,
    to,
    !!withAllStale,
  ]);
  return selectAsJson(
    database,
    `WITH scope AS (
       SELECT s ->> 0 AS name, (s ->> 1)::int AS type, (s ->> 2)::date AS first, (s ->> 3)::date AS last,
              (s ->> 4)::boolean AS all_stale FROM jsonb_array_elements($1::text::jsonb) s)
     SELECT p.* FROM scope JOIN etl_publication p ON (table_name, job_type) = (name, type)
     WHERE (input_date BETWEEN first - 366 AND last + 366 AND period_end >= first AND period_start <= last)
        OR (all_stale AND stale_since IS NOT NULL)
     UNION ALL (
       SELECT DISTINCT ON (name, type, input_date) name, type, input_date, period_start, period_end, attempt_id, 1,
              jsonb_build_object('rows', rows_inserted::bigint, 'bytes', bytes, 'sha256', sha256), true, false, '[]'::jsonb,
              'was published without a record of what it read', started_at, NULL::timestamptz, NULL::text[]
       FROM scope JOIN etl_job_log l ON l.table_name::text = name AND l.job_type::text = type::text
       WHERE kind = 'export' AND status = 'success' AND started_at >= end_utc
         AND period_start BETWEEN first - CASE type WHEN 1 THEN 0 ELSE 366 END AND last AND period_end >= first
         AND NOT EXISTS (SELECT FROM etl_publication p WHERE (p.table_name, p.job_type, p.input_date) = (name, type, l.input_date))
       ORDER BY name, type, input_date, started_at DESC)
     ORDER BY input_date`,
    [JSON.stringify(rows)],
  );
}

const INSERT =
  "INSERT INTO etl_publication SELECT * FROM jsonb_populate_record(NULL::etl_publication, $1::text::jsonb)";

/** Call before a file is replaced, so that no kill can leave a new file under an old record, or under none. */
export async function markPending(database: Database, blank: Published): Promise<void> {
  await database.query(
    `${INSERT} ON CONFLICT (${KEY}) DO UPDATE SET is_pending = true, attempt_id = excluded.attempt_id`,
    [JSON.stringify({ ...blank, is_pending: true })],
  );
}

/** Replaces the row of a date. Earlier looks at the same period while it was under way are no longer watched. */
export async function savePublication(database: Database, published: Published): Promise<void> {
  const { table_name, job_type, input_date, period_start } = published;
  const changes = Object.keys(published).map((name) => `${name} = excluded.${name}`);
  await database.query(
    `WITH overtaken AS (
       DELETE FROM etl_publication WHERE (table_name, job_type) = ($2, $3) AND NOT is_complete
         AND input_date BETWEEN $5::text::date AND $5::text::date + 366
         AND period_start = $5::text::date AND input_date <> $4::text::date)
     ${INSERT} ON CONFLICT (${KEY}) DO UPDATE SET ${changes.join()}`,
    [JSON.stringify(published), table_name, job_type, input_date, period_start],
  );
}

/** Saves what a look back has found. A row that another run has written since it was read is left alone. */
export async function saveFindings(database: Database, rows: Published[]): Promise<void> {
  if (rows.length === 0) return;
  await database.query(
    `UPDATE etl_publication p SET (watches, is_pending, unwatched, checked_at, stale_since, changed_tables)
       = (n.watches, n.is_pending, n.unwatched, n.checked_at, n.stale_since, n.changed_tables)
     FROM jsonb_populate_recordset(NULL::etl_publication, $1::text::jsonb) n
     WHERE (p.table_name, p.job_type, p.input_date, p.attempt_id) = (n.table_name, n.job_type, n.input_date, n.attempt_id)`,
    [JSON.stringify(rows)],
  );
}

export async function forgetPublication(
  database: Database,
  { table_name, job_type, input_date, attempt_id }: Published,
) {
  await database.query(
    `DELETE FROM etl_publication WHERE (${KEY}, attempt_id) = ($1, $2, $3::text::date, $4::text::uuid)`,
    [table_name, job_type, input_date, attempt_id],
  );
}
