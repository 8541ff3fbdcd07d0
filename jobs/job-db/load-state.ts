import type { Database } from "./database.ts";

export interface LoadState {
  /** A digest of the job, its sources and its table after the last complete load. */
  signal?: string;
  /** For each source table, the id of the last change that has been loaded. */
  seen?: Record<string, number>;
  /** Where the next incremental load starts at the latest. */
  revisitFrom?: string;
  /** Of a full load or backfill that has not ended. */
  progress?: LoadProgress;
}

export interface LoadProgress {
  /** Only the same request resumes. */
  request: string;
  doneUntil?: string;
  /** The append that was about to be committed. It was, if the table has more rows now. */
  appending?: { until: string; rowsBefore: number };
}

export async function readLoadState(database: Database, table: string): Promise<LoadState> {
  const [row] = await database.query<{ state: LoadState }>(
    "SELECT state FROM etl_load_state WHERE lake_table = $1",
    [table],
  );
  return row?.state ?? {};
}

export async function writeLoadState(database: Database, table: string, state: LoadState): Promise<void> {
  await database.query(
    `INSERT INTO etl_load_state (lake_table, state) VALUES ($1, $2::text::jsonb)
     ON CONFLICT (lake_table) DO UPDATE SET state = excluded.state`,
    [table, JSON.stringify(state)],
  );
}
