// A source that has lost its older rows must not take the table's with it unasked.
import {
  ALL_TIME,
  describeRange,
  joinRanges,
  overlaps,
  widen,
  within,
  without,
} from "../calendar/time-range.ts";
import type { Attempt } from "../job-kind/job-kind.ts";
import type { Column } from "../sql/probe.ts";
import { sameName } from "../sql/quote.ts";
import { type Batch, countByTime } from "./batch.ts";
import type { Differences } from "./differences.ts";
import type { LakeName } from "./lake-name.ts";
import { countRows, pathOf } from "./read-table.ts";
import { TimeColumn } from "./time-column.ts";
import { refuse } from "./unsafe-rows.ts";
import type { WriteRequest } from "./write-request.ts";

/** Throws if the commit would remove rows only because the files that they came from are gone. */
export async function refuseLostOrphans(
  { steps }: Differences,
  batch: Batch,
  request: WriteRequest,
  table: LakeName,
) {
  const { orphans, force, strategy } = request;
  if (!orphans || force) return;
  const hit = steps.filter((step) => orphans.ranges.some((range) => overlaps(range, step)));
  const lost = hit.reduce(
    (sum, { changed, deleted }) => sum + deleted + (orphans.changeIsLoss ? changed : 0),
    0,
  );
  // A list that is loaded whole may come under a new name each time, and then mostly stays as it was.
  if (
    lost === 0 ||
    (!batch.time &&
      ((strategy !== "merge" && strategy !== "replace-range") ||
        2 * lost <= (await countRows(table, batch.session))))
  )
    return;
  const keep =
    strategy === "upsert"
      ? "load the files' own rows into a table and add them up from there"
      : `set options.strategy to "upsert", with options.keys, or to "append" to keep the rows`;
  const accept = batch.time ? "add --force" : 'set it to "overwrite" or add --force';
  refuse(
    "MISSING_FILES",
    `${lost} row(s) of ${table.id} would be lost, since files that it once read are gone (${orphans.files.join(", ")}); ` +
      `put them back, ${keep}, or ${accept} to let them go`,
  );
}

/** Asks before a full load or a rebuild drops days that lie before all of its rows, or that came from missing files. */
export async function confirmLostHistory(
  batch: Batch,
  request: WriteRequest,
  before: Column[],
  table: LakeName,
  { run }: Attempt,
) {
  const { yes } = run.load?.flags ?? {};
  if (request.force || yes) return;
  const loss = await lostHistory(batch, request, before, table);
  if (!loss) return;
  const warning = `this would delete ${loss} from ${table.id}, and its source no longer has them`;
  const answer = await run.load?.confirm?.(warning).catch(() => undefined);
  if (!answer)
    refuse(
      "LOSES_HISTORY",
      answer === false
        ? `${warning}; nothing was changed`
        : `${warning}; restore the source, or add --force if that is meant`,
    );
}

async function lostHistory(batch: Batch, { orphans }: WriteRequest, before: Column[], table: LakeName) {
  const { time, session, dialect, ranges, slices } = batch;
  // The rebuild may be about to add or retype the time column.
  const stored = time && before.find(({ name }) => sameName(name, time.name));
  if (!time || !stored || !TimeColumn.canBe(stored)) {
    const surplus = orphans ? (await countRows(table, session)) - batch.rows : 0;
    return surplus > 0 && `${surplus} row(s)`;
  }
  const held = await countByTime(
    pathOf(table),
    { time: new TimeColumn(time.name, before, time.zone), dialect },
    session,
  );
  const firstDay = ranges[0] && widen(ranges[0], "day", time.zone).start;
  const earlier =
    slices[0]?.start === ALL_TIME.start && firstDay ? [{ start: ALL_TIME.start, end: firstDay }] : [];
  const lost = within(without(within(held.ranges, [...earlier, ...(orphans?.ranges ?? [])]), ranges), slices);
  const [span] = joinRanges(lost, 1);
  return span && `the rows ${describeRange(span)}`;
}
