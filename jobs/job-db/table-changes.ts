import { randomUUID } from "node:crypto";
import type { Database } from "./database.ts";

/** The time ranges and keys of the rows that a commit inserted, updated or deleted. */
export interface Change {
  /** Half-open, in UTC. */
  ranges: { start: string; end: string }[];
  /** The changed values of each key column. A column with too many values is left out. */
  keys: Record<string, (string | null)[]>;
  /** The column that the ranges are of. Absent if the table has none, and in rows of earlier releases. */
  time?: { column: string; kind: "timestamp" | "date" | "number" | "text"; zone: string };
  /** Whether each hour or day of the ranges has a changed row. */
  isExact?: boolean;
  /** Rows were removed on request, so readers remove theirs too, whatever their strategy. */
  isDeletion?: boolean;
  /** An Iceberg table's snapshot before the commit, empty if it had none, and after. */
  snapshots?: { from: string; to: string };
}

export interface RecordedChange {
  id: number;
  table: string;
  change: Change;
  /** False while the commit may still be under way. */
  isSettled: boolean;
}

/** Records a change before its commit, so that a crash cannot lose it. Hold the table's lock. */
export async function recordPendingChange(database: Database, table: string, runId: string, change: Change) {
  await database.query(
    `INSERT INTO etl_table_change (commit_id, lake_table, run_id, change) VALUES ($1, $2, $3, $4::text::jsonb)
     ON CONFLICT (commit_id) DO NOTHING`,
    [randomUUID(), table, runId, JSON.stringify(change)],
  );
}

/** Marks a table's changes as settled. Hold the table's lock, which proves that no commit is running. */
export async function settleChanges(
  database: Database,
  table: string,
  snapshots?: Change["snapshots"],
): Promise<void> {
  await database.query(
    "UPDATE etl_table_change SET is_settled = true, change = change || $2::text::jsonb WHERE lake_table = $1 AND NOT is_settled",
    [table, JSON.stringify({ snapshots })],
  );
}

/** The changes after the last seen id of each table, oldest first. `ids` maps table to id. */
export function changesAfter(database: Database, ids: Record<string, number>): Promise<RecordedChange[]> {
  return database.query<RecordedChange>(
    `SELECT id, lake_table AS "table", change, is_settled AS "isSettled"
     FROM jsonb_each_text($1::text::jsonb) seen
     JOIN etl_table_change ON lake_table = seen.key AND id > seen.value::bigint ORDER BY id`,
    [JSON.stringify(ids)],
  );
}

export async function lastChange(database: Database, table: string) {
  const [last] = await database.query<Omit<RecordedChange, "table">>(
    `SELECT id, change, is_settled AS "isSettled" FROM etl_table_change WHERE lake_table = $1 ORDER BY id DESC LIMIT 1`,
    [table],
  );
  return last;
}

export type KeyValues = Record<string, (string | null)[]>;
