// A source may keep only its last weeks while the table keeps years. Its dropping a day is then no change to follow.
import {
  ALL_TIME,
  describeRange,
  joinRanges,
  padded,
  type TimeRange,
  within,
  without,
} from "../calendar/time-range.ts";
import type { LoadState } from "../job-db/load-state.ts";
import { warnOnce } from "../job-kind/job-kind.ts";
import { reloadCommand } from "../table-writer/lake-name.ts";
import type { TimeColumn } from "../table-writer/time-column.ts";
import { wholePartitions } from "./choose-slices.ts";
import type { Load } from "./load.ts";
import { filledBy, firstStep, givesRows } from "./questions.ts";
import { renderSlice } from "./render-load.ts";

const NEAR_DAYS = 35;

/** Of the changes that no load has recorded, those that can be followed without losing history. Moves `state.historyUntil`. */
export async function followable(
  found: TimeRange[],
  state: LoadState,
  time: TimeColumn,
  load: Load,
): Promise<TimeRange[]> {
  const { options, analysis, attempt, table, flags } = load;
  const first = await firstStep(time, load);
  if (!first) return [];
  const head = wholePartitions(first, time, options);
  const readable = [
    { ...ALL_TIME, start: analysis.needsStart ? (options.earliest_start ?? head.start) : ALL_TIME.start },
  ];
  const ranges = within(joinRanges(found.map((range) => wholePartitions(range, time, options))), readable);
  const onlyAdds = (options.strategy === "upsert" && !analysis.aggregates) || options.strategy === "append";
  // Where files are gone, the commit itself refuses to lose their rows.
  if (!ranges[0] || onlyAdds || flags.force || state.fileGroups?.some(({ isGone }) => isGone)) return ranges;

  const { start } = ranges[0];
  const before = { start: padded({ start, end: start }, NEAR_DAYS).start, end: start };
  if (start === ALL_TIME.start || !(await givesRows(before, time, load))) {
    const [own] = await filledBy(await renderSlice({ ...ALL_TIME, ...readable[0] }, options, attempt), load);
    const oldest =
      own &&
      wholePartitions(
        { ...own, end: padded({ start: own.start, end: own.start }, 1 / 24).end },
        time,
        options,
      );
    // The source's first partition may have lost a part of its rows too.
    const until = !oldest ? ALL_TIME.end : head.start < oldest.start ? oldest.end : undefined;
    if (until === ALL_TIME.end) return [];
    if (until && until > (state.historyUntil ?? "")) state.historyUntil = until;
  }
  if (!state.historyUntil) return ranges;

  const [kept] = joinRanges(within(ranges, [{ start: head.start, end: state.historyUntil }]), 1);
  if (kept) {
    const command = reloadCommand(table.name, kept);
    warnOnce(
      attempt,
      `the source has changed ${describeRange(kept)}, but it has lost its oldest rows, so the table keeps its own; to follow it, run: ${command}`,
    );
  }
  return without(ranges, [{ ...ALL_TIME, end: state.historyUntil }]);
}
