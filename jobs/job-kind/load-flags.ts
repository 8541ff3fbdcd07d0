import type { Instant } from "../calendar/time-range.ts";
import { hasName, type Job } from "../job-db/jobs.ts";
import type { KeyValues } from "../job-db/table-changes.ts";

/** The flags of `daybook load`. A scheduled run has none. */
export interface LoadFlags {
  mode?: "incremental" | "full";
  /** Half-open, in UTC. */
  start?: Instant;
  end?: Instant;
  strategy?: Strategy;
  chunkDays?: number;
  /** `--key column=value` */
  only?: KeyValues;
  force?: boolean;
  /** Remove the range and keys instead of loading them. */
  delete?: boolean;
  /** Ask nothing. */
  yes?: boolean;
  /** These two are for ingest jobs. */
  locationIds?: string[];
  updateFromDb?: boolean;
}

export interface LoadRequest {
  /** The jobs that the command names; none means all. */
  tables: readonly string[];
  flags: LoadFlags;
  /** Asks the user whether to go ahead. Throws when there is no terminal. */
  confirm?: (warning: string) => Promise<boolean>;
}

/** A parent that was not named is only brought up to date: rebuilding Gold must not rebuild Bronze. */
export function loadFlagsOf({ job, run }: { job: Job; run: { load?: LoadRequest } }): LoadFlags {
  const { tables = [], flags = {} } = run.load ?? {};
  if (tables.length === 0 || tables.some((name) => hasName(job, name))) return flags;
  const { locationIds, updateFromDb, yes } = flags;
  return { locationIds, updateFromDb, yes };
}

export const STRATEGIES = ["merge", "overwrite", "append", "upsert", "replace-range"] as const;
export type Strategy = (typeof STRATEGIES)[number];
