import type { TimeRange } from "../calendar/time-range.ts";
import type { Check } from "../job-kind/checks/check-options.ts";
import type { Strategy } from "../job-kind/load-flags.ts";
import type { PartitionField } from "./partitions.ts";
import type { Slice } from "./slices.ts";

/** How a query's rows go into a table. */
export interface WriteRequest {
  /** `rebuild` replaces the table and its schema. `append-new` adds the rows that the table lacks. */
  strategy: Strategy | "rebuild" | "append-new";
  /** The parts of the table that the query covers. No row outside them is written or deleted. By default, all. */
  slices?: Slice[];
  timeColumn?: string;
  /** Where the days of a date or `yyyymmdd` time column begin. By default, UTC. */
  timeZone?: string;
  partitionBy?: PartitionField[];
  keys?: string[];
  /** Of rows with the same keys, the one that is greatest in these columns wins. */
  latestBy?: string[];
  /** Audit columns such as `run_id`, which differ in every run and are ignored in detecting changes. */
  stamps?: string[];
  /** Further columns that can differ from run to run. They do not make a row new to `append-new`. */
  varying?: string[];
  checks?: Check[];
  /** The query only reads the attempt's own staged files, so it is quick and gives the same rows each time. */
  isStaged?: boolean;
  /** Lets a query without rows wipe out the whole table, and lifts `orphans`. */
  force?: boolean;
  /** Rows that came from files which are gone, and that the query therefore cannot give again. */
  orphans?: Orphans;
  /** Whether the query stands for the whole table, as in a full load. Losing history then needs consent. */
  isWhole?: boolean;
  /** The commit removes rows on request, and the table's readers are to do the same. */
  isDeletion?: boolean;
  /** Sees what the commit would do. If it returns true, nothing is committed. */
  holdBack?: (draft: Draft) => boolean;
  timeoutSeconds?: number;
}

export interface Orphans {
  ranges: TimeRange[];
  /** Some of the files, for the message. */
  files: string[];
  /** Whether a changed row may be a lost one too, as when it is a sum or has no keys. */
  changeIsLoss: boolean;
}

/** With `keys`, a changed row is one whose key stays. Without, it is one that gives way to another of its hour. */
export interface Counts {
  added: number;
  changed: number;
  deleted: number;
}

export interface Written {
  /** How many rows the query gave for the slices, less duplicates. */
  rows: number;
  /** How many rows the query gave outside the slices. They are not written. */
  leftOut: number;
  /** False when the table already held these rows, so nothing was committed. */
  changed: boolean;
  counts: Counts;
}

export interface Draft extends Omit<Written, "changed"> {
  /** The hours or days in which the query has rows, and those in which the table would change. */
  filled: TimeRange[];
  differing: TimeRange[];
}

export const NO_COUNTS: Counts = { added: 0, changed: 0, deleted: 0 };
export const NOTHING_WRITTEN: Written = { rows: 0, leftOut: 0, changed: false, counts: NO_COUNTS };

export function addCounts(a: Counts, b: Counts): Counts {
  return { added: a.added + b.added, changed: a.changed + b.changed, deleted: a.deleted + b.deleted };
}

export function addWritten(a: Written, b: Written): Written {
  return {
    rows: a.rows + b.rows,
    leftOut: a.leftOut + b.leftOut,
    changed: a.changed || b.changed,
    counts: addCounts(a.counts, b.counts),
  };
}

/** `3 added, 1 changed, 0 deleted` */
export function describeWritten({ changed, counts }: Written): string {
  return changed
    ? `${counts.added} added, ${counts.changed} changed, ${counts.deleted} deleted`
    : "nothing changed";
}
