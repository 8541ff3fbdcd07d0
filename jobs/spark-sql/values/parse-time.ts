// Reads text by one of Java's date patterns, as `to_timestamp` does.

import { refuseValue, rejectValue } from "../unsupported.ts";
import { ANY_DIGITS, type Field, type FieldName, FIELDS } from "./parsed-fields.ts";
import { type Piece, piecesOf, refuseLetters } from "./pattern-pieces.ts";
import { escapeCharacter } from "./java-regex.ts";
import { dateOf, matches, withGroups } from "./text-to-value.ts";
import { shiftZone } from "./time-zones.ts";
import { cases, share } from "./value.ts";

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
  const misfits: [string, string][] = [];
  const agree = (a?: string, b?: string) => a && b && checks.push(`(${a} = ${b}) IS NOT FALSE`);
  const found: Partial<Record<FieldName, string>> = {};
  fields.forEach(({ name, read, refusesMisfit }, index) => {
    const [text, earlier] = [`p$.g${index}`, found[name]];
    const value = `(${read(text, isLoose)})`;
    checks.push(
      `(${text} = '' OR ${value} ${LIMITS[name] ? `BETWEEN 0 AND ${LIMITS[name]}` : "IS NOT NULL"})`,
    );
    if (refusesMisfit)
      misfits.push([
        `${text} <> '' AND ${value} IS NULL`,
        refuseValue("more digits than an optional part of a date pattern takes", text),
      ]);
    agree(earlier, value);
    found[name] = earlier ? `coalesce(${earlier}, ${value})` : value;
  });
  const or = (name: FieldName, missing = "0") =>
    found[name] ? `coalesce(${found[name]}, ${missing})` : missing;

  const year = or("year", "1970");
  let date = dateOf(year, or("month", "1"), or("day", "1"));
  if (found.dayOfYear) {
    date = `coalesce(TRY(${dateOf(year, "1", "1")} + (${found.dayOfYear} - 1)), ${date})`;
    agree(year, `year(${date})`);
    agree(found.month, `month(${date})`);
    agree(found.day, `day(${date})`);
  }
  agree(found.half, found.hour && `${found.hour} // 12`);
  agree(found.clock, found.hour && `${found.hour} % 12`);
  const hour = or("hour", `(${or("clock")} + 12 * ${or("half")})`);
  const seconds = `${hour} * 3600 + ${or("minute")} * 60 + ${or("second")} - ${isLocal ? 0 : or("offset")}`;
  const micros = `(${seconds}) * 1000000::BIGINT + ${or("micros")}`;
  const time = cases(...misfits, [
    checks.join(" AND "),
    `TRY(CAST(${date} AS TIMESTAMP)) + to_microseconds(${micros})`,
  ]);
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

/**
 * Java's year takes all the digits that it finds, less those of the fields that must follow it. So it takes those
 * of an optional part too, and is then too long. Inside brackets, Java would go on with the next part.
 */
const greedyYear = (field: Field, width: number, isOptional: boolean): Field => ({
  ...field,
  exact: `\\d{${width},}|${field.exact}`,
  read: (text, isLoose) => cases([matches(text, field.exact), field.read(text, isLoose)]),
  refusesMisfit: isOptional,
});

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
      const isBeforeBracket = "bracket" in (pieces[index + abutting.length + 1] ?? {});
      const taken =
        isBeforeBracket && piece.letters.startsWith("yyyy")
          ? greedyYear(field, piece.letters.length, depth > 0)
          : field;
      fields.push(taken);
      exact += `(${taken.exact})`;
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
  const failure = cases(
    [
      `${loosely} IS NOT NULL`,
      rejectValue(
        `text that fits the date pattern ${pattern} only loosely`,
        text,
        "Correct the text or the pattern: M and d take one digit or two, and nothing may be left over",
      ),
    ],
    [
      String.raw`regexp_matches(${text}, '^[ \t]+\d')`,
      refuseValue(`blanks before a date of the pattern ${pattern}`, text),
    ],
  );
  return `coalesce(${time}, ${failure})`;
}
