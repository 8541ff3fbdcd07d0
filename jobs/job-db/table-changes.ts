import { randomUUID } from "node:crypto";
import type { Database } from "./database.ts";

/** Where a commit's added, altered and removed rows lie. */
export interface Change {
  /** Half-open, in UTC. */
  ranges: { start: string; end: string }[];
  /** For each key column in which those rows have few values, the values. */
  keys: Record<string, (string | null)[]>;
}

export interface RecordedChange {
  id: number;
  table: string;
  change: Change;
  /** False while the commit may still be under way. */
  isSettled: boolean;
}

/** Call before the commit, with the table's lock. */
export async function announceChange(database: Database, table: string, runId: string, change: Change) {
  await database.query(
    `INSERT INTO etl_table_change (commit_id, lake_table, run_id, change) VALUES ($1, $2, $3, $4::text::jsonb)
     ON CONFLICT (commit_id) DO NOTHING`,
    [randomUUID(), table, runId, JSON.stringify(change)],
  );
}

/** Call with the table's lock, which shows that no commit is under way. */
export async function settleChanges(database: Database, table: string): Promise<void> {
  await database.query(
    "UPDATE etl_table_change SET is_settled = true WHERE lake_table = $1 AND NOT is_settled",
    [table],
  );
}

/** The changes of some tables, each after the id given for it, oldest first. */
export function changesAfter(database: Database, ids: Record<string, number>): Promise<RecordedChange[]> {
  return database.query<RecordedChange>(
    `SELECT id, lake_table AS "table", change, is_settled AS "isSettled"
     FROM jsonb_each_text($1::text::jsonb) seen
     JOIN etl_table_change ON lake_table = seen.key AND id > seen.value::bigint ORDER BY id`,
    [JSON.stringify(ids)],
  );
}

export async function lastChange(database: Database, table: string) {
  const [last] = await database.query<Pick<RecordedChange, "id" | "isSettled">>(
    `SELECT id, is_settled AS "isSettled" FROM etl_table_change WHERE lake_table = $1 ORDER BY id DESC LIMIT 1`,
    [table],
  );
  return last;
}

export type KeyValues = Record<string, (string | null)[]>;
