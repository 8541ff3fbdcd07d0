import type { Attempt } from "../job-kind/job-kind.ts";
import type { LoadFlags } from "../job-kind/load-flags.ts";
import type { LakeTable } from "../table-writer/lake-table.ts";
import type { WriteRequest } from "../table-writer/write-request.ts";
import type { TemplateAnalysis } from "./analyze-template.ts";
import type { LoadJobOptions } from "./load-options.ts";

/** One attempt at a load job. */
export interface Load {
  attempt: Attempt;
  flags: LoadFlags;
  options: LoadJobOptions;
  mode: Mode;
  analysis: TemplateAnalysis;
  table: LakeTable;
}

export type Mode = "incremental" | "full" | "backfill" | "rebuild";

export function modeOf(flags: LoadFlags, { strategy, time_column }: LoadJobOptions): Mode {
  const hasRange = (flags.start ?? flags.end) !== undefined;
  if (flags.only || (time_column && hasRange)) return "backfill";
  if (flags.mode !== "full") return "incremental";
  // A range rules out a rebuild, even when the table has no time column and so ignores the range.
  return strategy === "overwrite" && !hasRange ? "rebuild" : "full";
}

export function writeRequestOf(load: Omit<Load, "attempt" | "table">): WriteRequest {
  const { options, flags, mode, analysis } = load;
  // The look-back window reads rows that were already appended, so they must be filtered out.
  const skipsHeld = mode === "incremental" && options.strategy === "append";
  return {
    strategy: mode === "rebuild" ? mode : skipsHeld ? "append-new" : options.strategy,
    timeColumn: options.time_column,
    timeZone: options.time_zone,
    partitionBy: options.partition_by,
    keys: options.keys,
    latestBy: options.latest_by,
    stamps: analysis.reads.stamps,
    varying: analysis.varying,
    isWhole: mode === "full",
    checks: options.checks,
    force: flags.force,
    timeoutSeconds: options.timeout_seconds,
  };
}
