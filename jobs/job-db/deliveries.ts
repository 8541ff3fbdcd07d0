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

const KEY = "table_name, job_type, period_start, receiver";

export function readDeliveries(database: Database, job: Job, period: Period): Promise<DeliveryRow[]> {
  const select =
    "SELECT * FROM etl_delivery WHERE (table_name, job_type, period_start) = ($1, $2, $3::text::date)";
  return selectAsJson(database, select, [job.tableName, period.jobType, period.startDate]);
}

/** Writes what an attempt means to send. From then on the rows are that attempt's. */
export async function planDeliveries(database: Database, rows: DeliveryRow[]): Promise<void> {
  if (!rows[0]) return;
  const changes = Object.keys(rows[0]).map((name) => `${name} = excluded.${name}`);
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

/** Whether another file has gone to a row's address since its own did, as when a path holds no date. */
export async function isOverwritten(database: Database, row: DeliveryRow): Promise<boolean> {
  const later = await database.query(
    `SELECT FROM etl_delivery WHERE (destination, address) = ($1, $2) AND sent_at > coalesce($3::text, '-infinity')::timestamptz
       AND NOT is_withdrawal LIMIT 1`,
    [row.destination, row.address, row.sent_at],
  );
  return later.length > 0;
}

/** The first days of a job's periods that have a file due. */
export async function periodsWithFilesDue(database: Database, job: Job): Promise<Set<IsoDate>> {
  const rows = await database.query<{ start: IsoDate }>(
    "SELECT DISTINCT period_start::text AS start FROM etl_delivery WHERE (table_name, job_type) = ($1, $2) AND owed = 'due'",
    [job.tableName, job.jobType],
  );
  return new Set(rows.map(({ start }) => start));
}
