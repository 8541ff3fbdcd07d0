import { DateTime, Info } from "luxon";
import type { Dialect } from "../../config/compat.ts";
import { utcInstant } from "../calendar/period.ts";
import { ALL_TIME, type Instant, instantOf, type TimeRange, widen } from "../calendar/time-range.ts";
import type { Column } from "../sql/probe.ts";
import { quoteName, quoteText } from "../sql/quote.ts";
import { findColumn } from "./columns.ts";

const HOUR_MS = 3_600_000;

const KINDS = [
  ["timestamp", /^timestamp[\w ]*$/i],
  ["date", /^date$/i],
  ["number", /^(u?integer|int|u?bigint|hugeint|decimal\(\d+,0\))$/i],
  ["text", /^(varchar|string)$/i],
] as const;

/** The column that places a row in time: a timestamp, a date, or `yyyymmdd` as a number or text. */
export class TimeColumn {
  readonly name: string;
  readonly kind: (typeof KINDS)[number][0];

  /** `zone` is the time zone of a date or `yyyymmdd` column's days. */
  constructor(
    name: string,
    columns: Column[],
    readonly zone = "UTC",
  ) {
    const column = findColumn(name, columns, "time_column");
    const kind = KINDS.find(([, pattern]) => pattern.test(column.type))?.[0];
    if (!kind) {
      throw new Error(
        `time_column "${name}" is ${column.type}; cast it to a timestamp, a date or a yyyymmdd integer`,
      );
    }
    this.name = column.name;
    this.kind = kind;
  }

  static canBe({ type }: Column): boolean {
    return KINDS.some(([, pattern]) => pattern.test(type));
  }

  get holdsDays(): boolean {
    return this.kind !== "timestamp";
  }

  /** A predicate that compares the bare column with constants, so that readers can skip files. */
  within(range: TimeRange, alias: string, dialect: Dialect): string {
    const { start, end } = this.holdsDays ? widen(range, "day", this.zone) : range;
    const column = this.sql(alias, dialect);
    const bounds = [
      start !== ALL_TIME.start && `${column} >= ${this.literal(start)}`,
      end !== ALL_TIME.end && `${column} < ${this.literal(end)}`,
    ];
    return bounds.filter(Boolean).join(" AND ") || "TRUE";
  }

  sql(alias: string, dialect: Dialect): string {
    return `${alias}.${quoteName(this.name, dialect)}`;
  }

  /** The column as a date or timestamp, for `date_trunc`. */
  asTime(alias: string, dialect: Dialect): string {
    const column = this.sql(alias, dialect);
    if (this.kind === "timestamp" || this.kind === "date") return column;
    const text = `CAST(${column} AS STRING)`;
    return dialect === "spark" ? `to_date(${text}, 'yyyyMMdd')` : `try_strptime(${text}, '%Y%m%d')`;
  }

  /** Like `asTime`, converted to local time in `zone`. */
  asLocalTime(alias: string, dialect: Dialect): string {
    const time = this.asTime(alias, dialect);
    if (this.holdsDays) return time;
    const utc = `CAST(${time} AS TIMESTAMP)`;
    const zone = Info.normalizeZone(this.zone);
    // DuckDB and Spark read the sign of "UTC+7" differently, so add a fixed offset as an interval.
    if (zone.isUniversal || /^[+-]/.test(zone.name))
      return zone.offset(0) === 0 ? time : `${utc} + INTERVAL '${zone.offset(0)}' MINUTE`;
    const name = quoteText(zone.name, dialect);
    return dialect === "spark"
      ? `from_utc_timestamp(${utc}, ${name})`
      : `timezone(${name}, make_timestamptz(epoch_us(${utc})))`;
  }

  /** SQL for a row's hour, or for its day if the column has no time. `spanOf` parses the result. */
  step(alias: string, dialect: Dialect): string {
    const column = this.sql(alias, dialect);
    return this.holdsDays ? column : `date_trunc('hour', CAST(${column} AS TIMESTAMP))`;
  }

  /** Parses a value as the engine prints it; a day gives its midnight. Drops fractions of a second. */
  startOf(value: string): DateTime {
    const format = {
      timestamp: "yyyy-MM-dd HH:mm:ss",
      date: "yyyy-MM-dd",
      number: "yyyyMMdd",
      text: "yyyyMMdd",
    };
    const [text, zone] = this.holdsDays ? [value, this.zone] : [value.slice(0, 19), "UTC"];
    const time = DateTime.fromFormat(text, format[this.kind], { zone, locale: "en-US" });
    if (time.isValid) return time;
    throw new Error(
      `time_column "${this.name}" holds "${value}", which is not ${format[this.kind]}; ` +
        "correct the row, or cast the column to a date or timestamp in the template",
    );
  }

  /** The hour or day that starts at a value from `step`. */
  spanOf(value: string): TimeRange {
    // Luxon would take half a second over a year's hours.
    if (!this.holdsDays && /^(19|20)\d\d-\d\d-\d\d \d\d:00:00$/.test(value)) {
      const next = new Date(Date.parse(`${value.replace(" ", "T")}Z`) + HOUR_MS).toISOString();
      return { start: value, end: next.slice(0, 19).replace("T", " ") };
    }
    const start = this.startOf(value);
    const end = instantOf(start.plus(this.holdsDays ? { days: 1 } : { hours: 1 }));
    // Clamp a time outside `ALL_TIME` to an open-ended range at that end.
    if (end === ALL_TIME.start) return { start: end, end: "1678-01-02 00:00:00" };
    return { start: end === ALL_TIME.end ? "2261-12-30 00:00:00" : instantOf(start), end };
  }

  /** An SQL literal to compare with. Both engines cast a quoted timestamp to the column's type. */
  private literal(instant: Instant): string {
    if (this.kind === "timestamp") return `'${instant}'`;
    const day = utcInstant(instant).setZone(this.zone);
    if (this.kind === "date") return `DATE '${day.toFormat("yyyy-MM-dd")}'`;
    return this.kind === "text" ? `'${day.toFormat("yyyyMMdd")}'` : day.toFormat("yyyyMMdd");
  }
}
