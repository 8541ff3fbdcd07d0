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
  checks?: Check[];
  /** Lets a query without rows wipe out the whole table. */
  force?: boolean;
  timeoutSeconds?: number;
}

export interface Written {
  /** How many rows the query gave for the slices, less duplicates. */
  rows: number;
  /** How many rows the query gave outside the slices. They are not written. */
  leftOut: number;
  /** False when the table already held these rows, so nothing was committed. */
  changed: boolean;
}
