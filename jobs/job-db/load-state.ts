import type { Database } from "./database.ts";

export interface LoadState {
  /** A hash of the job, its sources and its table after the last complete load. Unchanged means skip. */
  signal?: string;
  /** For each source table, the id of the last change that has been loaded. */
  seen?: Record<string, number>;
  /** The next incremental load must start no later than this. Set when a full load resumes. */
  revisitFrom?: string;
  /** The checkpoint of an unfinished full load or backfill. */
  progress?: LoadProgress;
  /** The files that a `csv` ingest had in its folder when it last finished. */
  files?: IngestedFiles;
}

export interface IngestedFiles {
  /** A hash of the job's options. */
  job: string;
  strategy: string;
  /** The table's version afterwards. With any other, the table may lack these files' rows. */
  version?: string;
  list: IngestedFile[];
}

export interface IngestedFile {
  path: string;
  stamp: string;
  /** Absent for a file without rows. */
  bounds?: Bounds;
}

/** The least and greatest value of each key column and of the time column, by name. One that is left out may be anything. */
export type Bounds = Record<string, [least: string, greatest: string]>;

export interface LoadProgress {
  /** Identifies the load's request. Only an identical request resumes from this checkpoint. */
  request: string;
  doneUntil?: string;
  /** Saved before an append. After a crash, more rows than `rowsBefore` means that it committed. */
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
