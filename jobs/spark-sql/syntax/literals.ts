import { refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { bitsOf, decimal, MAX_PRECISION, type SparkType, T } from "../values/types.ts";
import { literalOf, sqlText, type Value } from "../values/value.ts";

export { intervalLiteral } from "./interval-literals.ts";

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
  const type = {
    DATE: T.date,
    TIMESTAMP: T.timestamp,
    TIMESTAMP_LTZ: T.timestamp,
    TIMESTAMP_NTZ: T.timestamp_ntz,
  }[word];
  if (!type) return undefined;
  const value = cast(literalOf(text, T.string), type);
  if (value.literal) return value;
  const complaint = sqlText(`${word} '${text}' is not a valid literal; write it as yyyy-MM-dd [HH:mm:ss]`);
  return { sql: `coalesce(${value.sql}, error(${complaint}))`, type, isConstant: true };
}
