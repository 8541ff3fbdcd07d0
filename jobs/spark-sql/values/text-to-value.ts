// Spark's casts from strings. Each checks the text with a regex, since DuckDB's casts accept other forms.

import { refuseValue } from "../unsupported.ts";
import { readDecimal } from "../wide-decimal.ts";
import { isRegion, offsetSeconds, shiftZone } from "./time-zones.ts";
import { bitsOf, type DecimalType, duckdbName, isFloating, isTimestamp, type SparkType } from "./types.ts";
import { cases, share } from "./value.ts";

export const BLANKS = String.raw`[\x00-\x20\x7f]*`;
const JAVA_BLANKS = String.raw`[\x00-\x20]*`;
const NUMBER = String.raw`[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`;

export const matches = (text: string, pattern: string) => `regexp_full_match(${text}, '${pattern}')`;
const extract = (text: string, pattern: string) => `regexp_extract(${text}, '^${pattern}$', 1)`;

function toInteger(text: string, type: string): string {
  // Spark truncates a fraction ('1.9' is 1), but gives NULL for an exponent ('1e3').
  const spelled = String.raw`${BLANKS}([+-]?)(?:(\d+)(?:\.\d*)?|\.\d*)${BLANKS}`;
  return cases(
    [matches(text, String.raw`-?\d+`), `TRY_CAST(${text} AS ${type})`],
    [
      matches(text, spelled),
      String.raw`TRY_CAST(regexp_replace(${text}, '^${spelled}$', '\10\2') AS ${type})`,
    ],
  );
}

/** A pattern for exactly the texts that are cast to one of these integers, none of them negative. */
export function textsOfIntegers(integers: number[]): string {
  const positive = integers.filter(Boolean).map((integer) => String.raw`\+?0*${integer}(\.\d*)?`);
  const zero = integers.includes(0) ? [String.raw`[+-]?(0+(\.\d*)?|\.\d*)`] : [];
  return `${BLANKS}(${[...zero, ...positive].join("|")})${BLANKS}`;
}

function toFloating(text: string, type: string): string {
  const spelled = `${JAVA_BLANKS}(${NUMBER})[dDfF]?${JAVA_BLANKS}`;
  const special = `${JAVA_BLANKS}((?i:[+-]?inf(?:inity)?|nan)|[+-]NaN)${JAVA_BLANKS}`;
  const tooLarge = `CAST(if(contains(${extract(text, `${JAVA_BLANKS}(-?).*`)}, '-'), '-inf', 'inf') AS ${type})`;
  return cases(
    [matches(text, String.raw`-?\d{1,30}(\.\d+)?`), `TRY_CAST(${text} AS ${type})`],
    [matches(text, spelled), `coalesce(TRY_CAST(${extract(text, spelled)} AS ${type}), ${tooLarge})`],
    [matches(text, special), `TRY_CAST(${extract(text, special)} AS ${type})`],
    [matches(text, String.raw`\s*[+-]?0[xX][\da-fA-F.]+[pP].*`), refuseValue("a hexadecimal fraction", text)],
  );
}

/** Text that holds a number, as a decimal. DuckDB misrounds text with an exponent, so the point is moved first. */
export function numberTextToDecimal(number: string, type: DecimalType): string {
  return share([number], (text) => {
    const parts = String.raw`regexp_extract(${text}, '^([+-]?)(\d*)\.?(\d*)[eE](.+)$', ['sign', 'whole', 'rest', 'power'])`;
    const padded = "repeat('0', 80) || p$.whole || p$.rest || repeat('0', 80)";
    const point = "80 + length(p$.whole) + greatest(least(TRY_CAST(p$.power AS DOUBLE), 79), -79)::INTEGER";
    const moved = `list_transform([${parts}], lambda p$: p$.sign || (${padded})[:${point}] || '.' || (${padded})[${point} + 1:])[1]`;
    return share([`if(contains(lower(${text}), 'e'), ${moved}, ${text})`], (plain) =>
      readDecimal(plain, type),
    );
  });
}

function toDecimal(text: string, type: DecimalType): string {
  const spelled = `${JAVA_BLANKS}(${NUMBER})${JAVA_BLANKS}`;
  return cases(
    [matches(text, String.raw`-?\d+(\.\d+)?`), readDecimal(text, type)],
    [matches(text, spelled), numberTextToDecimal(extract(text, spelled), type)],
    [
      matches(text, String.raw`\s*[+-]?[\d.]*[^\P{Nd}\d][\p{Nd}.]*\s*`),
      refuseValue("a decimal in the digits of another script", text),
    ],
  );
}

const toBoolean = (text: string) =>
  cases(
    [matches(text, `${BLANKS}(?i:t|true|y|yes|1)${BLANKS}`), "true"],
    [matches(text, `${BLANKS}(?i:f|false|n|no|0)${BLANKS}`), "false"],
  );

const ISO_DATE = String.raw`[1-9]\d{3}-\d\d-\d\d`;
const field = (name: string, missing: number) => `coalesce(TRY_CAST(p$.${name} AS INTEGER), ${missing})`;

/** NULL if there is no such day. `TRY(make_date(…))` would do, but takes a hundred times as long over each bad row. */
export function dateOf(year: string, month: string, day: string): string {
  const isMonth = `${year} BETWEEN -5877640 AND 5881579 AND ${month} BETWEEN 1 AND 12`;
  const isDay = `${day} BETWEEN 1 AND day(last_day(make_date(${year}, ${month}, 1)))`;
  return cases([isMonth, cases([isDay, `make_date(${year}, ${month}, ${day})`])]);
}

const DATE_OF_FIELDS = dateOf("TRY_CAST(p$.y AS INTEGER)", field("m", 1), field("d", 1));

/** Evaluates `body` with the groups of a pattern as `p$.name`. They are all empty if the text does not match. */
export const withGroups = (text: string, pattern: string, names: string[], body: string) =>
  `list_transform([regexp_extract(${text}, '(?s)^${pattern}$', ['${names.join("', '")}'])], lambda p$: ${body})[1]`;

function toDate(text: string): string {
  const spelled = String.raw`${BLANKS}([+-]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?${BLANKS}`;
  return cases(
    [matches(text, ISO_DATE), `TRY_CAST(${text} AS DATE)`],
    withGroups(text, spelled, ["y", "m", "d"], DATE_OF_FIELDS),
  );
}

export const NOW = "make_timestamp(epoch_us(now()))";

/** The words that Spark takes for a time in a literal, though not in a column. */
export const NAMED_TIMES = new Map([
  ["epoch", "TIMESTAMP '1970-01-01'"],
  ["now", NOW],
  ...["yesterday", "today", "tomorrow"].map(
    (word, index) => [word, `(CAST(${NOW} AS DATE) + ${index - 1})`] as const,
  ),
]);

/** With `isLocal`, a zone in the text must be valid but is ignored, as it is for a `timestamp_ntz`. */
function toTimestamp(text: string, isLocal: boolean): string {
  const time = String.raw`(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?${JAVA_BLANKS}([^\d\x00-\x20].*?)?)?)?`;
  const spelled = String.raw`${BLANKS}([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[ T]${time})?)?)?${BLANKS}`;
  const [hour, minute, second] = [field("h", 0), field("i", 0), field("s", 0)];
  const micros = `(${hour} * 3600 + ${minute} * 60 + ${second}) * 1000000::BIGINT + CAST(rpad(p$.f, 6, '0') AS INTEGER)`;
  const local = `if(${hour} < 24 AND ${minute} < 60 AND ${second} < 60, TRY(CAST(${DATE_OF_FIELDS} AS TIMESTAMP) + to_microseconds(${micros})), NULL)`;
  const zoned = isLocal
    ? cases([`p$.z = '' OR ${offsetSeconds("p$.z")} IS NOT NULL OR ${isRegion("p$.z")}`, local])
    : share([local], (time) => cases(["p$.z = ''", time], shiftZone("toUtc", time, "p$.z")));
  // A time of day alone is one of today, which in another zone may be another date.
  const today = `strftime(${NOW}, '%Y-%m-%d ') || ltrim(ltrim(${text}), 'T')`;
  const dated = `if(${matches(text, String.raw`\s*\d\d?:[\d:.]+\s*|T\d[\d:.]*\s*`)}, ${today}, ${text})`;
  const isZonedTime = matches(text, String.raw`\s*T?\d\d?:\d\d?:[\d.]+\s*(Z|[+-]|UT|GB|NZ|[A-Z][\w-]{2}).*`);
  return cases(
    [
      matches(text, String.raw`${ISO_DATE}([ T]([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?)?`),
      `TRY_CAST(${text} AS TIMESTAMP)`,
    ],
    ...(isLocal ? [] : [[isZonedTime, refuseValue("a time of day with a zone but no date", text)] as const]),
    withGroups(isLocal ? text : dated, spelled, ["y", "m", "d", "h", "i", "s", "f", "z"], zoned),
  );
}

export function textToValue(sql: string, to: SparkType): string | undefined {
  const type = duckdbName(to);
  if (bitsOf(to)) return share([sql], (text) => toInteger(text, type));
  if (isFloating(to)) return share([sql], (text) => toFloating(text, type));
  if (to.kind === "decimal") return share([sql], (text) => toDecimal(text, to));
  if (to.kind === "boolean") return share([sql], toBoolean);
  if (to.kind === "date") return share([sql], toDate);
  if (isTimestamp(to)) return share([sql], (text) => toTimestamp(text, to.kind === "timestamp_ntz"));
  return to.kind === "binary" ? `encode(${sql})` : undefined;
}
