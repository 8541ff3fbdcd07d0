import { instantAt } from "../calendar/dates.ts";
import { utcInstant } from "../calendar/period.ts";
import { ALL_TIME, type Instant, instantOf, type TimeRange } from "../calendar/time-range.ts";
import type { Session } from "../engine/engine.ts";
import type { Change } from "../job-db/table-changes.ts";
import { atStep } from "../job-kind/job-kind.ts";
import { sameName } from "../sql/quote.ts";
import { loadCommand } from "../table-writer/lake-name.ts";
import { columnsOf, hasRows, watermarkOf } from "../table-writer/read-table.ts";
import type { Slice } from "../table-writer/slices.ts";
import { TimeColumn } from "../table-writer/time-column.ts";
import { incrementalSlices, requestedRange, wholePartitions } from "./choose-slices.ts";
import type { LoadJobOptions } from "./load-options.ts";
import type { Load } from "./load.ts";
import { filledBy } from "./questions.ts";
import { listedUntil, renderSlice } from "./render-load.ts";

/** The table's time column, and whether the table exists. */
export interface Timing {
  time: TimeColumn;
  exists: boolean;
}

/** `undefined` for a load of the whole table at once. A rebuild is one, or readers would see a partly filled table. */
export async function timingOf(load: Load): Promise<Timing | undefined> {
  const { time_column: name, timeout_seconds } = load.options;
  if (!name || load.mode === "rebuild") return undefined;
  return load.table.read((session) => findTimeColumn(name, session, load), timeout_seconds);
}

/** The slices of each commit, in time order. `doneUntil` is where an interrupted full load or backfill resumes. */
export async function planChunks(
  load: Load,
  timing: Timing | undefined,
  changes: Change[],
  doneUntil: Instant | undefined,
): Promise<Slice[][]> {
  const { options, flags, mode, table } = load;
  if (doneUntil === ALL_TIME.end) return [];
  if (!timing) return [[{ ...ALL_TIME, only: flags.only }]];

  const { time, exists } = timing;
  const { start, end } = requestedRange(flags, time, options);
  const slices =
    mode === "incremental"
      ? await table.read(
          (session) => newSlices(time, exists, changes, session, load),
          options.timeout_seconds,
        )
      : [{ start: doneUntil ?? start, end, only: flags.only }];

  const days = options.chunk_days;
  const left = slices.filter(({ start, end }) => start < end);
  const readable = (parts: Slice[]) => parts.flatMap((slice) => readablePart(slice, time, load));
  if (!days) return [readable(left)].filter((chunk) => chunk.length > 0);
  const chunks: Slice[][] = [];
  for (const slice of left) {
    const filled = await filledRanges(slice, load);
    chunks.push(...readable(chunksOfSlice(slice, filled, days, time, options)).map((chunk) => [chunk]));
  }
  return chunks;
}

/** Ends an open slice where `day_ranges` ends, or rows that the template never read would be deleted. */
function readablePart(slice: Slice, time: TimeColumn, { analysis, options, attempt }: Load): Slice[] {
  if (!analysis.listsHours || slice.start === ALL_TIME.start || slice.end !== ALL_TIME.end) return [slice];
  const { end } = wholePartitions({ start: slice.start, end: listedUntil(attempt.run.now) }, time, options);
  return slice.start < end ? [{ ...slice, end }] : [];
}

/**
 * Where an incremental load would start now. A backfill or a resumed load saves this for the next load, since it
 * advances the watermark without reading all that lies before it.
 */
export async function lookBackStart(time: TimeColumn, { table, options, attempt }: Load) {
  const watermark = await table.read(
    async (session) =>
      (await columnsOf(table.name, session)) &&
      watermarkOf(table.name, session, { time, now: attempt.run.now }),
  );
  return watermark ? instantOf(watermark.minus({ hours: options.lookback_hours })) : ALL_TIME.start;
}

/** The time column, with its type from the table or, before the first load, from the template's query. */
async function findTimeColumn(name: string, session: Session, { table, options, flags, attempt }: Load) {
  const held = await columnsOf(table.name, session);
  if (held && !held.some((column) => sameName(column.name, name))) {
    throw new Error(
      `time_column "${name}" is not a column of ${table.name.id}; correct it, or rebuild the table: ${loadCommand(table.name)} --mode full --load-strategy overwrite`,
    );
  }
  if (held) return { time: new TimeColumn(name, held, options.time_zone), exists: true };
  // Any day gives the schema, but the template may build a path from it, so pick one likely to have data.
  const start =
    flags.start ?? options.earliest_start ?? instantOf(instantAt(attempt.run.now.getTime()).startOf("day"));
  const end = instantOf(utcInstant(start).plus({ days: 1 }));
  const script = await renderSlice({ start, end }, options, attempt);
  const { columns } = await atStep("EXECUTE_SQL", () => session.prepare(script));
  return { time: new TimeColumn(name, columns, options.time_zone), exists: false };
}

async function newSlices(time: TimeColumn, exists: boolean, changes: Change[], session: Session, load: Load) {
  const { table, options, analysis, attempt } = load;
  const earliest = options.earliest_start ?? ALL_TIME.start;
  if (!exists) return incrementalSlices({ time, floor: earliest, changes: [] }, analysis, options);

  const watermark = await watermarkOf(table.name, session, { time, now: attempt.run.now });
  // If a backfill has loaded rows before `earliest_start`, keep those up to date too.
  const { start } = wholePartitions({ start: earliest, end: ALL_TIME.end }, time, options);
  const isEarlier = time.within({ start: ALL_TIME.start, end: start }, "t", table.name.engine);
  const hasEarlier = options.earliest_start && (await hasRows(table.name, session, isEarlier));
  const floor = hasEarlier ? ALL_TIME.start : earliest;
  return incrementalSlices({ time, watermark, floor, changes }, analysis, options);
}

/** The ranges to cut into chunks. For an open-ended slice, asks the source where it has rows. */
async function filledRanges(slice: Slice, load: Load) {
  if (slice.start !== ALL_TIME.start && slice.end !== ALL_TIME.end) return [slice];
  return filledBy(await renderSlice(slice, load.options, load.attempt), load);
}

/**
 * Cuts a slice at partition boundaries into chunks of about `days` days. `filled` lists, in order, the ranges
 * where the source has rows; a gap joins the next chunk, or the last one.
 */
export function chunksOfSlice(
  slice: Slice,
  filled: TimeRange[],
  days: number,
  time: TimeColumn,
  options: LoadJobOptions,
) {
  const cuts: Instant[] = [];
  for (const range of filled.filter(({ start }) => start !== ALL_TIME.start)) {
    let at = [range.start, slice.start, cuts.at(-1) ?? ""].reduce((a, b) => (a > b ? a : b));
    while (at < range.end && at < slice.end) {
      const end = instantOf(utcInstant(at).setZone(time.zone).startOf("day").plus({ days }));
      at = wholePartitions({ start: at, end }, time, options).end;
      cuts.push(at);
    }
  }
  const inner = cuts.slice(0, -1);
  const starts = [slice.start, ...inner];
  return starts.map((start, at): Slice => ({ ...slice, start, end: inner[at] ?? slice.end }));
}
