// The parts of a table that a load has left as they were although they may be wrong, and the commands that mend them.
import {
  ALL_TIME,
  describeRange,
  joinRanges,
  rangeFlags,
  type TimeRange,
  within,
  without,
} from "../calendar/time-range.ts";
import type { LoadState } from "../job-db/load-state.ts";
import { warnOnce } from "../job-kind/job-kind.ts";
import { loadCommand } from "../table-writer/lake-name.ts";
import type { TimeColumn } from "../table-writer/time-column.ts";
import type { Orphans } from "../table-writer/write-request.ts";
import { wholePartitions } from "./choose-slices.ts";
import type { Load } from "./load.ts";
import { lookBackStart } from "./plan-chunks.ts";
import { filledBy, heldRanges } from "./questions.ts";
import { renderSlice } from "./render-load.ts";

/** Notes in `state` what the watermark is about to hide from the next incremental load. */
export async function beforePartialLoad(state: LoadState, time: TimeColumn, load: Load): Promise<void> {
  const from = await lookBackStart(time, load);
  // Where a new table's history begins is the user's choice, so that is only told. Its keys are all loaded.
  if (from === ALL_TIME.start && load.mode === "backfill" && !load.flags.only) state.unloaded ??= [ALL_TIME];
  else if (!state.unloaded || load.flags.only) state.revisitFrom ??= from;
}

/** After an edit: the rows outside `loaded` are still those of the earlier template. */
export async function warnOfOldLogic(loaded: TimeRange[], time: TimeColumn, load: Load): Promise<void> {
  const { table, options, attempt } = load;
  const rest = without([ALL_TIME], loaded);
  if (rest.length === 0) return;
  const where = rest.map((range) => time.within(range, "t", table.name.engine)).join(" OR ");
  const [held] = joinRanges(await heldRanges(where, time, load), 1);
  if (!held) return;
  const range = wholePartitions(held, time, options);
  const strategy = options.strategy === "replace-range" ? "" : " --load-strategy replace-range";
  warnOnce(
    attempt,
    `the job has been edited, and the rows ${describeRange(range)} still have its old logic; to load them again, run: ${loadCommand(table.name)}${rangeFlags(range)}${strategy}`,
  );
}

/** After a change to a table that files are joined to: the rows of the files that are gone cannot follow it. */
export function warnOfOrphans(
  { ranges, files }: Orphans,
  changed: TimeRange[],
  time: TimeColumn,
  load: Load,
) {
  const [held] = joinRanges(within(ranges, changed), 1);
  if (!held) return;
  const range = wholePartitions(held, time, load.options);
  warnOnce(
    load.attempt,
    `a table that it reads has changed, but rows ${describeRange(range)} keep their old values, since their files are gone (${files.join(", ")}); if they should follow, put the files back and run: ${loadCommand(load.table.name)}${rangeFlags(range)}`,
  );
}

/** After backfills into an empty table: the watermark hides what they left out. */
export async function warnOfUnloaded(unloaded: TimeRange[], time: TimeColumn, load: Load): Promise<void> {
  const { table, options, attempt, analysis } = load;
  for (const gap of within(unloaded, [{ ...ALL_TIME, start: options.earliest_start ?? ALL_TIME.start }])) {
    if (gap.start === ALL_TIME.start && analysis.needsStart) continue;
    const [missing] = joinRanges(
      within(await filledBy(await renderSlice(gap, options, attempt), load), [gap]),
      1,
    );
    const [range] = missing ? within([wholePartitions(missing, time, options)], [gap]) : [];
    if (range)
      warnOnce(
        attempt,
        `the source's rows ${describeRange(range)} have never been loaded; to load them, run: ${loadCommand(table.name)}${rangeFlags(range)}`,
      );
  }
}
