import {
  ALL_TIME,
  describeRange,
  type Instant,
  joinRanges,
  type TimeRange,
  within,
  without,
} from "../calendar/time-range.ts";
import type { Change } from "../job-db/table-changes.ts";
import { warnOnce } from "../job-kind/job-kind.ts";
import { reloadCommand } from "../table-writer/lake-name.ts";
import { describeSlice, inSlices, type Slice } from "../table-writer/slices.ts";
import type { TimeColumn } from "../table-writer/time-column.ts";
import { refuse } from "../table-writer/unsafe-rows.ts";
import {
  addWritten,
  describeWritten,
  type Draft,
  NOTHING_WRITTEN,
  type WriteRequest,
  type Written,
} from "../table-writer/write-request.ts";
import { wholePartitions } from "./choose-slices.ts";
import { type Load, writeRequestOf } from "./load.ts";
import type { Tracker } from "./progress.ts";
import { firstStep, givesRows, heldRanges } from "./questions.ts";
import type { RangeCheck } from "./range-check.ts";
import { renderSlices } from "./render-load.ts";

export interface ChunkContext {
  load: Load;
  time?: TimeColumn;
  /** Absent if the template's rows cannot depend on its range. */
  check?: RangeCheck;
  /** The times at which a source is known to have changed, and those of them that a load has recorded. */
  changed: TimeRange[];
  recorded: TimeRange[];
  /** No row before this is touched for the sake of a wider range. */
  historyUntil?: string;
  request: Partial<WriteRequest>;
}

export async function writeChunks(chunks: Slice[][], tracker: Tracker, context: ChunkContext) {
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

/** What `load --delete` has removed upstream goes here too, although the strategy would keep it. */
export async function followDeletions(changes: Change[], context: ChunkContext): Promise<Written> {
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

/** Writes some slices in one commit, after making sure that the template gives them whole. */
async function writeChunk(asked: Slice[], context: ChunkContext): Promise<Written & { slices: Slice[] }> {
  const { load, time, check } = context;
  const { options, attempt, table, analysis, mode } = load;
  const request = { ...writeRequestOf(load), ...context.request };
  const history = [{ ...ALL_TIME, end: context.historyUntil ?? ALL_TIME.start }];
  const settle = async () => {
    const slices =
      (await check?.settle(asked, mode === "incremental" ? check.pad : (slice) => slice)) ?? asked;
    return slices.flatMap((slice) =>
      without([slice], without(history, asked)).map((range) => ({ ...slice, ...range })),
    );
  };
  // The usual load is one slice up to now. The table's own rows show whether its start cuts a group, at no cost.
  const [only, second] = asked;
  // Not where they stay as they are when their group is missing from the result.
  const hidesCuts = analysis.aggregates && (options.strategy === "upsert" || options.strategy === "append");
  const isUsual =
    mode === "incremental" && !second && only?.end === ALL_TIME.end && !check?.isWidening && !hidesCuts;
  let [isSettled, mayEmpty] = [!check || !isUsual, mode !== "incremental" || load.flags.force];
  let slices = isSettled ? await settle() : asked;

  for (;;) {
    let [doubt, last]: ["cut" | "empty" | undefined, Draft | undefined] = [undefined, undefined];
    const holdBack = (draft: Draft) => {
      last = draft;
      if (!isSettled && time && mayBeCut(draft, only?.start ?? ALL_TIME.start, time, load)) doubt = "cut";
      else if (!mayEmpty && draft.rows === 0 && without(draft.differing, context.recorded).length > 0)
        doubt = "empty";
      return doubt !== undefined;
    };
    const read = analysis.filtersByTime ? slices : slices.slice(0, 1);
    const script = await renderSlices(read, check?.readFor ?? ((slice) => slice), time, options, attempt);
    const written = await table.write(script, { ...request, slices, holdBack });
    if (doubt === "cut") [isSettled, slices] = [true, await settle()];
    else if (doubt === "empty") mayEmpty = await refuseEmptySource(time, load);
    else {
      if (time && last && request.strategy === "merge") await warnOfVanished(slices, last, time, context);
      return { ...written, leftOut: check?.isWidening ? 0 : written.leftOut, slices };
    }
  }
}

/** A cut group is outside the range, or else the first one within it. */
function mayBeCut(
  { leftOut, filled: [first], differing: [changed] }: Draft,
  start: Instant,
  time: TimeColumn,
  { options, analysis }: Load,
): boolean {
  if (start === ALL_TIME.start) return false;
  const endOf = (start: Instant) => wholePartitions({ start, end: `${start}.001` }, time, options).end;
  // `merge` passes over a partition without rows, although the cut may be what has emptied it.
  const skipsFirst =
    analysis.aggregates && options.strategy !== "replace-range" && !(first && first.start < endOf(start));
  return leftOut > 0 || skipsFirst || (!!first && !!changed && changed.start < endOf(first.start));
}

async function refuseEmptySource(time: TimeColumn | undefined, load: Load): Promise<true> {
  if (!time) return true;
  const start = load.analysis.needsStart ? (await firstStep(time, load))?.start : undefined;
  if (await givesRows({ ...ALL_TIME, start: start ?? ALL_TIME.start }, time, load)) return true;
  return refuse(
    "EMPTY_RESULT",
    `the source has no rows at all, so replace-range would delete the latest rows of ${load.table.name.id}; ` +
      'check the source, set options.strategy to "merge" if it holds only new rows, or add --force if that is meant',
  );
}

/** `merge` keeps a partition for which the source has no rows. If the source has just changed there, they have vanished. */
async function warnOfVanished(
  slices: Slice[],
  { filled }: Draft,
  time: TimeColumn,
  { load, changed, request }: ChunkContext,
) {
  const { options, table, attempt } = load;
  const partitions = filled.map((range) => wholePartitions(range, time, options));
  const doubtful = without(changed, [...partitions, ...(request.orphans?.ranges ?? [])]);
  const suspects = slices.flatMap((slice) =>
    within(doubtful, [slice]).map((range) => ({ ...range, only: slice.only })),
  );
  if (suspects.length === 0) return;
  const [kept] = joinRanges(
    await heldRanges(inSlices(suspects, time, "t", table.name.engine), time, load),
    1,
  );
  if (!kept) return;
  const command = reloadCommand(table.name, wholePartitions(kept, time, options));
  warnOnce(
    attempt,
    `merge keeps rows ${describeRange(kept)} that the source no longer has; to delete them, run: ${command}`,
  );
}
