// A load deletes the rows of a range and writes what its template gives for it. That is right only if the range cuts
// through none of the template's groups, such as a week or a local day. This finds out how much more has to be read.
import { causesOf, messageOf } from "../../config/errors.ts";
import { utcInstant } from "../calendar/period.ts";
import { ALL_TIME, instantOf, joinRanges, padded, type TimeRange, without } from "../calendar/time-range.ts";
import type { Reach } from "../job-db/load-state.ts";
import { warnOnce } from "../job-kind/job-kind.ts";
import { SqlError } from "../sql/probe.ts";
import { foldName, quoteName } from "../sql/quote.ts";
import { columnsOf, pathOf, watermarkOf } from "../table-writer/read-table.ts";
import { inSlices, type Slice } from "../table-writer/slices.ts";
import type { TimeColumn } from "../table-writer/time-column.ts";
import { wholePartitions } from "./choose-slices.ts";
import { type Digest, differingSteps, digestOf } from "./digest.ts";
import type { Load } from "./load.ts";
import { filledBy, withQuery } from "./questions.ts";
import { renderSlice } from "./render-load.ts";

export const UNTESTED: Reach = { days: 0, narrows: true, isProven: false };

/** Enough for a zone's offset, a week, a month, a quarter and a year. */
const MARGINS = [0, 2, 8, 35, 100, 370];
/** Reaches from any time to both ends of `ALL_TIME`. */
const EVERYTHING = 250_000;

export class RangeCheck {
  /** What this load needs, which may be more than what is kept for all. */
  private days: number;

  constructor(
    /** Kept from load to load, for as long as the template stays the same. */
    readonly reach: Reach,
    private readonly time: TimeColumn,
    private readonly load: Load,
  ) {
    this.days = reach.days;
  }

  /** What the template must be given to get a slice's rows right. */
  readFor = (slice: Slice, days = this.days): Slice => ({
    ...padded(slice, days),
    only: this.reach.narrows ? slice.only : undefined,
  });

  get isWidening(): boolean {
    return this.days > 0;
  }

  /** Tests the template once on the table's last whole partition. That also finds a cut which tonight's range would hide. */
  async prove(): Promise<void> {
    if (this.reach.isProven) return;
    const { slice, isWhole } = await this.sample();
    if (!slice) return;
    await this.orWarn(async () => {
      this.keep(await this.marginOf({ ...slice, only: undefined }));
      if (slice.only) await this.marginOf(slice);
    });
    this.reach.isProven ||= isWhole;
  }

  /** Tests the slices that are about to be loaded, and returns those to write: they and what else their rows bear on. */
  async settle(slices: Slice[], bearsOn: (slice: Slice) => Slice): Promise<Slice[]> {
    let settled = slices;
    await this.orWarn(async () => {
      const outside = new Map<Slice, TimeRange[]>();
      for (const slice of slices) outside.set(slice, await this.outsideOf(slice));
      // Rows outside the range are harmless if they are whole without it, as when a filter only has a start.
      for (const [slice, ranges] of this.isWidening ? [] : outside) {
        const nearest = [
          ranges.findLast(({ end }) => end <= slice.start),
          ranges.find(({ start }) => start >= slice.end),
        ];
        for (const [at, range] of nearest.entries())
          if (range) this.keep(await this.marginOf(this.partitionAt(range, at === 0)));
      }
      for (let before = -1; before !== this.days;) {
        before = this.days;
        settled = this.isWidening ? this.join(slices.map(bearsOn), [...outside.values()].flat()) : slices;
        for (const slice of settled) this.days = await this.marginOf(slice);
      }
    });
    return this.reach.narrows ? settled : settled.map((slice) => ({ ...slice, only: this.load.flags.only }));
  }

  /** A change to a row of the source reaches this far. */
  pad = (slice: Slice): Slice => (slice.end === ALL_TIME.end ? slice : padded(slice, this.days));

  private join(slices: Slice[], outside: TimeRange[]): Slice[] {
    const { options, flags, analysis, mode } = this.load;
    // Rows that an append adds outside its range would be there twice.
    const isExact = options.strategy === "append" && mode !== "incremental";
    const ranges = isExact
      ? slices
      : [...slices, ...outside].map((range) => wholePartitions(range, this.time, options));
    return joinRanges(ranges, analysis.hasSetUp ? 1 : Infinity).map((range) => ({
      ...range,
      only: flags.only,
    }));
  }

  private keep(days: number): void {
    if (days <= this.reach.days) return;
    const { time_column } = this.load.options;
    const extent = days === EVERYTHING ? "its whole source" : `${days} more day(s) on either side`;
    this.load.attempt.notes.details.widened = `the range cuts through the template's groups, so each load reads ${extent}; if ${time_column} counts local days, weeks, months or quarters, say so in options.time_zone or options.partition_by`;
    this.reach.days = days;
    this.days = Math.max(this.days, days);
  }

  /** The least margin, from the present one up, with which a slice's rows no longer change. */
  private async marginOf(slice: Slice): Promise<number> {
    const isWhole = slice.start === ALL_TIME.start && slice.end === ALL_TIME.end;
    if (!slice.only && (isWhole || this.days === EVERYTHING)) return this.days;
    const allKeys = (days: number) => this.digest(slice, { ...padded(slice, days), only: undefined });
    const agree = (a: Digest, b: Digest) => differingSteps(a, b).length === 0;
    // A long list of days is slow to plan.
    const margins = MARGINS.filter(
      (days) => days > this.days && (days <= 100 || !this.load.analysis.needsStart),
    );
    const widest = margins.at(-1) ?? (this.load.analysis.needsStart ? this.days : EVERYTHING);
    // The row before a rare key's last one can be any distance away.
    const isBounded = this.reach.isProven && !this.load.analysis.hasWindows;
    const near = (isBounded && margins.find((days) => days >= 8)) || widest;

    const witness = await allKeys(near);
    if (agree(await this.digest(slice, this.readFor(slice)), witness)) return this.days;
    if (slice.only && this.reach.narrows && agree(await allKeys(this.days), witness)) {
      this.reach.narrows = false;
      return this.days;
    }
    this.reach.narrows &&= !slice.only;
    const truth = near === widest ? witness : await allKeys(widest);
    for (const days of margins.slice(0, -1)) if (agree(await allKeys(days), truth)) return days;
    return widest === EVERYTHING || this.load.analysis.needsStart || agree(truth, await allKeys(EVERYTHING))
      ? widest
      : EVERYTHING;
  }

  private async digest(slice: Slice, read: Slice): Promise<Digest> {
    const { time, load } = this;
    const { options, attempt, analysis, table } = load;
    const dialect = table.name.engine;
    return withQuery(await renderSlice(read, options, attempt), load, (from, all, session) => {
      const columns = all.filter(({ name }) => !analysis.varying.includes(name.toLowerCase()));
      return digestOf(from, inSlices([slice], time, "s", dialect), { columns, time, dialect }, session);
    });
  }

  /** The times outside a slice for which its source rows give rows. Also notices a key that the template changes. */
  private async outsideOf(slice: Slice): Promise<TimeRange[]> {
    const { load, reach } = this;
    const script = await renderSlice(this.readFor(slice, 0), load.options, load.attempt);
    if (slice.only && reach.narrows) {
      const isAsked = inSlices([{ ...ALL_TIME, only: slice.only }], undefined, "s", load.table.name.engine);
      const strays = await withQuery(script, load, (from, _, session) =>
        session.rows(`SELECT 1 FROM ${from} s WHERE ${isAsked} IS NOT TRUE LIMIT 1`),
      );
      // `--key` may name a column that the template does not narrow by.
      if (
        strays.length > 0 &&
        Object.keys(slice.only).every((name) => load.analysis.narrowsBy.includes(foldName(name)))
      )
        reach.narrows = false;
    }
    return without(await filledBy(script, load), [
      this.time.holdsDays ? wholePartitions(slice, this.time, load.options) : slice,
    ]);
  }

  private partitionAt({ start, end }: TimeRange, atEnd: boolean): Slice {
    const instant = atEnd ? utcInstant(end).minus({ seconds: 1 }) : utcInstant(start);
    return wholePartitions(
      { start: instantOf(instant), end: instantOf(instant.plus({ seconds: 1 })) },
      this.time,
      this.load.options,
    );
  }

  /** The partition before the latest, with one of its keys; or else the latest, which may still be filling. */
  private sample(): Promise<{ slice?: Slice; isWhole: boolean }> {
    const { time, load } = this;
    const { name } = load.table;
    return load.table.read(async (session) => {
      const held = await columnsOf(name, session);
      const partitionBefore = async (now: Date) => {
        const latest = held && (await watermarkOf(name, session, { time, now }));
        return latest && this.partitionAt({ start: instantOf(latest), end: "" }, false);
      };
      const last = await partitionBefore(load.attempt.run.now);
      const earlier =
        last &&
        (await partitionBefore(
          utcInstant(last.start)
            .minus({ seconds: time.holdsDays ? 86_400 : 1 })
            .toJSDate(),
        ));
      const slice = earlier ?? last;
      const keys = held?.filter((column) => load.analysis.narrowsBy.includes(foldName(column.name))) ?? [];
      if (!slice || keys.length === 0) return { slice, isWhole: !!earlier };
      const list = keys.map((key) => `CAST(${quoteName(key.name, name.engine)} AS STRING)`);
      const [row = []] = await session.rows(
        `SELECT ${list.join(", ")} FROM ${pathOf(name)} t WHERE ${time.within(slice, "t", name.engine)} LIMIT 1`,
      );
      return {
        slice: { ...slice, only: Object.fromEntries(keys.map((key, at) => [key.name, [row[at] ?? null]])) },
        isWhole: !!earlier,
      };
    });
  }

  /** A wider range can meet old rows that the template cannot read. That is no reason to stop tonight's load. */
  private async orWarn(test: () => Promise<void>): Promise<void> {
    try {
      await test();
    } catch (error) {
      if (!causesOf(error).some((cause) => cause instanceof SqlError)) throw error;
      this.reach.isProven = true;
      warnOnce(
        this.load.attempt,
        `could not test whether the range cuts through a group, since a wider one fails: ${messageOf(error).split("\n")[0]}`,
      );
    }
  }
}
