import { instantAt, isoDate } from "../calendar/dates.ts";
import { dayRanges, periodFilter } from "../calendar/day-ranges.ts";
import { utcInstant } from "../calendar/period.ts";
import { ALL_TIME, type Instant, instantOf, widen } from "../calendar/time-range.ts";
import type { Attempt } from "../job-kind/job-kind.ts";
import { dialectOf, renderJob } from "../job-kind/render-job.ts";
import { quoteName, sameName } from "../sql/quote.ts";
import { type Script, splitScript, type SqlSource } from "../sql/script.ts";
import { amongValues, inSlices, type Slice } from "../table-writer/slices.ts";
import type { TimeColumn } from "../table-writer/time-column.ts";
import type { LoadJobOptions } from "./load-options.ts";

/** Renders the template for one slice. `extra` overrides template variables. */
export function renderSlice(
  slice: Slice,
  options: LoadJobOptions,
  attempt: Attempt,
  extra = {},
  onListHours?: (variable: "day_ranges" | "period_filter") => void,
): Promise<Script> {
  const { settings, now } = attempt.run;
  const dialect = dialectOf(options, settings);
  const localDay = (instant: string, shiftMs = 0) =>
    isoDate(instantAt(utcInstant(instant).toMillis() + shiftMs, options.time_zone));
  const hours = (variable: "day_ranges" | "period_filter") => {
    onListHours?.(variable);
    return hoursOf(slice, now);
  };
  return renderJob(attempt, options, {
    start_utc: slice.start,
    end_utc: slice.end,
    start_date: localDay(slice.start),
    end_date: localDay(slice.end, -1),
    get day_ranges() {
      return hours("day_ranges");
    },
    period_filter: (alias?: string) =>
      slice.start === ALL_TIME.start
        ? beforeHour(slice.end, alias)
        : periodFilter(hours("period_filter"), alias),
    changed_keys(column: string, expression = quoteName(column, dialect)) {
      const [, values] = Object.entries(slice.only ?? {}).find(([name]) => sameName(name, column)) ?? [];
      return values ? amongValues(expression, values, dialect) : "(1 = 1)";
    },
    ...extra,
  });
}

/** Renders the slices as one UNION ALL query, for a single commit. Each branch reads `readFor` its slice, and is limited to that. */
export async function renderSlices(
  slices: Slice[],
  readFor: (slice: Slice) => Slice,
  time: TimeColumn | undefined,
  options: LoadJobOptions,
  attempt: Attempt,
): Promise<Script> {
  const parts: string[] = [];
  const branches: Branch[] = [];
  let line = 1;
  for (const slice of slices) {
    const script = await renderSlice(readFor(slice), options, attempt);
    if (slices.length === 1) return script;
    const { query } = splitScript(script.sql, script.dialect);
    const part = `SELECT * FROM (${query.sql}\n) s WHERE ${inSlices([slice], time, "s", script.dialect)}`;
    parts.push(part);
    if (script.source) branches.push({ source: script.source, line, lineInScript: query.line });
    line += part.split("\n").length + 1;
  }
  const sql = parts.join("\nUNION ALL\n");
  attempt.notes.renderedSql = sql;
  return { sql, dialect: dialectOf(options, attempt.run.settings), source: sourceOfUnion(branches) };
}

/** Where one slice's query starts: in the UNION ALL, and in the script that was rendered for it. */
interface Branch {
  source: SqlSource;
  line: number;
  lineInScript: number;
}

function sourceOfUnion(branches: Branch[]): SqlSource | undefined {
  const placeOf: SqlSource["placeOf"] = (quoted) => {
    const branch = branches.findLast(({ line }) => line <= quoted.line);
    return branch?.source.placeOf({ ...quoted, line: quoted.line - branch.line + branch.lineInScript });
  };
  return branches[0] && { file: branches[0].source.file, placeOf };
}

/** `day_ranges` must be a finite list, so a range with no end is listed until two days from now. */
export function listedUntil(now: Date): Instant {
  return instantOf(instantAt(now.getTime()).plus({ days: 2 }));
}

function hoursOf(slice: Slice, now: Date) {
  if (slice.start === ALL_TIME.start) {
    throw new Error(
      "day_ranges cannot list a range that has no start; use period_filter(), set options.earliest_start or give --start",
    );
  }
  const end = slice.end === ALL_TIME.end ? listedUntil(now) : slice.end;
  const hours = widen({ start: slice.start, end }, "hour", "UTC");
  return dayRanges({ startUtc: hours.start, endUtc: hours.end, zone: "UTC" });
}

function beforeHour(end: string, alias?: string): string {
  if (end === ALL_TIME.end) return "(1 = 1)";
  const columns = Object.entries({ year: 4, month: 2, day: 2, hour: 2 }).map(
    ([column, digits]) => `lpad(CAST(${alias ? `${alias}.` : ""}${column} AS STRING), ${digits}, '0')`,
  );
  const hour = utcInstant(widen({ start: end, end }, "hour", "UTC").end).toFormat("yyyyMMddHH");
  return `(concat(${columns.join(", ")}) < '${hour}')`;
}
