import { ALL_TIME, joinRanges } from "../calendar/time-range.ts";
import { readLoadState, writeLoadState } from "../job-db/load-state.ts";
import type { Attempt, Outcome } from "../job-kind/job-kind.ts";
import { loadFlagsOf } from "../job-kind/load-flags.ts";
import { LakeTable } from "../table-writer/lake-table.ts";
import { versionOf } from "../table-writer/read-table.ts";
import { describeSlice } from "../table-writer/slices.ts";
import type { Written } from "../table-writer/write-request.ts";
import { analyzeTemplate } from "./analyze-template.ts";
import { loadOptions } from "./load-options.ts";
import { fingerprintOf, sourceVersions, upstreamOf } from "./load-sources.ts";
import { type Load, modeOf, writeRequestOf } from "./load.ts";
import { type Chunks, lookBackStart, planChunks } from "./plan-chunks.ts";
import { type Tracker, trackProgress } from "./progress.ts";
import { renderSlices } from "./render-load.ts";

export async function loadTable(attempt: Attempt): Promise<Outcome> {
  const { database } = attempt.run;
  const load = await openLoad(attempt);
  const { id } = load.table.name;
  const state = await readLoadState(database, id);
  const { changes, seen } = await upstreamOf(id, load.analysis.reads, state.seen ?? {}, attempt);
  if (state.revisitFrom) changes.push({ ranges: [{ ...ALL_TIME, start: state.revisitFrom }], keys: {} });

  const { inputs, signal } = await readSignal(load);
  const maySkip = load.mode === "incremental" && !load.flags.force && changes.length === 0;
  if (maySkip && signal && signal === state.signal) {
    const message = "no new data: neither its sources nor the job have changed since the last load";
    return { status: "skipped", operation: "LOAD_TABLE", code: "no_new_data", message };
  }

  const tracker = await trackProgress(load, state);
  const plan = await planChunks(load, changes, tracker.resumesAt);
  if (tracker.resumesAt && plan.time && load.mode === "full") {
    state.revisitFrom ??= await lookBackStart(plan.time, load);
    await writeLoadState(database, id, state);
  }
  const written = await writeChunks(plan, tracker, load);

  // A backfill has read only a part of the sources, and a resumed load some of them before they last changed.
  const isUpToDate = load.mode !== "backfill" && tracker.resumesAt === undefined;
  const reached = isUpToDate ? { seen, signal: await signalAfter(inputs, load) } : state;
  const progress = load.mode === "incremental" ? state.progress : undefined;
  await writeLoadState(database, id, { ...reached, progress });
  return outcomeOf(written, plan, tracker, load);
}

async function openLoad(attempt: Attempt): Promise<Load> {
  const flags = loadFlagsOf(attempt);
  const options = loadOptions(attempt.job.options, flags);
  const analysis = await analyzeTemplate(options, attempt);
  const table = await LakeTable.open(attempt);
  return { attempt, flags, options, analysis, mode: modeOf(flags, options), table };
}

/** The table's own version counts too: one that someone has dropped or emptied has to be loaded again. */
function readSignal({ table, analysis, options, attempt: { job, run } }: Load) {
  return table.read(async (session) => {
    const versions = await sourceVersions(analysis.reads, table.name.engine, session, run);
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

async function writeChunks({ chunks, time }: Chunks, tracker: Tracker, load: Load): Promise<Written> {
  const { attempt, options, table } = load;
  const total = { rows: 0, leftOut: 0, changed: false };
  for (const [index, slices] of chunks.entries()) {
    const chunk = `chunk ${index + 1} of ${chunks.length}, ${slices.map(describeSlice).join(", ")}`;
    const script = await renderSlices(slices, time, options, attempt);
    const { rows, leftOut, changed } = await tracker
      .track(slices.at(-1)?.end ?? ALL_TIME.end, () =>
        table.write(script, { ...writeRequestOf(load), slices }),
      )
      .catch((error: unknown) => {
        if (chunks.length > 1 && error instanceof Error)
          error.message += `\nThat was ${chunk}; the same command resumes there.`;
        throw error;
      });
    if (chunks.length > 1) attempt.run.logger.info(`${table.name.id}: ${chunk}: ${rows} row(s)`);
    total.rows += rows;
    total.leftOut += leftOut;
    total.changed ||= changed;
  }
  return total;
}

function outcomeOf(written: Written, { chunks }: Chunks, { resumesAt }: Tracker, load: Load): Outcome {
  const { rows, leftOut, changed } = written;
  const { attempt, mode, options, analysis, table } = load;
  const slices = chunks.length === 1 ? chunks.flat() : joinRanges(chunks.flat());
  const { strategy } = options;
  Object.assign(attempt.notes.details, { mode, strategy, slices, chunks: chunks.length, changed });
  if (leftOut > 0 && analysis.filtersByTime && !load.flags.only) {
    attempt.notes.warnings.push(
      `${leftOut} row(s) outside the range were left out. Filter by >= start_utc and < end_utc; ` +
        `if ${options.time_column} counts local days or whole months, say so in options.time_zone or options.partition_by`,
    );
  }
  const facts = [
    `${mode}, ${strategy}`,
    options.time_column && slices.map(describeSlice).join(", "),
    chunks.length > 1 && `${chunks.length} chunks`,
    resumesAt && "resumed",
    !changed && "nothing changed",
  ];
  const message = `loaded ${rows} row(s) into ${table.name.id} (${facts.filter(Boolean).join("; ")})`;
  const isEmpty = rows === 0 && !(changed && strategy === "replace-range") && !resumesAt;
  const status = isEmpty ? "empty" : "success";
  return { status, operation: "LOAD_TABLE", message, rows, location: table.name.id };
}
