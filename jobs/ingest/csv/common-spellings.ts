// SQL for the spellings that fill large files. Each gives NULL for any other text, which `read-values.ts` then reads or
// refuses. So a pattern here may be narrower than the rule there, but never wider.
import { quoteText } from "../../sql/quote.ts";
import type { Mark, Order } from "./read-values.ts";

/** A pattern for the whole text, and the SQL for the value of a text that fits it. */
type Spelling = [pattern: string, value: string];

function firstFitting(text: string, spellings: Spelling[]): string {
  const cases = spellings.map(
    ([pattern, value]) => `WHEN regexp_full_match(${text}, ${quoteText(pattern)}) THEN ${value}`,
  );
  return `CASE ${cases.join(" ")} END`;
}

/** Without a `mark`, only the numbers that mean the same under both. */
export function numberSql(text: string, type: "BIGINT" | "DOUBLE", mark: Mark | undefined): string {
  const groups = [" ", "'", "’", ...(mark ? [mark === "." ? "," : "."] : [])];
  const grouped = groups.map((group) => `[1-9]\\d{0,2}(?:[${group}]\\d{3}){1,4}`).join("|");
  const fraction = mark ? `(?:[${mark}]${type === "BIGINT" ? "0" : "\\d"}{1,30})?` : "";
  const exponent = type === "BIGINT" ? "" : String.raw`(?:[eE][+-]?\d\d?)?`;
  const unsigned = `(?:\\d{1,18}|${grouped})${fraction}`;
  const cast = (digits: string) =>
    `TRY_CAST(${mark === "," ? `replace(${digits}, ',', '.')` : digits} AS ${type})`;
  const bare = [...groups, ")"].reduce((sql, each) => `replace(${sql}, ${quoteText(each)}, '')`, text);
  return firstFitting(text, [
    [`[+-]?\\d{1,18}${fraction}${exponent}`, cast(text)],
    [`[+-]?${unsigned}|\\(${unsigned}\\)`, cast(`replace(${bare}, '(', '-')`)],
  ]);
}

export interface DayRules {
  order: Order | undefined;
  allowsShortYear: boolean;
}

const ANY_YEAR = String.raw`[1-9]\d{3}`;
/** Before 1970, zones had offsets with seconds. */
const MODERN_YEAR = String.raw`(?:19[7-9]\d|2[01]\d\d)`;
/** DuckDB takes 30 to 68 for 20xx, and spreadsheets for 19xx. */
const SHORT_YEAR = String.raw`[0-27-9]\d`;
const isoDay = (year: string) => String.raw`${year}-\d\d-\d\d`;
const ISO_CLOCK = String.raw`[ T](?:[01]\d|2[0-3]):[0-5]\d`;
const ISO_SECONDS = String.raw`:[0-5]\d(?:\.\d{1,9})?`;

/** Patterns with their formats for `strptime`. */
function dayFormats(year: string, { order, allowsShortYear }: DayRules): [string, string][] {
  const years = [[year, "%Y"], ...(allowsShortYear ? [[SHORT_YEAR, "%y"]] : [])];
  const yearLast = (between: string) =>
    years.map(([pattern, format]): [string, string] => [
      `\\d\\d?[${between}]\\d\\d?[${between}]${pattern}`,
      [...(order === "dmy" ? ["%d", "%m"] : ["%m", "%d"]), format].join(between),
    ]);
  return [
    ...(order ? [..."/.-"].flatMap(yearLast) : []),
    ...[..."-/."].map((between): [string, string] => [
      `${year}[${between}]\\d\\d?[${between}]\\d\\d?`,
      `%Y${between}%m${between}%d`,
    ]),
    [`\\d\\d?-[A-Za-z]{3}-${year}`, "%d-%b-%Y"],
    [`${year}\\d{4}`, "%Y%m%d"],
  ];
}

const [HOUR, HALF_DAY_HOUR] = [
  String.raw` (?:[01]?\d|2[0-3]):[0-5]\d`,
  String.raw` (?:0?[1-9]|1[0-2]):[0-5]\d`,
];
const CLOCK_FORMATS: [string, string][] = [
  [`${HOUR}:[0-5]\\d`, " %H:%M:%S"],
  [HOUR, " %H:%M"],
  [`${HALF_DAY_HOUR}:[0-5]\\d [AP]M`, " %I:%M:%S %p"],
  [`${HALF_DAY_HOUR} [AP]M`, " %I:%M %p"],
  [`${HOUR}:[0-5]\\d\\.\\d{1,6}`, " %H:%M:%S.%f"],
  ["", ""],
];

export function dateSql(text: string, rules: DayRules): string {
  return firstFitting(text, [
    [isoDay(ANY_YEAR), `TRY_CAST(${text} AS DATE)`],
    ...dayFormats(ANY_YEAR, rules).map(([day, format]): Spelling => [
      day,
      `CAST(try_strptime(${text}, '${format}') AS DATE)`,
    ]),
  ]);
}

/** A time without an offset, as the clock showed it. */
export function localTimeSql(text: string, rules: DayRules): string {
  const withClock = ([day, dayFormat]: [string, string]): Spelling => [
    `${day}(?: .*)?`,
    firstFitting(
      text,
      CLOCK_FORMATS.map(([clock, format]) => [day + clock, `try_strptime(${text}, '${dayFormat}${format}')`]),
    ),
  ];
  return firstFitting(text, [
    [`${isoDay(MODERN_YEAR)}${ISO_CLOCK}(?:${ISO_SECONDS})?`, `TRY_CAST(${text} AS TIMESTAMP)`],
    ...dayFormats(MODERN_YEAR, rules).map(withClock),
  ]);
}

/** A time with an offset, in UTC. */
export function utcTimeSql(text: string): string {
  const time = `${isoDay(MODERN_YEAR)}${ISO_CLOCK}${ISO_SECONDS}`;
  const offset = String.raw`(?:Z|[+-](?:0\d|1[0-3])(?::?[0-5]\d)?)`;
  return firstFitting(text, [[time + offset, `make_timestamp(epoch_us(TRY_CAST(${text} AS TIMESTAMPTZ)))`]]);
}
