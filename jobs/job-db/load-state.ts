import type { TimeRange } from "../calendar/time-range.ts";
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
  /** A hash of the template and options that the last load had. */
  definition?: string;
  /** What is known of how the template's rows depend on its range. */
  reach?: Reach;
  /** How each source table stood at the last complete load, by its full name. */
  marks?: Record<string, { state?: string; digests?: Record<string, string> }>;
  /** The files that the template has read by their paths. */
  fileGroups?: FileGroup[];
  /** The source has lost the rows before this time, and the table keeps them as history. */
  historyUntil?: string;
  /** After backfills into an empty table: what they left out. */
  unloaded?: TimeRange[];
}

export interface Reach {
  /** How many days of the source, on either side of a range, bear on its rows. */
  days: number;
  /** Whether `changed_keys` gives whole rows. */
  narrows: boolean;
  /** Whether this has been tested on the table's own data. */
  isProven: boolean;
}

export interface FileGroup {
  /** What changes when a file is rewritten, by path. */
  stamps: Record<string, string>;
  /** The times of the rows that the template makes of these files. */
  ranges: TimeRange[];
  /** The template no longer finds any of them. */
  isGone?: boolean;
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
  /** The id of the attempt that saved it. */
  attempt?: string;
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
