import { ALL_TIME, type TimeRange, without } from "../calendar/time-range.ts";
import { type LoadState, readLoadState, writeLoadState } from "../job-db/load-state.ts";
import { type Attempt, noNewData, type Outcome } from "../job-kind/job-kind.ts";
import { loadFlagsOf } from "../job-kind/load-flags.ts";
import { LakeTable } from "../table-writer/lake-table.ts";
import { addWritten, NOTHING_WRITTEN } from "../table-writer/write-request.ts";
import { analyzeTemplate } from "./analyze-template.ts";
import { olderChanges, type Survey, surveySources } from "./find-changes.ts";
import { loadOptions } from "./load-options.ts";
import { outcomeOf } from "./load-outcome.ts";
import { readSignal, signalAfter, upstreamOf } from "./load-sources.ts";
import { type Load, modeOf } from "./load.ts";
import { planChunks, timingOf } from "./plan-chunks.ts";
import { type Tracker, trackProgress } from "./progress.ts";
import { RangeCheck, UNTESTED } from "./range-check.ts";
import { listFiles, orphansOf, released, whyIdle } from "./source-files.ts";
import { beforePartialLoad, warnOfOldLogic, warnOfOrphans, warnOfUnloaded } from "./unfinished.ts";
import { followDeletions, writeChunks } from "./write-chunks.ts";

export async function loadTable(attempt: Attempt): Promise<Outcome> {
  const load = await openLoad(attempt);
  const { mode, flags, analysis, table } = load;
  const state = await readLoadState(attempt.run.database, table.name.id);
  const upstream = await upstreamOf(table.name.id, analysis.reads, state.seen ?? {}, attempt);
  const listing = await listFiles(load);
  const idle = mode === "incremental" && whyIdle(listing, state.fileGroups ?? [], load);
  if (idle) return noNewData("LOAD_TABLE", idle);

  const { inputs, signal } = await readSignal(listing, load);
  const survey = () => surveySources(listing, upstream, state, load);
  const maySkip =
    mode === "incremental" && !flags.force && upstream.changes.length === 0 && !state.revisitFrom;
  if (maySkip && signal && signal === state.signal) {
    // A state from an earlier release lacks what later changes are found by.
    if (!state.definition)
      await saveState({ ...state, ...(await survey()).memory, definition: analysis.definition }, load);
    return noNewData("LOAD_TABLE", "neither its sources nor the job have changed since the last load");
  }

  const sources = await survey();
  const tracker = await trackProgress(load, state);
  const { outcome, loaded, reach } = await loadRows(sources, state, tracker, load);

  // A backfill has read only a part of the sources, and a resumed load some of them before they last changed.
  const isUpToDate = mode !== "backfill" && tracker.resumesAt === undefined;
  const next: LoadState = isUpToDate
    ? { ...sources.memory, signal: await signalAfter(inputs, load) }
    : {
        fileGroups: sources.memory.fileGroups,
        ...state,
        unloaded: state.unloaded && without(state.unloaded, loaded),
      };
  next.fileGroups &&= released(next.fileGroups, givesUpOrphans(load) ? loaded : []);
  const progress = mode === "incremental" ? state.progress : undefined;
  await saveState({ ...next, reach, definition: analysis.definition, progress }, load);
  return outcome;
}

async function openLoad(attempt: Attempt): Promise<Load> {
  const flags = loadFlagsOf(attempt);
  const options = loadOptions(attempt.job.options, flags);
  const analysis = await analyzeTemplate(options, attempt);
  const table = await LakeTable.open(attempt);
  return { attempt, flags, options, analysis, mode: modeOf(flags, options), table };
}

const saveState = (state: LoadState, { attempt, table }: Load) =>
  writeLoadState(attempt.run.database, table.name.id, state);

/** Whether the load has deleted, with consent, whatever its range held from files that are gone. */
function givesUpOrphans({ mode, flags, options }: Load): boolean {
  return mode === "rebuild" || (options.strategy === "replace-range" && (mode === "full" || !!flags.force));
}

/** Plans the chunks and commits them. `loaded` are the times that now have all their keys' rows. */
async function loadRows(sources: Survey, state: LoadState, tracker: Tracker, load: Load) {
  const { mode, analysis, options } = load;
  const timing = await timingOf(load);
  const { time, exists } = timing ?? {};
  if (time && (mode === "backfill" || (mode === "full" && tracker.resumesAt))) {
    await beforePartialLoad(state, time, load);
    // An append saves the state before each commit anyway.
    if (options.strategy !== "append") await saveState(state, load);
  }

  const isEdited = state.definition !== undefined && state.definition !== analysis.definition;
  const reach = { ...((!isEdited && state.reach) || UNTESTED) };
  const isRanged = analysis.isScalable && (analysis.filtersByTime || analysis.narrowsBy.length > 0);
  const check = time && isRanged ? new RangeCheck(reach, time, load) : undefined;
  if (exists) await check?.prove();

  const isIncremental = mode === "incremental" && exists !== false;
  const older = time && isIncremental ? await olderChanges(sources, time, load) : [];
  const revisit = state.revisitFrom ? [{ ...ALL_TIME, start: state.revisitFrom }] : [];
  const recorded = sources.recorded.flatMap(({ ranges }) => ranges);
  const { fileGroups = [], historyUntil } = sources.memory;
  const request = { orphans: orphansOf(fileGroups, load) };
  const context = { load, time, check, recorded, changed: [...recorded, ...older], historyUntil, request };

  const deleted = isIncremental ? await followDeletions(sources.recorded, context) : NOTHING_WRITTEN;
  const changes = [...sources.recorded, { ranges: [...older, ...revisit], keys: {} }];
  const chunks = await planChunks(load, timing, changes, tracker.resumesAt);
  const { slices, ...written } = await writeChunks(chunks, tracker, context);
  // A new table has had no rows to test with until now.
  await check?.prove();

  const loaded: TimeRange[] = slices.filter(({ only }) => !only);
  // These two keep a row that the edited template no longer gives.
  const keepsRows = isIncremental && (options.strategy === "upsert" || options.strategy === "append");
  if (time && isEdited && analysis.isScalable) await warnOfOldLogic(keepsRows ? [] : loaded, time, load);
  if (time && request.orphans) warnOfOrphans(request.orphans, [...recorded, ...sources.inTables], time, load);
  if (time && isIncremental && state.unloaded)
    await warnOfUnloaded(without(state.unloaded, loaded), time, load);
  return {
    outcome: outcomeOf(addWritten(written, deleted), slices, chunks.length, tracker, load),
    loaded,
    reach,
  };
}
