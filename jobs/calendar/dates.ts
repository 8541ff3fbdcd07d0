import { DateTime } from "luxon";
import { UsageError } from "../../config/errors.ts";

/** A calendar date as `yyyy-mm-dd`, with no zone. Such texts sort in date order. */
export type IsoDate = string;

/** Fixed, so that the machine's locale can change neither the digits nor the calendar. */
const NEUTRAL = { zone: "UTC", locale: "en-US" } as const;

/** Midnight UTC of a date, for calendar arithmetic that no clock change disturbs. */
export function calendarDay(date: IsoDate): DateTime {
  return DateTime.fromISO(date, NEUTRAL);
}

export function instantAt(epochMs: number, zone = "UTC"): DateTime {
  return DateTime.fromMillis(epochMs, { ...NEUTRAL, zone });
}

export function isoDate(day: DateTime): IsoDate {
  return day.toFormat("yyyy-MM-dd");
}

/** `2025-01-14 17:00:00` */
export function sqlTimestamp(instant: DateTime): string {
  return instant.toFormat("yyyy-MM-dd HH:mm:ss");
}

export function addDays(date: IsoDate, days: number): IsoDate {
  return isoDate(calendarDay(date).plus({ days }));
}

export function todayIn(zone: string, now: Date): IsoDate {
  return isoDate(instantAt(now.getTime(), zone));
}

export function parseDate(text: string): IsoDate {
  const [, year, month = "", day = ""] = /^([1-8]\d{3})-(\d\d?)-(\d\d?)$/.exec(text.trim()) ?? [];
  if (!year) throw new UsageError(`"${text}" is not a date; write it as yyyy-mm-dd, such as 2025-01-15`);
  const date = `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  if (!calendarDay(date).isValid)
    throw new UsageError(`"${text}" is not a date: the calendar has no such day`);
  return date;
}

/** Parses a folder name of the form `2025-01-15` or `20250115`. */
export function dateOfFolder(name: string): IsoDate | undefined {
  const [, year, , month, day] = /^(\d{4})(-?)(\d\d)\2(\d\d)$/.exec(name) ?? [];
  const date = `${year}-${month}-${day}`;
  return year && calendarDay(date).isValid ? date : undefined;
}
