import type { DateTime } from "luxon";
import { UsageError } from "../../config/errors.ts";
import { didYouMean } from "../../config/suggest.ts";
import { addDays, calendarDay, instantAt, type IsoDate, isoDate, sqlTimestamp } from "./dates.ts";

export const UNITS = { 1: "day", 2: "week", 3: "month", 4: "quarter", 5: "year" } as const;

export type JobType = keyof typeof UNITS;

export const JOB_TYPES: readonly JobType[] = [1, 2, 3, 4, 5];

/** The job type that `1` to `5` or `day` to `year` stands for. */
export function findJobType(text: string | number): JobType | undefined {
  const spelling = String(text).trim().toLowerCase().replace(/^0+/, "");
  return JOB_TYPES.find((type) => spelling === String(type) || spelling === UNITS[type]);
}

export function parseJobType(text: string | number): JobType {
  const type = findJobType(text);
  if (type) return type;
  const choices = JOB_TYPES.map((each) => `${each} (${UNITS[each]})`).join(", ");
  const hint = didYouMean(String(text), Object.values(UNITS));
  throw new UsageError(`"${text}" is not a job type; use ${choices}${hint}`);
}

/** The day, week, month, quarter or year of the business zone that holds an input date. */
export interface Period {
  jobType: JobType;
  zone: string;
  /** The input date. */
  date: IsoDate;
  /** The first and the last local day. */
  startDate: IsoDate;
  endDate: IsoDate;
  /** The UTC range, end excluded, in the form `2025-01-14 17:00:00`. */
  startUtc: string;
  endUtc: string;
}

export function periodOf(jobType: JobType, date: IsoDate, zone: string): Period {
  const day = calendarDay(date);
  const startDate = isoDate(day.startOf(UNITS[jobType]));
  const endDate = isoDate(day.endOf(UNITS[jobType]));
  const startUtc = sqlTimestamp(firstInstant(startDate, zone));
  const endUtc = sqlTimestamp(firstInstant(addDays(endDate, 1), zone));
  return { jobType, zone, date, startDate, endDate, startUtc, endUtc };
}

/** Each period that a range of dates touches, with its last day as the input date. */
export function periodsBetween(jobType: JobType, from: IsoDate, to: IsoDate, zone: string): Period[] {
  const periods: Period[] = [];
  for (let date = from; date <= to;) {
    const period = periodOf(jobType, date, zone);
    periods.push({ ...period, date: period.endDate });
    date = addDays(period.endDate, 1);
  }
  return periods;
}

export function progressOf({ startUtc, endUtc }: Period, now: Date): "future" | "running" | "ended" {
  const time = sqlTimestamp(instantAt(now.getTime()));
  return time < startUtc ? "future" : time < endUtc ? "running" : "ended";
}

export function utcInstant(timestamp: string): DateTime {
  return calendarDay(timestamp.replace(" ", "T"));
}

/** A local day's first instant. If clocks change at midnight, 00:00 may not occur or may occur twice. */
function firstInstant(date: IsoDate, zone: string): DateTime {
  const midnight = calendarDay(date).toMillis();
  const starts = [-86_400_000, 86_400_000]
    .map((shift) => midnight - Math.round(instantAt(midnight + shift, zone).offset * 60_000))
    .filter((instant) => isoDate(instantAt(instant, zone)) >= date);
  return instantAt(Math.min(...starts));
}
