// The letters of a date pattern that Spark can read, and the text that each accepts.

import { byLetters } from "./pattern-pieces.ts";
import { offsetSeconds } from "./time-zones.ts";
import { cases } from "./value.ts";

export type FieldName =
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

export interface Field {
  name: FieldName;
  /** The text that Spark accepts. */
  exact: string;
  /** For a field that is no number, the text that Spark 2 accepted. */
  loose?: string;
  /** Its value, from its text, which is empty in an optional part that was left out. */
  read: (text: string, isLoose: boolean) => string;
  /** Text that it matches but cannot read is refused, where otherwise the time is NULL. */
  refusesMisfit?: boolean;
}

const integer = (text: string) => `TRY_CAST(${text} AS INTEGER)`;
const number = (name: FieldName, exact: string, read = integer): Field => ({ name, exact, read });
const word = (name: FieldName, exact: string, read: Field["read"], loose = exact): Field => ({
  name,
  exact,
  loose,
  read,
});

export const ANY_DIGITS = String.raw`\d+`;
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

export const FIELDS = byLetters<Field>({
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
