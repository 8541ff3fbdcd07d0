// What a load learns of its sources before it reads them, and which of its older rows it must therefore load again.
import { ALL_TIME, type TimeRange, without } from "../calendar/time-range.ts";
import type { LoadState } from "../job-db/load-state.ts";
import type { Change } from "../job-db/table-changes.ts";
import type { TimeColumn } from "../table-writer/time-column.ts";
import { furtherReach } from "./change-reach.ts";
import { wholePartitions } from "./choose-slices.ts";
import { followable } from "./keep-history.ts";
import type { Upstream } from "./load-sources.ts";
import type { Load } from "./load.ts";
import { lookBackStart } from "./plan-chunks.ts";
import { filledBy } from "./questions.ts";
import { renderSlice } from "./render-load.ts";
import { type Listing, surveyFiles } from "./source-files.ts";
import { surveyTables } from "./source-tables.ts";

export interface Survey {
  /** What other loads have recorded of their commits. */
  recorded: Change[];
  /** The times at which files have changed. */
  inFiles: TimeRange[];
  /** The times at which other programs have changed tables. */
  inTables: TimeRange[];
  /** The other times that all these bear on. */
  beyond: TimeRange[];
  /** What to remember, once all that is loaded. */
  memory: Pick<LoadState, "seen" | "marks" | "fileGroups" | "historyUntil">;
}

export async function surveySources(
  listing: Listing,
  { changes, timed, seen }: Upstream,
  state: LoadState,
  load: Load,
): Promise<Survey> {
  const files = await surveyFiles(listing, state.fileGroups, load);
  const tables = load.options.time_column ? await surveyTables(state.marks, changes, load) : undefined;
  const historyUntil = load.mode === "incremental" ? state.historyUntil : undefined;
  const [inFiles, inTables] = [files.changed, tables?.changed ?? []];
  const changed = [...changes.flatMap(({ ranges }) => ranges), ...inFiles, ...inTables];
  const isRanged = load.mode === "incremental" && load.options.time_column && load.analysis.filtersByTime;
  return {
    recorded: changes,
    inFiles,
    inTables,
    beyond: isRanged ? furtherReach(changed, timed, load) : [],
    memory: { seen, marks: tables?.marks, fileGroups: files.groups, historyUntil },
  };
}

/** The changes that no load has recorded, and that lie before the look-back, which is loaded anyway. */
export async function olderChanges(
  { inFiles, inTables, beyond, memory }: Survey,
  time: TimeColumn,
  load: Load,
) {
  const { analysis, options, attempt } = load;
  // Any other strategy compares such a template with the whole table.
  const readsAll = !analysis.filtersByTime && options.strategy === "replace-range";
  if (!analysis.isScalable || (!analysis.filtersByTime && !readsAll)) return [];
  const given = readsAll ? await filledBy(await renderSlice(ALL_TIME, options, attempt), load) : [];
  const found = [...inFiles, ...inTables, ...beyond, ...given];
  if (found.length === 0) return [];
  const lookBack = wholePartitions({ ...ALL_TIME, start: await lookBackStart(time, load) }, time, options);
  const older = without(found, [lookBack]);
  return older.length > 0 ? followable(older, memory, time, load) : [];
}
