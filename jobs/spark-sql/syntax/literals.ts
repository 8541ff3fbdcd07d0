import { refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { bitsOf, decimal, MAX_PRECISION, type SparkType, T } from "../values/types.ts";
import { literalOf, sqlText, type Value } from "../values/value.ts";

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
  const number = type === T.float ? Math.fround(Number(text)) : Number(text);
  if (type) return Number.isFinite(number) ? literalOf(text, type) : refuse(`the number ${written}`);
  return decimalLiteral(text) ?? refuse(`the number ${written}`);
}

/** An exponent moves the point: 15E3 is a decimal(5,0), and 1.5E-3 a decimal(4,4). */
function decimalLiteral(text: string): Value | undefined {
  const [, sign = "", whole = "", fraction = "", exponent = "0"] =
    /^(-?)(\d*)\.?(\d*)(?:E([+-]?\d+))?$/.exec(text) ?? [];
  const [digits, places] = [String(BigInt(whole + fraction)), fraction.length - Number(exponent)];
  const scale = Math.max(places, 0);
  const precision = Math.max(digits.length + scale - places, scale);
  if (precision > MAX_PRECISION) return undefined;
  const padded = (digits + "0".repeat(scale - places)).padStart(scale + 1, "0");
  const plain = scale > 0 ? `${padded.slice(0, -scale)}.${padded.slice(-scale)}` : padded;
  return literalOf(sign + plain, decimal(precision, scale));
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
