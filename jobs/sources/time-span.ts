// The time that a file's rows lie in, judged by the bounds of its columns.
import { calendarDay, instantAt } from "../calendar/dates.ts";
import { ALL_TIME, instantOf, joinRanges, padded, type TimeRange, widen } from "../calendar/time-range.ts";
import { PARTITION_COLUMNS } from "../sql/conditions.ts";
import { type DataFile, isFieldOfTime } from "./history.ts";
import { millisecondsOf } from "./partition-bounds.ts";

/** `columns` hold the time; with none, the file's partitions do. All time if they do not tell. */
export function timeSpanOf(
  { fields, bounds }: Pick<DataFile, "fields" | "bounds">,
  columns: string[],
): TimeRange {
  const known = fields.flatMap((field, at) => {
    const isWanted =
      columns.length > 0
        ? columns.includes(field.column ?? "")
        : isFieldOfTime(field) || isDay(bounds[at]?.[0]);
    const [low, high] = bounds[at] ?? [];
    return isWanted && low !== undefined && high !== undefined ? { field, low, high } : [];
  });

  // A column's statistics come after its partition, and are the tighter of the two.
  const spans = new Map<string | undefined, TimeRange>();
  for (const { field, low, high } of known) {
    const [from, until] = millisecondsOf(field, [low, high]) ?? [];
    if (from !== undefined && until !== undefined) {
      const span = {
        start: instantOf(instantAt(from)),
        end: instantOf(instantAt(until).plus({ seconds: 1 })),
      };
      spans.set(field.column, field.type === "date" ? local(span) : span);
    } else if (field.transform === "identity" && isDay(low) && isDay(high))
      spans.set(field.column, days(low, high));
  }

  const [year, month, day] = PARTITION_COLUMNS.map((name) =>
    known.find(({ field }) => field.column === name && field.transform === "identity"),
  );
  if (year && /^\d{4}$/.test(String(year.low)) && /^\d{4}$/.test(String(year.high))) {
    // Bounds of text are in the order of numbers only if both have two digits, or if they are one value.
    const isOrdered = (part: typeof year | undefined) =>
      part && (typeof part.low === "number" || part.low === part.high || /^0/.test(part.low));
    const [months, dates] = [isOrdered(month) ? month : undefined, isOrdered(day) ? day : undefined];
    const dayOf = (y: unknown, m: unknown, d: unknown) =>
      calendarDay(`${String(y)}-01-01`)
        .plus({ months: Number(m) - 1 || 0 })
        .plus({ days: Number(d) - 1 || 0 });
    const last = dayOf(year.high, months?.high ?? 12, dates?.high ?? 31).plus({ days: 1 });
    spans.set(
      "year",
      local({ start: instantOf(dayOf(year.low, months?.low ?? 1, dates?.low ?? 1)), end: instantOf(last) }),
    );
  }
  return widen(joinRanges([...spans.values()], 1)[0] ?? ALL_TIME, "hour", "UTC");
}

const dayIn = (value: unknown) => calendarDay(/^\d{4}-\d\d-\d\d|^\d{8}$/.exec(String(value))?.[0] ?? "");
const isDay = (value: unknown) => dayIn(value).isValid;
const days = (low: unknown, high: unknown) =>
  local({ start: instantOf(dayIn(low)), end: instantOf(dayIn(high).plus({ days: 1 })) });

/** A day may be any zone's. */
const local = (range: TimeRange) => padded(range, 14 / 24);
