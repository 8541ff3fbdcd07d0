import type { DateTime } from "luxon";
import { addDays, calendarDay, instantAt, type IsoDate, isoDate, sqlTimestamp } from "./dates.ts";
import { type JobType, UNITS } from "./job-type.ts";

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
