import { type Period, utcInstant } from "./period.ts";

/** The hours, both inclusive, that a period has in one UTC day. */
export interface DayRange {
  year: string;
  month: string;
  day: string;
  hour_start: string;
  hour_end: string;
}

const DAY_MS = 86_400_000;
const HOUR_MS = 3_600_000;

export function dayRanges(period: Pick<Period, "startUtc" | "endUtc" | "zone">): DayRange[] {
  const start = utcInstant(period.startUtc).toMillis();
  const end = utcInstant(period.endUtc).toMillis();
  if (start % HOUR_MS !== 0 || end % HOUR_MS !== 0) {
    throw new Error(
      `the period in ${period.zone} does not start and end on whole UTC hours, so hour partitions cannot ` +
        "express it; filter a timestamp column by start_utc and end_utc instead",
    );
  }
  const ranges: DayRange[] = [];
  for (let first = start; first < end;) {
    const next = Math.min(end, (Math.floor(first / DAY_MS) + 1) * DAY_MS);
    const [year = "", month = "", day = "", hour = ""] = new Date(first).toISOString().split(/[-T:]/);
    const lastHour = new Date(next - HOUR_MS).toISOString().slice(11, 13);
    ranges.push({ year, month, day, hour_start: hour, hour_end: lastHour });
    first = next;
  }
  return ranges;
}

const LEVELS = [
  { column: "year", least: "", most: "" },
  { column: "month", least: "01", most: "12" },
  { column: "day", least: "01", most: "31" },
  { column: "hour", least: "00", most: "23" },
] as const;

/**
 * An exact predicate on the zero-padded text columns `year, month, day, hour`, valid in DuckDB and Spark.
 * Up to two UTC days are an OR of one term a day, which the engines prune to the hour. On longer periods they
 * prune on IN but not on OR, so each column gets an IN list as well as the start and end bounds.
 */
export function periodFilter(ranges: DayRange[], alias = ""): string {
  const [first, last] = [ranges[0], ranges.at(-1)];
  if (!first || !last) return "(1 = 0)";
  const columns = LEVELS.map(({ column }) => (alias ? `${alias}.${column}` : column));
  if (ranges.length <= 2) return `(${ranges.map((range) => dayTerm(range, columns)).join(" OR ")})`;
  const from = [first.year, first.month, first.day, first.hour_start];
  const to = [last.year, last.month, last.day, last.hour_end];

  const lists = (["year", "month", "day"] as const).flatMap((key, level) => {
    const values = [...new Set(ranges.map((range) => `'${range[key]}'`))].sort();
    if (values.length === Number(LEVELS[level]?.most)) return [];
    return values.length === 1
      ? `${columns[level]} = ${values[0]}`
      : `${columns[level]} IN (${values.join(", ")})`;
  });

  /** SQL for `(year, month, day, hour) >= position`, or `<=`, starting at column `level`. */
  const bound = (position: string[], sign: ">" | "<", level: number): string | undefined => {
    const isOpen = (at: number) => position[at] === LEVELS[at]?.[sign === ">" ? "least" : "most"];
    if (level === LEVELS.length) return undefined;
    const [column, value] = [columns[level], `'${position[level]}'`];
    const rest = bound(position, sign, level + 1);
    if (!rest) return isOpen(level) ? undefined : `${column} ${sign}= ${value}`;
    return `(${column} ${sign} ${value} OR ${column} = ${value} AND ${rest})`;
  };
  // Leading columns that are equal at both ends are already fixed by `lists`.
  const firstVarying = [0, 1, 2].find((level) => from[level] !== to[level]) ?? 3;
  const bounds = [bound(from, ">", firstVarying), bound(to, "<", firstVarying)];
  return `(${[...lists, ...bounds].filter(Boolean).join(" AND ")})`;
}

function dayTerm(range: DayRange, [year, month, day, hour]: string[]): string {
  const date = `${year} = '${range.year}' AND ${month} = '${range.month}' AND ${day} = '${range.day}'`;
  return `(${date} AND ${hour} BETWEEN '${range.hour_start}' AND '${range.hour_end}')`;
}
