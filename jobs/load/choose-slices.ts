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
import { MOST_KEY_VALUES } from "../table-writer/differences.ts";
import { timeUnitOf } from "../table-writer/partitions.ts";
import type { Slice } from "../table-writer/slices.ts";
import type { TimeColumn } from "../table-writer/time-column.ts";
import type { TemplateAnalysis } from "./analyze-template.ts";
import type { LoadJobOptions } from "./load-options.ts";

const MOST_SLICES = 16;

/** Widens a range to partition boundaries, so that a template never aggregates part of an hour or day. */
export function wholePartitions(range: TimeRange, time: TimeColumn, options: LoadJobOptions): TimeRange {
  return widen(range, timeUnitOf(options.partition_by ?? [], time), time.zone);
}

/** The `--start`/`--end` range, widened to partitions unless that would delete or duplicate rows. */
export function requestedRange(flags: LoadFlags, time: TimeColumn, options: LoadJobOptions): TimeRange {
  const range = { start: flags.start ?? ALL_TIME.start, end: flags.end ?? ALL_TIME.end };
  if (options.strategy !== "replace-range" && options.strategy !== "append")
    return wholePartitions(range, time, options);
  return time.holdsDays ? widen(range, "day", time.zone) : range;
}

export interface TableState {
  time: TimeColumn;
  /** The latest time in the table. Absent when the table has no rows. */
  watermark?: DateTime;
  /** The earliest time that may be loaded. */
  floor: Instant;
  changes: Change[];
}

/** The slices to load: everything from `lookback_hours` before the watermark, plus upstream changes. */
export function incrementalSlices(
  { time, watermark, floor, changes }: TableState,
  analysis: TemplateAnalysis,
  options: LoadJobOptions,
) {
  // A template with no time filter reads its whole source anyway, so take late rows of any age too. With
  // replace-range they come as changes: the source may hold only the newest rows, and older ones would be deleted.
  const takesAll = !watermark || (!analysis.filtersByTime && options.strategy !== "replace-range");
  const start = takesAll ? floor : instantOf(watermark.minus({ hours: options.lookback_hours }));
  const lookBack: Change = { ranges: [{ start, end: ALL_TIME.end }], keys: {} };
  const wanted = [lookBack, ...changes].flatMap(({ ranges, keys }) =>
    ranges
      .filter(({ end }) => end > floor)
      .map(({ start, end }) => wholePartitions({ start: start < floor ? floor : start, end }, time, options))
      .map((range) => ({ ...range, keys })),
  );
  // Each slice renders the template again, and its set-up statements cannot run twice in a session.
  return joinRanges(wanted, analysis.hasSetUp ? 1 : MOST_SLICES).map((range): Slice => {
    const parts = wanted.filter(({ start, end }) => start >= range.start && end <= range.end);
    return { ...range, only: sharedKeys(parts, analysis.narrowsBy) };
  });
}

/** The changed values of each key column that all `changes` list, unless there are too many values. */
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
