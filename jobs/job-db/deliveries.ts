// `etl_delivery`: what each receiver of a period was last meant to get, and whether it has. Its migration explains the columns.
import type { IsoDate } from "../calendar/dates.ts";
import type { Period } from "../calendar/period.ts";
import type { Database } from "./database.ts";
import { selectAsJson } from "./job-status.ts";
import type { Job } from "./jobs.ts";

export interface DeliveryRow {
  table_name: string;
  job_type: number;
  period_start: IsoDate;
  period_end: IsoDate;
  destination: string;
  split_key: string | null;
  address: string;
  receiver: string;
  place: string | null;
  input_date: IsoDate;
  edition: number;
  report: { file: string; rows: number; bytes: number; sha256: string };
  is_complete: boolean;
  is_withdrawal: boolean;
  replaces: "nothing" | "incomplete" | "complete";
  message_id: string;
  arrived: "no" | "maybe" | "yes";
  owed: "due" | "held" | null;
  problem: string | null;
  sent_at: string | null;
  attempt_id: string;
}

export interface KnownRow extends DeliveryRow {
  /** If another file has taken its path since, the last day of that file's period. */
  displaced_by: IsoDate | null;
}

const KEY = "table_name, job_type, period_start, receiver";

export function readDeliveries(database: Database, job: Job, period: Period): Promise<KnownRow[]> {
  const select = `SELECT *, (SELECT period_end FROM etl_delivery WHERE place = d.place AND sent_at > d.sent_at
                             ORDER BY sent_at DESC LIMIT 1) AS displaced_by
    FROM etl_delivery d WHERE (table_name, job_type, period_start) = ($1, $2, $3::text::date)`;
  return selectAsJson(database, select, [job.tableName, period.jobType, period.startDate]);
}

/** Writes what an attempt means to send. From then on the rows are that attempt's. */
export async function planDeliveries(database: Database, rows: DeliveryRow[]): Promise<void> {
  if (!rows[0]) return;
  const changes = Object.keys(rows[0])
    .filter((name) => name !== "displaced_by")
    .map((name) => `${name} = excluded.${name}`);
  await database.query(
    `INSERT INTO etl_delivery SELECT * FROM jsonb_populate_recordset(NULL::etl_delivery, $1::text::jsonb)
     ON CONFLICT (${KEY}) DO UPDATE SET ${changes.join()}`,
    [JSON.stringify(rows)],
  );
}

/** Records how far sending has got. A row that another attempt has taken over is left alone. */
export async function recordDeliveries(database: Database, rows: DeliveryRow[]): Promise<void> {
  if (rows.length === 0) return;
  await database.query(
    `UPDATE etl_delivery d SET (arrived, owed, problem, sent_at) = (n.arrived, n.owed, n.problem, n.sent_at)
     FROM jsonb_populate_recordset(NULL::etl_delivery, $1::text::jsonb) n
     WHERE (d.table_name, d.job_type, d.period_start, d.receiver, d.attempt_id)
         = (n.table_name, n.job_type, n.period_start, n.receiver, n.attempt_id)`,
    [JSON.stringify(rows)],
  );
}

const lastSentTo = (place: string) =>
  `SELECT * FROM etl_delivery WHERE place = ${place} AND sent_at IS NOT NULL ORDER BY sent_at DESC LIMIT 1`;

/** The row of the file that last went to a row's path. */
export async function holderOf(database: Database, { place }: DeliveryRow): Promise<DeliveryRow | undefined> {
  return (await selectAsJson<DeliveryRow>(database, lastSentTo("$1"), [place]))[0];
}

/**
 * Records that a file is about to take its path. Returns false, and changes nothing, if the path holds
 * a later period's file, or the file of one of `otherJobs` for some of the same days.
 */
export async function claimPlace(database: Database, row: DeliveryRow, otherJobs: Job[]): Promise<boolean> {
  const claimed = await database.query(
    `UPDATE etl_delivery d SET (arrived, problem, sent_at) = ('maybe', NULL, n.sent_at)
     FROM jsonb_populate_record(NULL::etl_delivery, $1::text::jsonb) n
     WHERE (d.table_name, d.job_type, d.period_start, d.receiver, d.attempt_id)
         = (n.table_name, n.job_type, n.period_start, n.receiver, n.attempt_id)
       AND NOT EXISTS (
         SELECT FROM (${lastSentTo("n.place")}) h
         WHERE CASE WHEN (h.table_name, h.job_type) = (n.table_name, n.job_type) THEN h.period_end > n.period_end
                    WHEN h.is_withdrawal AND h.arrived = 'yes' THEN false
                    WHEN $2::text::jsonb @> to_jsonb(h.job_type || ' ' || h.table_name) THEN h.period_end >= n.period_start
                    ELSE h.period_end > n.period_end END)
     RETURNING 1`,
    [JSON.stringify(row), JSON.stringify(otherJobs.map((job) => `${job.jobType} ${job.tableName}`))],
  );
  return claimed.length > 0;
}

/** The first days of a job's periods that have a file due. */
export async function periodsWithFilesDue(database: Database, job: Job): Promise<Set<IsoDate>> {
  const rows = await database.query<{ start: IsoDate }>(
    "SELECT DISTINCT period_start::text AS start FROM etl_delivery WHERE (table_name, job_type) = ($1, $2) AND owed = 'due'",
    [job.tableName, job.jobType],
  );
  return new Set(rows.map(({ start }) => start));
}
