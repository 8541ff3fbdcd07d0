import { DateTime, Info } from "luxon";
import { sqlTimestamp } from "../../calendar/dates.ts";
import type { CsvOptions } from "./csv-options.ts";

/** Says what is wrong with one value, and the remedy. The caller adds the file, the line and the column. */
export class BadValue extends Error {}

/** A format that varies between files, such as the decimal mark ("." or ",") or the date order. */
interface Convention<Choice extends string> {
  choices: readonly Choice[];
  /** Parses `text` under one choice. `undefined` if it is not valid under that choice. */
  read: (text: string, choice: Choice) => string | undefined;
}

/** The one choice under which `text` is valid, if there is just one. */
function choiceShownBy<Choice extends string>(text: string, { choices, read }: Convention<Choice>) {
  const [choice, other] = choices.filter((each) => read(text, each) !== undefined);
  return other ? undefined : choice;
}

/** A value's distinct readings under these choices: `1,234` is 1234 or 1.234. */
function possibleValues<Choice extends string>(
  text: string,
  { choices, read }: Convention<Choice>,
): string[] {
  return [...new Set(choices.flatMap((choice) => read(text, choice) ?? []))];
}

export type Mark = "." | ",";

const spelling = (decimal: string, group: string) =>
  new RegExp(
    `^([+-]?)(\\d*|[1-9]\\d{0,2}(?:([${group}\\s'’])\\d{3})(?:\\3\\d{3})*)(?:[${decimal}](\\d*))?(e[+-]?\\d+)?$`,
    "i",
  );

const SPELLINGS = { ".": spelling(".", ","), ",": spelling(",", ".") };
const DECIMAL_MARK: Convention<Mark> = { choices: [".", ","], read: readNumber };

export const markShownBy = (text: string) => choiceShownBy(text, DECIMAL_MARK);

/** Number parsers for a file with this decimal mark, which is `undefined` if nothing shows it. */
export function numberReader(mark: Mark | undefined, { decimal: given }: CsvOptions) {
  const choices = mark ? [mark] : DECIMAL_MARK.choices;

  const number = (text: string): string => {
    const [value, other] = possibleValues(text, { ...DECIMAL_MARK, choices });
    if (other) throw new BadValue(`may be ${value} or ${other}; set options.decimal to "." or ","`);
    if (value !== undefined && Number.isFinite(Number(value))) return value;
    if (value === undefined && possibleValues(text, DECIMAL_MARK).length > 0) {
      const evidence = given ? "options.decimal says" : "the file's other numbers have";
      throw new BadValue(
        `does not have the decimal mark "${choices.join()}", as ${evidence}; write them all alike`,
      );
    }
    throw new BadValue(
      "is not a number; correct it, or if it means no value, list it in options.null_values",
    );
  };

  const integer = (text: string): string => {
    const digits = /^(-?\d+)(\.0*)?$/.exec(number(text))?.[1];
    if (digits && BigInt.asIntN(64, BigInt(digits)) === BigInt(digits)) return digits;
    throw new BadValue(
      "is not a whole number of up to 18 digits; write all its digits, or change the column's type",
    );
  };
  return { number, integer };
}

function readNumber(text: string, mark: Mark): string | undefined {
  const signed = text.replace(/^\((.*)\)$/, "-$1").replace("\u2212", "-");
  const [, sign, whole, group, fraction, exponent = ""] = SPELLINGS[mark].exec(signed) ?? [];
  if ((!whole && !fraction) || (group && exponent)) return undefined;
  const digits = whole?.replace(/\D/g, "") || "0";
  return `${sign === "-" ? "-" : ""}${digits}${fraction ? `.${fraction}` : ""}${exponent}`;
}

export type Order = "dmy" | "mdy";

const DATE_AND_CLOCK =
  /^(.+?)(?:(?:T|,?\s+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?\s*([ap]\.?m\.?)?\s*(Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?)?)?$/i;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$|^(\d{4})()(\d\d)(\d\d)$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/;
const MONTH_NAMED = /^(?:(\d\d?)[ -]([a-z]+)\.?|([a-z]+)\.? (\d\d?)),?[ -](\d{4}|\d\d)$/i;
const MONTHS = Info.months("long", { locale: "en-US" }).map((name) => name.toLowerCase());

const dateOrder = (allowsShortYear: boolean): Convention<Order> => ({
  choices: ["dmy", "mdy"],
  read: (text, choice) => readDay(text, choice, allowsShortYear),
});

export const orderShownBy = (text: string) => choiceShownBy(text, dateOrder(false));

/** Date and time parsers for a file with this order of day and month, which is `undefined` if nothing shows it. */
export function timeReader(known: Order | undefined, { date_order: given, time_zone: zone }: CsvOptions) {
  const order = dateOrder(!!given);
  const choices = known ? [known] : order.choices;

  const dayOf = (text: string): string => {
    const [day, other] = possibleValues(text, { ...order, choices });
    if (other) throw new BadValue(`may be ${day} or ${other}; set options.date_order to "dmy" or "mdy"`);
    if (day) return day;
    if (possibleValues(text, order).length > 0) {
      const evidence = given ? "options.date_order says" : "the file's other dates are";
      throw new BadValue(`is not in the order "${choices.join()}", as ${evidence}; write them all alike`);
    }
    if (order.choices.some((choice) => readDay(text, choice, true)))
      throw new BadValue('has a two-digit year; write all four, or set options.date_order to "dmy" or "mdy"');
    if (/^\d{5}([.,]\d+)?$/.test(text))
      throw new BadValue(
        "looks like a spreadsheet's day number; format the column as yyyy-mm-dd hh:mm:ss, and save again",
      );
    throw new BadValue("is not a date of the calendar; write it like 2025-01-15 or 2025-01-15 17:00:00");
  };

  return {
    date: (text: string) => {
      const day = dayOf(text);
      if (!/[1-9]/.test(DATE_AND_CLOCK.exec(text)?.slice(2, 6).join("") ?? "")) return day;
      throw new BadValue(
        "has a time of day, which a date would lose; remove it, or make the column a timestamp",
      );
    },
    timestamp: (text: string) => inUtc(text, dayOf(text), zone),
  };
}

export function hasClock(text: string): boolean {
  return DATE_AND_CLOCK.exec(text)?.[2] !== undefined;
}

/** A two-digit year is accepted only if the user set the order: `25/01/15` could be year-first. */
function readDay(text: string, order: Order, allowsShortYear: boolean): string | undefined {
  const [year = "", month = "", day = ""] = partsOf(DATE_AND_CLOCK.exec(text)?.[1] ?? "", order);
  if (year.length < 4 && !allowsShortYear) return undefined;
  // As in spreadsheets, 00 to 29 mean 20xx, and 30 to 99 mean 19xx.
  const fullYear = year.length === 2 ? (year < "30" ? "20" : "19") + year : year;
  const date = `${fullYear}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  return DateTime.fromISO(date, { zone: "UTC" }).isValid ? date : undefined;
}

function partsOf(date: string, order: Order): (string | undefined)[] {
  const [first, last, named] = [YEAR_FIRST, YEAR_LAST, MONTH_NAMED].map((pattern) => pattern.exec(date));
  if (first) return first.slice(1).filter((part) => /\d/.test(part ?? ""));
  if (last) return order === "dmy" ? [last[4], last[3], last[1]] : [last[4], last[1], last[3]];
  const name = (named?.[2] ?? named?.[3] ?? "").toLowerCase();
  const month = MONTHS.findIndex((each) => name.length >= 3 && each.startsWith(name)) + 1;
  return [named?.[5], String(month), named?.[1] ?? named?.[4]];
}

function inUtc(text: string, day: string, ownZone: string): string {
  const [, , hours = "0", minutes = "00", seconds = "00", fraction = "", half, offset] =
    DATE_AND_CLOCK.exec(text) ?? [];
  const hour = half ? (Number(hours) % 12) + (/^p/i.test(half) ? 12 : 0) : Number(hours);
  const clock = `${String(hour).padStart(2, "0")}:${minutes}:${seconds}`;
  const zone = offset ? `UTC${offset.replace(/^(Z|UTC|GMT)/i, "").replace(/(\d)(\d\d)$/, "$1:$2")}` : ownZone;
  const time = DateTime.fromISO(`${day}T${clock}`, { zone, locale: "en-US" });
  if (!time.isValid || (half && Number(hours) > 12) || Math.abs(time.offset) > 14 * 60)
    throw new BadValue("is not a time of day; write it like 2025-01-15 17:00:00");

  const isSkipped = hour !== 24 && time.toFormat("yyyy-MM-dd HH:mm:ss") !== `${day} ${clock}`;
  if (isSkipped || time.getPossibleOffsets().length > 1) {
    const finding = `${isSkipped ? "does not occur" : "occurs twice"} in ${zone}, whose clocks change then`;
    throw new BadValue(
      `${finding}; add its offset, such as +01:00, or give options.time_zone as a fixed one`,
    );
  }
  return sqlTimestamp(time.toUTC()) + (fraction && `.${fraction.slice(0, 6)}`);
}
