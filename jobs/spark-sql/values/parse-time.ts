// Reads text by one of Java's date patterns, as `to_timestamp` does.

import { refuseValue } from "../unsupported.ts";
import { byLetters, type Piece, piecesOf, refuseLetters } from "./pattern-pieces.ts";
import { escapeCharacter } from "./java-regex.ts";
import { withGroups } from "./text-to-value.ts";
import { offsetSeconds, shiftZone } from "./time-zones.ts";
import { cases, share } from "./value.ts";

type FieldName =
  | "year"
  | "month"
  | "day"
  | "dayOfYear"
  | "hour"
  | "clock"
  | "half"
  | "minute"
  | "second"
  | "micros"
  | "offset"
  | "zone";

interface Field {
  name: FieldName;
  /** The text that Spark accepts. */
  exact: string;
  /** For a field that is no number, the text that Spark 2 accepted. */
  loose?: string;
  /** Its value, from its text, which is empty in an optional part that was left out. */
  read: (text: string, isLoose: boolean) => string;
}

const integer = (text: string) => `TRY_CAST(${text} AS INTEGER)`;
const number = (name: FieldName, exact: string, read = integer): Field => ({ name, exact, read });
const word = (name: FieldName, exact: string, read: Field["read"], loose = exact): Field => ({
  name,
  exact,
  loose,
  read,
});

const ANY_DIGITS = String.raw`\d+`;
/** One letter takes any number of digits, and two take exactly two. */
const oneOrTwo = (letter: string, name: FieldName, read = integer) => ({
  [letter]: number(name, ANY_DIGITS, read),
  [letter.repeat(2)]: number(name, String.raw`\d\d`, read),
});

/** For hours that count from 1, where 12 or 24 stands for 0. A number out of range becomes -1. */
const fromOne = (last: number) => (text: string) =>
  cases([`${integer(text)} BETWEEN 1 AND ${last}`, `${integer(text)} % ${last}`], [`${text} <> ''`, "-1"]);

const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
const SHORT_MONTHS = MONTHS.map((month) => month.slice(0, 3));
const monthName = (names: string[]) =>
  word(
    "month",
    names.join("|"),
    (text) => `list_position(['${SHORT_MONTHS.join("', '")}'], lower(${text}[:3]))`,
    [...MONTHS, ...SHORT_MONTHS].join("|"),
  );

/** Spark 2 read the digits as a number of milliseconds. */
const fraction = (text: string, isLoose: boolean) =>
  isLoose ? `if(${integer(text)} < 1000, 0, -1)` : integer(`rpad(nullif(${text}, ''), 6, '0')`);

const OFFSETS = {
  x: String.raw`[+-]\d\d(?:\d\d)?`,
  xx: String.raw`[+-]\d{4}`,
  xxx: String.raw`[+-]\d\d:\d\d`,
  xxxx: String.raw`[+-]\d{4}(?:\d\d)?`,
  xxxxx: String.raw`[+-]\d\d:\d\d(?::\d\d)?`,
};
const offset = (exact: string) => word("offset", exact, (text) => offsetSeconds(`upper(${text})`));
const ZONE = String.raw`[a-z][\w/+:-]*|${OFFSETS.xxxxx}`;
/** Java takes these for the region, whichever of its two times they name. */
const AMERICAN = { P: "Los_Angeles", M: "Denver", C: "Chicago", E: "New_York" };
const zoneName = (text: string) =>
  cases(
    ...Object.entries(AMERICAN).map(
      ([letter, city]) => [`${text} IN ('${letter}ST', '${letter}DT')`, `'America/${city}'`] as const,
    ),
    `nullif(${text}, '')`,
  );

const FIELDS = byLetters<Field>({
  y: number("year", String.raw`-?\d+`),
  yy: number("year", String.raw`\d\d`, (text) => `2000 + ${integer(text)}`),
  yyy: number("year", String.raw`-?\d{3,}`),
  ...Object.fromEntries(
    [4, 5, 6].map((width) => [
      "y".repeat(width),
      number("year", `\\d{${width}}|-\\d{${width},}|\\+\\d{${width + 1},}`),
    ]),
  ),
  ...oneOrTwo("M", "month"),
  ...oneOrTwo("L", "month"),
  "MMM LLL": monthName(SHORT_MONTHS),
  "MMMM LLLL": monthName(MONTHS),
  ...oneOrTwo("d", "day"),
  D: number("dayOfYear", ANY_DIGITS),
  DD: number("dayOfYear", String.raw`\d{2,3}`),
  DDD: number("dayOfYear", String.raw`\d{3}`),
  ...oneOrTwo("H", "hour"),
  ...oneOrTwo("k", "hour", fromOne(24)),
  ...oneOrTwo("K", "clock"),
  ...oneOrTwo("h", "clock", fromOne(12)),
  a: word("half", "am|pm", (text) => `list_position(['am', 'pm'], lower(${text})) - 1`),
  ...oneOrTwo("m", "minute"),
  ...oneOrTwo("s", "second"),
  ...Object.fromEntries(
    [1, 2, 3, 4, 5, 6, 7, 8, 9].map((most) => [
      "S".repeat(most),
      { name: "micros", exact: `\\d{1,${most}}`, read: fraction },
    ]),
  ),
  ...Object.fromEntries(
    Object.entries(OFFSETS).flatMap(([letters, text]) => [
      [letters, offset(text)],
      [letters.toUpperCase(), offset(`Z|${text}`)],
    ]),
  ),
  "Z ZZ ZZZ": offset(OFFSETS.xx),
  ZZZZZ: offset(`Z|${OFFSETS.xxxxx}`),
  VV: word("zone", ZONE, (text) => `nullif(${text}, '')`),
  "z zz zzz": word("zone", ZONE, zoneName),
});

const LIMITS: Partial<Record<FieldName, number>> = {
  hour: 23,
  clock: 11,
  minute: 59,
  second: 59,
  micros: 999_999,
};

/** The time that the groups `p$.g0`, `p$.g1`, … stand for; NULL if one is out of range or two disagree. */
function timeOf(fields: Field[], { isLoose = false, isLocal = false }): string {
  const checks: string[] = [];
  const agree = (a?: string, b?: string) => a && b && checks.push(`(${a} = ${b}) IS NOT FALSE`);
  const found: Partial<Record<FieldName, string>> = {};
  fields.forEach(({ name, read }, index) => {
    const [text, earlier] = [`p$.g${index}`, found[name]];
    const value = `(${read(text, isLoose)})`;
    checks.push(
      `(${text} = '' OR ${value} ${LIMITS[name] ? `BETWEEN 0 AND ${LIMITS[name]}` : "IS NOT NULL"})`,
    );
    agree(earlier, value);
    found[name] = earlier ? `coalesce(${earlier}, ${value})` : value;
  });
  const or = (name: FieldName, missing: string | number) =>
    found[name] ? `coalesce(${found[name]}, ${missing})` : missing;

  let date = `make_date(${or("year", 1970)}, ${or("month", 1)}, ${or("day", 1)})`;
  if (found.dayOfYear) {
    date = `coalesce(TRY(make_date(${or("year", 1970)}, 1, 1) + (${found.dayOfYear} - 1)), TRY(${date}))`;
    agree(or("year", 1970).toString(), `year(${date})`);
    agree(found.month, `month(${date})`);
    agree(found.day, `day(${date})`);
  }
  agree(found.half, found.hour && `${found.hour} // 12`);
  agree(found.clock, found.hour && `${found.hour} % 12`);
  const hour = or("hour", `(${or("clock", 0)} + 12 * ${or("half", 0)})`);
  const seconds = `${hour} * 3600 + ${or("minute", 0)} * 60 + ${or("second", 0)} - ${isLocal ? 0 : or("offset", 0)}`;
  const micros = `(${seconds}) * 1000000::BIGINT + ${or("micros", 0)}`;
  const time = cases([checks.join(" AND "), `TRY(CAST(${date} AS TIMESTAMP)) + to_microseconds(${micros})`]);
  if (!found.zone || isLoose) return time;
  return share([time, found.zone], (local, zone) => {
    // Java's abbreviations depend on its version, and differ from those that it takes elsewhere.
    const utc = shiftZone(
      "toUtc",
      local,
      `if(regexp_full_match(${zone}, '[A-Z]{3}') AND ${zone} NOT IN ('UTC', 'GMT'), NULL, ${zone})`,
    );
    const known = `coalesce(${utc}, ${refuseValue("this name of a time zone in text read by a pattern", zone)})`;
    return cases(
      [`${local} IS NULL OR ${zone} IS NULL`, local],
      [`${known} IS NOT NULL`, isLocal ? local : known],
    );
  });
}

/** Marks the end of the text, so that a group can tell that all of it was read. */
const END = "chr(1)";

/**
 * NULL for text that does not match. Like Spark 3, fails on text that only Spark 2 would have parsed.
 * With `isLocal`, a zone in the text is ignored, as it is for a `timestamp_ntz`.
 */
export function parseTime(text: string, pattern: string, isLocal = false): string {
  const pieces = piecesOf(pattern);
  const fieldOf = (piece?: Piece) =>
    piece && "letters" in piece
      ? (FIELDS.get(piece.letters) ?? refuseLetters(piece.letters, pattern))
      : undefined;
  const isNumber = (field?: Field) => !!field && !field.loose;
  const fields: Field[] = [];
  let [exact, loose, ending, depth] = ["", "", "", 0];
  // Java never gives back what a field or an optional part has taken. Nor does a regex, if the rest is optional.
  const keepWhatIsTaken = () => {
    if (depth === 0) [exact, ending] = [`${exact}(?:`, `${ending})?`];
  };
  pieces.forEach((piece, index) => {
    const field = fieldOf(piece);
    if ("bracket" in piece) {
      depth += piece.bracket === "[" ? 1 : -1;
      exact += piece.bracket === "[" ? "(?:" : ")?";
      keepWhatIsTaken();
    } else if ("text" in piece) {
      const literal = [...piece.text].map(escapeCharacter).join("");
      [exact, loose] = [exact + literal, loose + literal];
    } else if (field) {
      const rest = [...pieces.slice(index + 1).map(fieldOf), undefined];
      const abutting = isNumber(field)
        ? rest.slice(
            0,
            rest.findIndex((next) => !isNumber(next)),
          )
        : [];
      // Digits of any number leave room only for fields of a fixed width.
      const isOpen = /(\+|,\}|2,3\})$/.test(field.exact) && !field.exact.includes("|");
      if (isOpen && abutting.some((next) => /[+,]/.test(next?.exact ?? "")))
        refuseLetters(piece.letters, pattern);
      fields.push(field);
      exact += `(${field.exact})`;
      loose += `[ \\t]*(${field.loose ?? (abutting.length > 0 ? `\\d{${piece.letters.length}}` : ANY_DIGITS)})`;
      if (field.name === "micros" || (field.exact === ANY_DIGITS && abutting.length === 0)) keepWhatIsTaken();
    }
  });
  if (fields.length === 0) refuseLetters(pattern, pattern);
  const names = fields.map((_, index) => `g${index}`);
  const whole = cases(["p$.whole <> ''", timeOf(fields, { isLocal })]);
  const time = withGroups(
    `${text} || ${END}`,
    String.raw`(?i)${exact}(\x01$)${ending}.*`,
    [...names, "whole"],
    whole,
  );
  // To Spark 2 a bracket was plain text.
  if (pieces.some((piece) => "bracket" in piece)) return time;
  const loosely = withGroups(
    text,
    `(?i)${loose}.*`,
    names,
    cases(["p$.g0 <> ''", timeOf(fields, { isLoose: true })]),
  );
  const refusal = refuseValue(
    `text that fits the date pattern ${pattern} only loosely, which Spark 3 rejects too`,
    text,
  );
  return `coalesce(${time}, ${cases([String.raw`${loosely} IS NOT NULL OR regexp_matches(${text}, '^[ \t]+\d')`, refusal])})`;
}
