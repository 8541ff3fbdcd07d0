import type { DateTime } from "luxon";
import { UsageError } from "../../config/errors.ts";
import { addDays, calendarDay, parseDate, sqlTimestamp } from "./dates.ts";
import { utcInstant } from "./period.ts";

/** A time in UTC, as `2025-01-14 17:00:00`, perhaps with a fraction. Such texts sort in time order. */
export type Instant = string;

/** Includes `start` and excludes `end`. */
export interface TimeRange {
  start: Instant;
  end: Instant;
}

export const TIME_UNITS = ["hour", "day", "week", "month", "quarter", "year"] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

/** Sentinels for "no limit": the widest whole years that a nanosecond timestamp can be compared with. */
export const ALL_TIME: TimeRange = { start: "1678-01-01 00:00:00", end: "2262-01-01 00:00:00" };

export function isAllTime({ start, end }: TimeRange): boolean {
  return start === ALL_TIME.start && end === ALL_TIME.end;
}

export function instantOf(time: DateTime): Instant {
  if (time.toUTC().year < 1678) return ALL_TIME.start;
  return time.toUTC().year >= 2262 ? ALL_TIME.end : sqlTimestamp(time.toUTC());
}

/** Rounds a range outwards to whole units in `zone`. */
export function widen({ start, end }: TimeRange, unit: TimeUnit, zone: string): TimeRange {
  const floor = (instant: Instant) => utcInstant(instant).setZone(zone).startOf(unit);
  const isWhole = end === ALL_TIME.end || instantOf(floor(end)) === end;
  const next = floor(end).plus({ [unit]: 1 });
  return {
    start: start === ALL_TIME.start ? start : instantOf(floor(start)),
    end: isWhole ? end : instantOf(next.startOf(unit)),
  };
}

/** Sorts ranges and merges those that touch. If more than `most` remain, merges the closest ones too. */
export function joinRanges(ranges: TimeRange[], most = Infinity): TimeRange[] {
  const joined: TimeRange[] = [];
  for (const { start, end } of ranges.toSorted((a, b) => (a.start < b.start ? -1 : 1))) {
    const last = joined.at(-1);
    if (!last || last.end < start) joined.push({ start, end });
    else if (last.end < end) last.end = end;
  }
  if (joined.length <= most) return joined;
  const width = ({ start, end }: TimeRange) => utcInstant(end).toMillis() - utcInstant(start).toMillis();
  const gaps = joined
    .slice(1)
    .map(({ start }, index) => ({ start: joined[index]?.end ?? start, end: start }));
  return joinRanges([...joined, ...gaps.sort((a, b) => width(a) - width(b)).slice(0, joined.length - most)]);
}

/** Moves each closed end of a range outwards by some days. */
export function padded<Range extends TimeRange>(range: Range, days: number): Range {
  const moved = (instant: Instant, days: number) =>
    days === 0 || instant === ALL_TIME.start || instant === ALL_TIME.end
      ? instant
      : instantOf(utcInstant(instant).plus({ days }));
  return { ...range, start: moved(range.start, -days), end: moved(range.end, days) };
}

export const overlaps = (a: TimeRange, b: TimeRange) => a.start < b.end && b.start < a.end;

/** The parts of `ranges` that lie in none of `others`. */
export function without(ranges: TimeRange[], others: TimeRange[]): TimeRange[] {
  const gaps = joinRanges(others);
  return joinRanges(ranges).flatMap((range) => {
    const cuts = gaps.filter((gap) => overlaps(gap, range));
    const ends = [...cuts.map(({ start }) => start), range.end];
    return [range.start, ...cuts.map(({ end }) => end)]
      .map((start, at) => ({ start, end: ends[at] ?? start }))
      .filter(({ start, end }) => start < end);
  });
}

export const within = (ranges: TimeRange[], others: TimeRange[]) => without(ranges, without(ranges, others));

/** The flags of `daybook load` for a range, such as ` --start 2025-01-06 --end "2025-01-08 17:00:00"`. */
export function rangeFlags({ start, end }: TimeRange): string {
  const isDay = (instant: Instant) => instant.endsWith(" 00:00:00");
  const from = start === ALL_TIME.start ? "" : ` --start ${isDay(start) ? start.slice(0, 10) : `"${start}"`}`;
  const until =
    end === ALL_TIME.end ? "" : ` --end ${isDay(end) ? addDays(end.slice(0, 10), -1) : `"${end}"`}`;
  return from + until || " --mode full";
}

export function describeRange({ start, end }: TimeRange): string {
  const [from, to] = [start, end].map((instant) => instant.replace(" 00:00:00", ""));
  if (start === ALL_TIME.start) return end === ALL_TIME.end ? "all time" : `before ${to}`;
  return end === ALL_TIME.end ? `from ${from}` : `from ${from} until ${to}`;
}

const TIME = /^(\S+?)(?:[T ](\d\d:\d\d)(?:(:\d\d)(\.\d{1,6})?)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;

/** Parses a user's date or time. As an end, a bare date includes that day, and 23:59:59 that second. */
export function parseInstant(text: string, side: keyof TimeRange): Instant {
  const [, date, clock, seconds = ":00", fraction = "", offset = "Z"] = TIME.exec(text.trim()) ?? [];
  const time = date && calendarDay(`${parseDate(date)}T${clock ?? "00:00"}${seconds}${offset}`);
  if (!time || !time.isValid)
    throw new UsageError(`"${text}" is not a time; write it as 2025-01-15 or "2025-01-15 17:00:00", in UTC`);
  if (side === "end" && !clock) return instantOf(time.plus({ days: 1 }));
  if (side === "end" && `${clock}${seconds}` === "23:59:59" && /^(\.9+)?$/.test(fraction))
    return instantOf(time.plus({ seconds: 1 }));
  return instantOf(time) + fraction.replace(/\.?0*$/, "");
}
