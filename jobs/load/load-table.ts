import { ALL_TIME, joinRanges, type TimeRange, without } from "../calendar/time-range.ts";
import { type LoadState, readLoadState, writeLoadState } from "../job-db/load-state.ts";
import type { Change } from "../job-db/table-changes.ts";
import type { Attempt, Outcome } from "../job-kind/job-kind.ts";
import { loadFlagsOf } from "../job-kind/load-flags.ts";
import { codeTokens } from "../sql/tokens.ts";
import { LakeTable } from "../table-writer/lake-table.ts";
import { versionOf } from "../table-writer/read-table.ts";
import { describeSlice, type Slice } from "../table-writer/slices.ts";
import { addWritten, describeWritten, NOTHING_WRITTEN, type Written } from "../table-writer/write-request.ts";
import { analyzeTemplate } from "./analyze-template.ts";
import { wholePartitions } from "./choose-slices.ts";
import { followable } from "./keep-history.ts";
import { loadOptions } from "./load-options.ts";
import { fingerprintOf, sourceVersions, upstreamOf } from "./load-sources.ts";
import { type Load, modeOf } from "./load.ts";
import { lookBackStart, planChunks, type Timing, timingOf } from "./plan-chunks.ts";
import { type Tracker, trackProgress } from "./progress.ts";
import { filledBy } from "./questions.ts";
import { RangeCheck, UNTESTED } from "./range-check.ts";
import { renderSlice } from "./render-load.ts";
import { emptyFolder, type Listing, listFiles, orphansOf, released, surveyFiles } from "./source-files.ts";
import { surveyTables } from "./source-tables.ts";
import { warnOfOldLogic, warnOfUnloaded } from "./unfinished.ts";
import { type ChunkContext, writeChunk } from "./write-chunk.ts";

export async function loadTable(attempt: Attempt): Promise<Outcome> {
  const { database } = attempt.run;
  const load = await openLoad(attempt);
  const { mode, flags, analysis } = load;
  const { id } = load.table.name;
  const state = await readLoadState(database, id);
  const { changes, seen } = await upstreamOf(id, analysis.reads, state.seen ?? {}, attempt);
  const listing = await listFiles(load);
  const idle = mode === "incremental" && whyIdle(listing, state, load);
  if (idle) return noNewData(idle);

  const { inputs, signal } = await readSignal(listing, load);
  const isUnchanged =
    mode === "incremental" &&
    !flags.force &&
    changes.length === 0 &&
    !state.revisitFrom &&
    !!signal &&
    signal === state.signal;
  // A state from an earlier release lacks what later changes are found by.
  if (!isUnchanged || !state.definition) {
    const sources = await surveySources(listing, changes, state, load);
    if (!isUnchanged) return loadChanges({ ...sources, changes, seen, inputs }, state, load);
    await writeLoadState(database, id, { ...state, ...sources.memory, definition: analysis.definition });
  }
  return noNewData("neither its sources nor the job have changed since the last load");
}

type Sources = Awaited<ReturnType<typeof surveySources>> & {
  changes: Change[];
  seen: LoadState["seen"];
  inputs?: string;
};

async function loadChanges({ changes, found, memory, seen, inputs }: Sources, state: LoadState, load: Load) {
  const { attempt, mode, flags, analysis, table } = load;
  const save = (next: LoadState) => writeLoadState(attempt.run.database, table.name.id, next);
  const isEdited = state.definition !== undefined && state.definition !== analysis.definition;
  const tracker = await trackProgress(load, state);
  const timing = await timingOf(load);
  const time = timing?.time;
  if (timing && (mode === "backfill" || (mode === "full" && tracker.resumesAt))) {
    await beforePartialLoad(state, timing, load);
    // An append saves the state before each commit anyway.
    if (load.options.strategy !== "append") await save(state);
  }

  const history = {
    fileGroups: memory.fileGroups,
    historyUntil: mode === "incremental" ? state.historyUntil : undefined,
  };
  const others =
    timing?.exists && mode === "incremental" ? await unrecordedChanges(found, history, timing, load) : [];
  const revisit = state.revisitFrom ? [{ ...ALL_TIME, start: state.revisitFrom }] : [];
  const wanted = [...changes, { ranges: [...others, ...revisit], keys: {} }];
  const reach = { ...((!isEdited && state.reach) || UNTESTED) };
  const isRanged = analysis.isScalable && (analysis.filtersByTime || analysis.narrowsBy.length > 0);
  const check = time && isRanged ? new RangeCheck(reach, time, load) : undefined;
  if (timing?.exists) await check?.prove();

  const recorded = changes.flatMap(({ ranges }) => ranges);
  const request = { orphans: orphansOf(memory.fileGroups, load) };
  const context = {
    load,
    time,
    check,
    recorded,
    changed: [...recorded, ...others],
    historyUntil: history.historyUntil,
    request,
  };
  const deletions =
    mode === "incremental" && timing?.exists !== false
      ? await followDeletions(changes, context)
      : NOTHING_WRITTEN;
  const chunks = await planChunks(load, timing, wanted, tracker.resumesAt);
  const { slices, ...written } = await writeChunks(chunks, tracker, context);
  await check?.prove();

  const loaded = slices.filter(({ only }) => !only);
  if (time && isEdited && analysis.isScalable) await warnOfOldLogic(loaded, time, load);
  if (time && mode === "incremental" && state.unloaded)
    await warnOfUnloaded(without(state.unloaded, loaded), time, load);
  // A backfill has read only a part of the sources, and a resumed load some of them before they last changed.
  const isUpToDate = mode !== "backfill" && tracker.resumesAt === undefined;
  const reached: LoadState = isUpToDate
    ? { ...memory, seen, signal: await signalAfter(inputs, load), historyUntil: history.historyUntil }
    : {
        ...state,
        fileGroups: state.fileGroups ?? memory.fileGroups,
        unloaded: state.unloaded && without(state.unloaded, loaded),
      };
  if (flags.force || mode === "rebuild" || (mode === "full" && load.options.strategy === "replace-range"))
    reached.fileGroups &&= released(
      reached.fileGroups,
      load.options.strategy === "replace-range" || mode === "rebuild" ? loaded : [],
    );
  await save({
    ...reached,
    reach,
    definition: analysis.definition,
    progress: mode === "incremental" ? state.progress : undefined,
  });
  return outcomeOf(addWritten(written, deletions), slices, chunks.length, tracker, load);
}

async function openLoad(attempt: Attempt): Promise<Load> {
  const flags = loadFlagsOf(attempt);
  const options = loadOptions(attempt.job.options, flags);
  const analysis = await analyzeTemplate(options, attempt);
  const table = await LakeTable.open(attempt);
  return { attempt, flags, options, analysis, mode: modeOf(flags, options), table };
}

function noNewData(reason: string): Outcome {
  return {
    status: "skipped",
    operation: "LOAD_TABLE",
    code: "no_new_data",
    message: `no new data: ${reason}`,
  };
}

/** An empty drop folder is no failure. But the query cannot run without it, so any other source has to wait too. */
function whyIdle(listing: Listing, state: LoadState, load: Load): string | undefined {
  const pattern = emptyFolder(listing, state.fileGroups ?? [], load);
  const { script, reads } = load.analysis;
  if (!pattern || codeTokens(script.sql, script.dialect).some(({ key }) => key === "UNION")) return undefined;
  if (reads.files.length + reads.tables.length + reads.shortNames.length > 1)
    load.attempt.notes.warnings.push(`its other sources are not loaded while no file matches ${pattern}`);
  return `no file matches ${pattern}`;
}

/** `found` are the times at which files or other programs have changed the sources. */
async function surveySources(listing: Listing, recorded: Change[], state: LoadState, load: Load) {
  const files = await surveyFiles(listing, state.fileGroups, load);
  const tables = load.options.time_column ? await surveyTables(state.marks, recorded, load) : undefined;
  return {
    found: [...files.changed, ...(tables?.changed ?? [])],
    memory: { fileGroups: files.groups, marks: tables?.marks },
  };
}

/** The table's own version counts too: one that someone has dropped or emptied has to be loaded again. */
function readSignal(listing: Listing, { table, analysis, options, attempt: { job, run } }: Load) {
  return table.read(async (session) => {
    const versions = await sourceVersions(analysis.reads, listing, table.name.engine, session, run);
    const definition = [analysis.script.sql, JSON.stringify(job.options), options.strategy];
    const inputs = fingerprintOf([...definition, ...analysis.reads.views, ...versions]);
    const signal = inputs && fingerprintOf([inputs, await versionOf(table.name, session, run.database)]);
    return { inputs, signal };
  });
}

async function signalAfter(inputs: string | undefined, { table, attempt: { run } }: Load) {
  if (!inputs) return undefined;
  return fingerprintOf([inputs, await table.read((session) => versionOf(table.name, session, run.database))]);
}

/** Notes in `state` what the watermark is about to hide from the next incremental load. */
async function beforePartialLoad(state: LoadState, { time }: Timing, load: Load): Promise<void> {
  const from = await lookBackStart(time, load);
  // Where a new table's history begins is the user's choice, so that is only told. Its keys are all loaded.
  if (from === ALL_TIME.start && load.mode === "backfill" && !load.flags.only) state.unloaded ??= [ALL_TIME];
  else if (!state.unloaded || load.flags.only) state.revisitFrom ??= from;
}

/** Those that lie before the look-back, which is loaded anyway. */
async function unrecordedChanges(found: TimeRange[], history: LoadState, { time }: Timing, load: Load) {
  const { analysis, options, attempt } = load;
  // Any other strategy compares such a template with the whole table.
  const readsAll = !analysis.filtersByTime && options.strategy === "replace-range";
  if (!analysis.isScalable || (!analysis.filtersByTime && !readsAll)) return [];
  const given = readsAll ? await filledBy(await renderSlice(ALL_TIME, options, attempt), load) : [];
  if (found.length + given.length === 0) return [];
  const lookBack = wholePartitions({ ...ALL_TIME, start: await lookBackStart(time, load) }, time, options);
  const older = without([...found, ...given], [lookBack]);
  return older.length > 0 ? followable(older, history, time, load) : [];
}

/** What `load --delete` has removed upstream goes here too, although the strategy would keep it. */
async function followDeletions(changes: Change[], context: ChunkContext): Promise<Written> {
  const { load, time } = context;
  const ranges = changes.filter(({ isDeletion }) => isDeletion).flatMap((change) => change.ranges);
  if (ranges.length === 0 || !load.analysis.isScalable || (!time && load.options.strategy === "append"))
    return NOTHING_WRITTEN;
  const whole = time ? ranges.map((range) => wholePartitions(range, time, load.options)) : [ALL_TIME];
  const request = { ...context.request, strategy: "replace-range", isDeletion: true, force: true } as const;
  return writeChunk(joinRanges(whole, load.analysis.hasSetUp ? 1 : Infinity), {
    ...context,
    recorded: [ALL_TIME],
    request,
  });
}

async function writeChunks(chunks: Slice[][], tracker: Tracker, context: ChunkContext) {
  const { attempt, table } = context.load;
  let total = NOTHING_WRITTEN;
  const slices: Slice[] = [];
  for (const [index, asked] of chunks.entries()) {
    const chunk = `chunk ${index + 1} of ${chunks.length}, ${asked.map(describeSlice).join(", ")}`;
    const written = await tracker
      .track(asked.at(-1)?.end ?? ALL_TIME.end, () => writeChunk(asked, context))
      .catch((error: unknown) => {
        if (chunks.length > 1 && error instanceof Error)
          error.message += `\nThat was ${chunk}; the same command resumes there.`;
        throw error;
      });
    if (chunks.length > 1)
      attempt.run.logger.info(
        `${table.name.id}: ${chunk}: ${written.rows} row(s) (${describeWritten(written)})`,
      );
    total = addWritten(total, written);
    slices.push(...written.slices);
  }
  return { ...total, slices };
}

function outcomeOf(
  written: Written,
  all: Slice[],
  chunks: number,
  { resumesAt }: Tracker,
  load: Load,
): Outcome {
  const { rows, leftOut, changed, counts } = written;
  const { attempt, mode, options, analysis, table } = load;
  const { details, warnings } = attempt.notes;
  const slices = chunks === 1 ? all : joinRanges(all);
  const { strategy } = options;
  Object.assign(details, { mode, strategy, slices, chunks, changed, counts });
  if (leftOut > 0 && analysis.filtersByTime && !load.flags.only)
    warnings.push(`${leftOut} row(s) outside the range were left out; filter by >= start_utc and < end_utc`);
  const facts = [
    `${mode}, ${strategy}`,
    options.time_column && slices.map(describeSlice).join(", "),
    chunks > 1 && `${chunks} chunks`,
    resumesAt && "resumed",
    describeWritten(written),
  ];
  const summary = `loaded ${rows} row(s) into ${table.name.id} (${facts.filter(Boolean).join("; ")})`;
  const message = [summary, details.widened].filter((line) => typeof line === "string").join("\n");
  const status = rows === 0 && counts.deleted === 0 && !resumesAt ? "empty" : "success";
  return { status, operation: "LOAD_TABLE", message, rows, location: table.name.id };
}
