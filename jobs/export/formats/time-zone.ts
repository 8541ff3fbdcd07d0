// `options.time_zone`. A timestamp without a zone is taken for UTC, as the period's filter takes it.
// Spark's `timestamp_ntz` is the exception, and stays as it is.
import { Info } from "luxon";
import * as v from "valibot";
import { parseZone } from "../../../config/settings.ts";
import { convertColumns } from "../../engine/engine.ts";
import { isUtc } from "../../engine/zone-shift.ts";
import type { Column } from "../../sql/probe.ts";
import { quoteText } from "../../sql/quote.ts";
import { tokenize } from "../../sql/tokens.ts";
import type { ReportFormat } from "./report-format.ts";
import { isNtz, TIMESTAMP, withJavaYear } from "./spark-csv.ts";

export const TIME_ZONE = v.pipe(
  v.string(),
  v.transform(parseZone),
  v.string("must be a name such as Asia/Ho_Chi_Minh, or UTC+7"),
);

/** SQL for what a zone's clocks showed, and for how many seconds that was ahead of UTC. */
interface LocalTime {
  clock: string;
  offset: string;
}

/** SQL for a local time's text. `undefined` leaves it a timestamp without a zone, for the format to write. */
export interface Spelling {
  (time: LocalTime, column: Column): string | undefined;
  /** SQL for a `timestamp_ntz`'s text, where the format would give it an offset. */
  ofNtz?: (value: string) => string;
}

export const asClock: Spelling = () => undefined;

/** As DuckDB writes them: `2025-01-15 10:04:05+07` for a column with a zone, and no offset for one without. */
export const withOwnOffset: Spelling = (time, { type }) =>
  type.includes("Z") ? `CAST(${time.clock} AS VARCHAR) || ${offsetText(time, "hours")}` : undefined;

/** `2025-01-15T10:04:05.000+07:00` */
export const asSpark: Spelling = (time, { name }) =>
  `${withJavaYear(time.clock, name, "-%m-%dT%H:%M:%S.%g")} || ${offsetText(time, "minutes")}`;

/** A strftime pattern, in which `%z` is the offset and `%Z` the zone's name. */
export function byPattern(pattern: string, zone: string): Spelling {
  if (!isUtc(zone) && /(?<![a-zA-Z])Z(?![a-zA-Z])|UTC|GMT|\+00/.test(pattern.replace(/%-?./g, " ")))
    throw new Error(
      "options.csv.timestamp_format would mark a time of options.time_zone as UTC; write %z for the offset",
    );
  const spell: Spelling = (time) => {
    const pieces = (pattern.match(/%[zZ]|(?:%[^zZ]|[^%]|%$)+/g) ?? []).map((piece) => {
      if (piece === "%z") return offsetText(time, "hours");
      return piece === "%Z" ? quoteText(zone) : `strftime(${time.clock}, ${quoteText(piece)})`;
    });
    return `if(isinf(${time.clock}), CAST(${time.clock} AS VARCHAR), ${pieces.join(" || ")})`;
  };
  const zoneless = pattern.replace(/(%%)| ?%[zZ]/g, "$1");
  if (zoneless !== pattern)
    spell.ofNtz = (value) => (zoneless ? `strftime(${value}, ${quoteText(zoneless)})` : "''");
  return spell;
}

/** `+07` or `+07:00`, with as many more parts as it needs. Infinity has none. */
function offsetText({ clock, offset }: LocalTime, atLeast: "hours" | "minutes"): string {
  const size = `abs(${offset})`;
  const minutes = `printf(':%02d', ${size} // 60 % 60)`;
  const parts = [
    `if(${offset} < 0, '-', '+') || printf('%02d', ${size} // 3600)`,
    atLeast === "minutes" ? minutes : `if(${size} % 3600 = 0, '', ${minutes})`,
    `if(${size} % 60 = 0, '', printf(':%02d', ${size} % 60))`,
  ];
  return `if(isinf(${clock}), '', ${parts.join(" || ")})`;
}

/** A format that shows every timestamp in a zone. */
export function inZone(format: ReportFormat, zone: string, spell: Spelling): ReportFormat {
  const copy = (query: string, columns: Column[]) => {
    columns.forEach(refuseNestedTimestamps);
    // A query of its own, so that the zone's rules are looked up once for each value.
    const withOffsets = convertColumns(query, columns, (value, type, column) =>
      isInstant(column) ? `{'utc': ${utcOf(value, type)}, 'seconds': ${offsetAt(value, zone)}}` : value,
    );
    const local = convertColumns(withOffsets, columns, (value, type, column) => {
      if (isNtz(column) && spell.ofNtz) return spell.ofNtz(value);
      if (!isInstant(column)) return value;
      const time = localTime(value, type);
      return spell(time, column) ?? time.clock;
    });
    const retyped = columns.map((column) => {
      if (isNtz(column) && spell.ofNtz) return { ...column, type: "VARCHAR" };
      if (!isInstant(column)) return column;
      const isText = spell(localTime("", column.type), column) !== undefined;
      return { ...column, type: isText ? "VARCHAR" : clockType(column.type) };
    });
    return format.copy(local, retyped);
  };
  return { ...format, copy };
}

const isInstant = (column: Column) => TIMESTAMP.test(column.type) && !isNtz(column);

const clockType = (type: string) => (type === "TIMESTAMP_NS" ? type : "TIMESTAMP");

/** A cast would depend on a template's SET TimeZone. */
function utcOf(value: string, type: string): string {
  if (!type.includes("Z")) return `CAST(${value} AS ${clockType(type)})`;
  return `if(isinf(${value}), CAST(CAST(${value} AS VARCHAR) AS TIMESTAMP), make_timestamp(epoch_us(${value})))`;
}

function offsetAt(value: string, name: string): string {
  const zone = Info.normalizeZone(name);
  // DuckDB does not know `UTC+5:30`.
  if (zone.isUniversal) return String(zone.offset(0) * 60);
  const clock = `timezone(${quoteText(name)}, make_timestamptz(epoch_us(${value})))`;
  return `if(isinf(${value}), 0, (epoch_us(${clock}) - epoch_us(${value})) // 1000000)`;
}

function localTime(pair: string, type: string): LocalTime {
  const [utc, offset] = [`struct_extract(${pair}, 'utc')`, `struct_extract(${pair}, 'seconds')::BIGINT`];
  const clock =
    type === "TIMESTAMP_NS"
      ? `if(isinf(${utc}), ${utc}, make_timestamp_ns(epoch_ns(${utc}) + ${offset} * 1000000000))`
      : `(${utc} + to_seconds(${offset}))`;
  return { clock, offset };
}

function refuseNestedTimestamps({ name, type }: Column): void {
  if (TIMESTAMP.test(type) || ![...tokenize(type, "duckdb")].some(({ source }) => TIMESTAMP.test(source)))
    return;
  throw new Error(
    `options.time_zone does not reach the timestamps inside the column "${name}" (${type}); ` +
      "make them columns of their own, or text, in the query",
  );
}
