import { refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { bitsOf, decimal, MAX_PRECISION, type SparkType, T } from "../values/types.ts";
import { literalOf, sqlText, type Value } from "../values/value.ts";
import type { Lexeme } from "./lexemes.ts";

const SUFFIX_TYPES: Record<string, SparkType> = {
  Y: T.tinyint,
  S: T.smallint,
  L: T.bigint,
  F: T.float,
  D: T.double,
};

const fits = (digits: string, type: SparkType) =>
  BigInt.asIntN(bitsOf(type), BigInt(digits)) === BigInt(digits);

export function numberLiteral(written: string): Value {
  const [, text = "", suffix = ""] = /^(.*?)(BD|[YSLFD])?$/.exec(written.toUpperCase()) ?? [];
  const isWhole = /^-?\d+$/.test(text);
  const unsuffixed = isWhole
    ? [T.int, T.bigint].find((type) => fits(text, type))
    : text.includes("E") && T.double;
  const type = suffix ? SUFFIX_TYPES[suffix] : unsuffixed;
  if (type && bitsOf(type)) {
    return isWhole && fits(text, type)
      ? literalOf(String(BigInt(text)), type)
      : refuse(`the number ${written}`);
  }
  if (type) return literalOf(text, type);
  const [whole = "", fraction = ""] = text.replace(/^-?0*/, "").split(".");
  const precision = Math.max(whole.length + fraction.length, 1);
  if (precision > MAX_PRECISION || text.includes("E")) refuse(`the number ${written}`);
  return literalOf(text, decimal(precision, fraction.length));
}

/** `DATE '…'`, `TIMESTAMP '…'` or `X'…'`; `undefined` for any other word. */
export function typedLiteral(word: string, text: string): Value | undefined {
  if (word === "X" && /^[\da-f]*$/i.test(text))
    return { sql: `unhex('${text}')`, type: T.binary, isConstant: true };
  const type = { DATE: T.date, TIMESTAMP: T.timestamp }[word];
  if (!type) return undefined;
  const value = cast(literalOf(text, T.string), type);
  if (value.literal) return value;
  const complaint = sqlText(`${word} '${text}' is not a valid literal; write it as yyyy-MM-dd [HH:mm:ss]`);
  return { sql: `coalesce(${value.sql}, error(${complaint}))`, type, isConstant: true };
}

const SECOND = 1_000_000n;
const MICROS_PER_DAY = 86_400n * SECOND;
const INTERVAL_UNITS: Record<string, [SparkType, bigint]> = {
  YEAR: [T.months, 12n],
  MONTH: [T.months, 1n],
  WEEK: [T.days, 7n * MICROS_PER_DAY],
  DAY: [T.days, MICROS_PER_DAY],
  HOUR: [T.micros, 3600n * SECOND],
  MINUTE: [T.micros, 60n * SECOND],
  SECOND: [T.micros, SECOND],
  MILLISECOND: [T.micros, 1000n],
  MICROSECOND: [T.micros, 1n],
};

const unitOf = (word = "") => INTERVAL_UNITS[word.toUpperCase().replace(/S$/, "")];

function sumOfUnits(words: string[]): Value {
  const unknown = () => refuse(`INTERVAL ${words.join(" ")}`);
  const types = new Set<SparkType>();
  let total = 0n;
  for (let at = 0; at < words.length; at += 2) {
    const [type, size] = unitOf(words[at + 1]) ?? unknown();
    const [, sign, whole = "", fraction = ""] =
      /^([+-]?)(\d+)(?:\.(\d{1,6}))?$/.exec(words[at] ?? "") ?? unknown();
    if (fraction && size !== SECOND) unknown();
    total += (BigInt(whole) * size + BigInt(fraction.padEnd(6, "0"))) * (sign === "-" ? -1n : 1n);
    types.add(type);
  }
  if (types.has(T.months) && types.size > 1) unknown();
  return literalOf(String(total), types.has(T.micros) ? T.micros : ([...types][0] ?? unknown()));
}

/** Reads what follows the word INTERVAL: `1 DAY`, `'1' DAY`, `-2 HOURS 30 MINUTES` or `'1 day'`. */
export function intervalLiteral(tokens: Lexeme[], start: number): { value: Value; end: number } | undefined {
  const words: string[] = [];
  let end = start;
  for (;;) {
    const sign = ["-", "+"].find((symbol) => symbol === tokens[end]?.key) ?? "";
    const [amount, unit] = tokens.slice(end + sign.length, end + sign.length + 2);
    if (!(amount?.kind === "number" || amount?.kind === "string") || !unit || !unitOf(unit.key)) break;
    words.push(sign + amount.text.trim(), unit.key);
    end += sign.length + 2;
  }
  if (tokens[end]?.key === "TO") refuse("INTERVAL with a range of units", "Give each unit its own number");
  if (end > start) return { value: sumOfUnits(words), end };
  const text = tokens[start];
  return text?.kind === "string"
    ? { value: sumOfUnits(text.text.trim().split(/\s+/)), end: start + 1 }
    : undefined;
}
