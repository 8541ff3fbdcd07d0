import { LIMITS } from "../limits.ts";
import { asNumber, calculate } from "../python/arithmetic.ts";
import { type Builtin, takes } from "../python/builtin.ts";
import { finite, floatDigits, isNegative, magnitude, scaleAndRound } from "../python/float.ts";
import { strip } from "../python/text.ts";
import { toText } from "../python/to-text.ts";
import { asIndex, isNumber, isText, isTrue, refuse, Undefined, type Value } from "../python/values.ts";

const DIGITS = "\\d+(?:_\\d+)*";
const FLOAT = new RegExp(`^[-+]?(?:${DIGITS}(?:\\.(?:${DIGITS})?)?|\\.${DIGITS})(?:e[-+]?${DIGITS})?$`, "i");
const PREFIXES: Record<number, string> = { 2: "0b", 8: "0o", 16: "0x" };

export const NUMBER_FILTERS: Record<string, Builtin> = {
  abs: takes("", (value) => {
    const number = asNumber(value);
    return typeof number === "bigint" ? magnitude(number) : Math.abs(number);
  }),
  float: takes("default?", (value, fallback = 0) => toFloat(value) ?? fallback),
  int: takes("default? base?", (value, fallback = 0n, base = 10n) => toInt(value, asIndex(base)) ?? fallback),
  round: takes("precision? method?", round),
  filesizeformat: takes("binary?", (value, binary = false) => {
    const bytes = toFloat(value) ?? refuse("filesizeformat needs a number");
    const base = isTrue(binary) ? 1024 : 1000;
    if (bytes < base) return bytes === 1 ? "1 Byte" : `${BigInt(Math.trunc(bytes))} Bytes`;
    const unit = (power: number) => Number(BigInt(base) ** BigInt(power + 1));
    const power = [1, 2, 3, 4, 5, 6, 7].find((candidate) => bytes < unit(candidate)) ?? 8;
    const prefix = base === 1024 ? `${" KMGTPEZY"[power]}i` : " kMGTPEZY"[power];
    return `${floatDigits((base * bytes) / unit(power), "f", 1)} ${prefix}B`;
  }),
};

function numeral(value: Value): string | undefined {
  if (value instanceof Undefined) refuse("", value);
  if (!isText(value)) return undefined;
  const text = strip(toText(value), null);
  if (
    /^[-+]?(nan|inf|infinity)$/i.test(text) ||
    /(?![0-9])\p{Nd}/u.test(text) ||
    text.length > LIMITS.digits
  ) {
    refuse(`cannot read "${text.slice(0, 40)}" as a finite number in the digits 0 to 9`);
  }
  return text;
}

function toFloat(value: Value): number | undefined {
  if (isNumber(value)) return finite(Number(value));
  const text = numeral(value);
  return text && FLOAT.test(text) ? finite(Number(text.replaceAll("_", ""))) : undefined;
}

function toInt(value: Value, base: number): bigint | undefined {
  if (typeof value === "bigint") return value;
  if (base < 2 || base > 36) refuse("the base must be from 2 to 36");
  const integer = new RegExp(`^([-+]?)(?:${PREFIXES[base] ?? "(?!)"}_?)?([\\da-z]+(?:_[\\da-z]+)*)$`, "i");
  const [, sign, body = ""] = integer.exec(numeral(value) ?? "") ?? [];
  const digits = [...body.replaceAll("_", "")].map((digit) => parseInt(digit, base));
  if (digits.length && !digits.includes(NaN)) {
    return digits.reduce((sum, digit) => sum * BigInt(base) + BigInt(digit), 0n) * (sign === "-" ? -1n : 1n);
  }
  const float = toFloat(value);
  return float === undefined ? undefined : BigInt(Math.trunc(float));
}

function round(value: Value, precision: Value = 0n, method: Value = "common"): Value {
  const [number, places] = [asNumber(value), asIndex(precision)];
  if (method === "common") {
    const digits = scaleAndRound(number, places);
    if (typeof number === "number")
      return finite(Number(`${isNegative(number) ? "-" : ""}${digits}e${-places}`));
    return places >= 0 ? number : digits * 10n ** BigInt(-places) * (number < 0n ? -1n : 1n);
  }
  if (method !== "ceil" && method !== "floor") refuse('the method must be "common", "ceil" or "floor"');
  const scale = calculate("**", 10n, precision);
  const scaled = calculate("*", number, scale);
  return calculate("/", typeof scaled === "number" ? BigInt(Math[method](scaled)) : scaled, scale);
}
