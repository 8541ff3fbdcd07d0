import type { DateTime } from "luxon";
import {
  ALL_TIME,
  type Instant,
  instantOf,
  joinRanges,
  type TimeRange,
  widen,
} from "../calendar/time-range.ts";
import type { Change, KeyValues } from "../job-db/table-changes.ts";
import type { LoadFlags } from "../job-kind/load-flags.ts";
import { MOST_KEY_VALUES } from "../table-writer/find-change.ts";
import { timeUnitOf } from "../table-writer/partitions.ts";
import type { Slice } from "../table-writer/slices.ts";
import type { TimeColumn } from "../table-writer/time-column.ts";
import type { TemplateAnalysis } from "./analyze-template.ts";
import type { LoadJobOptions } from "./load-options.ts";

const MOST_SLICES = 16;

/** A range that cuts no partition, and so none of the hours or days that a template adds up. */
export function wholePartitions(range: TimeRange, time: TimeColumn, options: LoadJobOptions): TimeRange {
  return widen(range, timeUnitOf(options.partition_by ?? [], time), time.zone);
}

/** What `--start` and `--end` ask for. It stays exact only where more would delete or repeat rows. */
export function requestedRange(flags: LoadFlags, time: TimeColumn, options: LoadJobOptions): TimeRange {
  const range = { start: flags.start ?? ALL_TIME.start, end: flags.end ?? ALL_TIME.end };
  if (options.strategy !== "replace-range" && options.strategy !== "append")
    return wholePartitions(range, time, options);
  return time.holdsDays ? widen(range, "day", time.zone) : range;
}

export interface Known {
  time: TimeColumn;
  /** Absent for a table without rows. */
  watermark?: DateTime;
  /** Nothing before it is loaded. */
  floor: Instant;
  changes: Change[];
}

/** The look-back and all that follows it, and whatever has changed upstream. */
export function incrementalSlices(
  { time, watermark, floor, changes }: Known,
  analysis: TemplateAnalysis,
  options: LoadJobOptions,
) {
  // A template that reads everything anyway shows late rows of any age. Its source may be just the newest
  // files, though, so what it lacks is no reason to delete.
  const takesAll = !watermark || (!analysis.filtersByTime && options.strategy !== "replace-range");
  const start = takesAll ? floor : instantOf(watermark.minus({ hours: options.lookback_hours }));
  const lookBack: Change = { ranges: [{ start, end: ALL_TIME.end }], keys: {} };
  const wanted = [lookBack, ...changes].flatMap(({ ranges, keys }) =>
    ranges
      .filter(({ end }) => end > floor)
      .map(({ start, end }) => wholePartitions({ start: start < floor ? floor : start, end }, time, options))
      .map((range) => ({ ...range, keys })),
  );
  // Set-up statements cannot run twice in a session.
  return joinRanges(wanted, analysis.hasSetUp ? 1 : MOST_SLICES).map((range): Slice => {
    const parts = wanted.filter(({ start, end }) => start >= range.start && end <= range.end);
    return { ...range, only: sharedKeys(parts, analysis.narrowsBy) };
  });
}

/** The values of those columns for which every change knows them. */
function sharedKeys(changes: { keys: KeyValues }[], columns: string[]): KeyValues | undefined {
  const known = columns
    .filter((column) => changes.every(({ keys }) => Object.hasOwn(keys, column)))
    .map((column): [string, KeyValues[string]] => [
      column,
      [...new Set(changes.flatMap(({ keys }) => keys[column] ?? []))],
    ])
    .filter(([, values]) => values.length <= MOST_KEY_VALUES);
  return known.length > 0 ? Object.fromEntries(known) : undefined;
}
