// Intervals to and from text. A year-month interval is a count of months, a day-time one of microseconds.

import { fieldsOf, INTERVAL_FIELDS, type IntervalField, type IntervalType, sparkName } from "./types.ts";
import { cases, share } from "./value.ts";

/** How many months or microseconds each field counts. */
export const FIELD_SIZES: Record<IntervalField, number> = {
  year: 12,
  month: 1,
  day: 864e8,
  hour: 36e8,
  minute: 6e7,
  second: 1e6,
};

/** What stands before a field that is not the first, and the value at which it would carry over. */
const LATER_FIELDS: Partial<Record<IntervalField, [separator: string, limit: number]>> = {
  month: ["-", 12],
  hour: [" ", 24],
  minute: [":", 60],
  second: [":", 60],
};

export const fieldLimit = (field: IntervalField) => LATER_FIELDS[field]?.[1] ?? Infinity;

/** Each unit's field, and the months or microseconds in it. */
const UNITS = new Map<string, [IntervalField, number]>([
  ...INTERVAL_FIELDS.map((field): [string, [IntervalField, number]] => [field, [field, FIELD_SIZES[field]]]),
  ["week", ["day", 7 * FIELD_SIZES.day]],
  ["millisecond", ["second", 1000]],
  ["microsecond", ["second", 1]],
]);

export const unitOf = (word = "") => UNITS.get(word.toLowerCase().replace(/s$/, ""));
export const microsOf = (fraction: string) => BigInt(fraction.padEnd(6, "0").slice(0, 6));

interface Term {
  field: IntervalField;
  /** In months or microseconds. */
  count: bigint;
}

export const sumOf = (terms: Term[]) => terms.reduce((sum, { count }) => sum + count, 0n);

/** The terms of `1 day -2.5 seconds`; `undefined` for text of another form. */
export function termsOf(written: string): Term[] | undefined {
  const text = written.trim().replace(/^interval\s+/i, "");
  const term = /([+-]?)\s*(?=\.?\d)(\d*)(?:\.(\d{0,9}))?\s+([a-z]+)(?:\s+|$)/giy;
  if (!text || text.replace(term, "")) return undefined;
  const terms: Term[] = [];
  for (const [, sign, whole = "", fraction, unit] of text.matchAll(term)) {
    const [field, size] = unitOf(unit) ?? [];
    if (!field || !size || (fraction !== undefined && size !== FIELD_SIZES.second)) return undefined;
    const count = BigInt(whole) * BigInt(size) + microsOf(fraction ?? "");
    terms.push({ field, count: sign === "-" ? -count : count });
  }
  return terms;
}

/** A pattern for text such as `-1 02:03:04.5`. Its groups are the sign, each field, and the fraction of a second. */
export function intervalPattern(type: IntervalType): string {
  const fields = fieldsOf(type).map((field, index) =>
    index === 0 ? String.raw`(\d+)` : `${LATER_FIELDS[field]?.[0]}(\\d${field === "month" ? "+" : "{1,2}"})`,
  );
  return `([+-]?)${fields.join("")}${type.end === "second" ? String.raw`(?:\.(\d{1,9}))?` : "()"}`;
}

/** The point and the digits after it, if there are any. `micros` is not negative. */
const fractionText = (micros: string) => `rtrim(rtrim(printf('.%06d', ${micros} % 1000000), '0'), '.')`;

/** `INTERVAL '1 02:03' DAY TO MINUTE`. */
export function intervalToText(sql: string, type: IntervalType): string {
  return share([sql], (count) => {
    const size = `abs(CAST(${count} AS HUGEINT))`;
    const parts = fieldsOf(type).map((field, index) => {
      const [separator, limit] = (index > 0 && LATER_FIELDS[field]) || [""];
      const format = type.kind === "months" || field === "day" ? "%d" : "%02d";
      return `printf('${separator}${format}', CAST(${size} // ${FIELD_SIZES[field]}${limit ? ` % ${limit}` : ""} AS BIGINT))`;
    });
    if (type.end === "second") parts.push(fractionText(`abs(${count} % 1000000)`));
    const units = sparkName(type).replace("interval", "").toUpperCase();
    return `('INTERVAL ''' || if(${count} < 0, '-', '') || ${parts.join(" || ")} || '''${units}')`;
  });
}

/** The interval of `make_interval`, as `1 years 2 days 3.5 seconds`. */
export function calendarIntervalToText(sql: string): string {
  return share([sql], (interval) => {
    const micros = `microsecond(${interval})`;
    const seconds = `if(${micros} < 0, '-', '') || abs(${micros}) // 1000000 || ${fractionText(`abs(${micros})`)}`;
    const parts = ["year", "month", "day", "hour", "minute"].map(
      (field) => `nullif(${field}(${interval}), 0) || ' ${field}s'`,
    );
    const text = `concat_ws(' ', ${parts.join(", ")}, nullif(${seconds}, '0') || ' seconds')`;
    return cases([`${interval} IS NOT NULL`, `coalesce(nullif(${text}, ''), '0 seconds')`]);
  });
}
