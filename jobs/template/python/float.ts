import { LIMITS } from "../limits.ts";

/** Throws on NaN and infinity, which would print as `nan` or `inf` and be read by SQL as column names. */
export function finite(value: number): number {
  if (!Number.isFinite(value)) throw new Error("the result is not a finite number");
  return value;
}

export function isNegative(value: number | bigint): boolean {
  return value < 0 || Object.is(value, -0);
}

export function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

/** A number as an exact numerator and denominator. */
export function toRatio(value: number | bigint): [bigint, bigint] {
  if (typeof value === "bigint") return [value, 1n];
  let denominator = 1n;
  for (finite(value); !Number.isInteger(value); value *= 2) denominator *= 2n;
  return [BigInt(value), denominator];
}

/** The float nearest to a ratio, rounded once. */
export function fromRatio(numerator: bigint, denominator: bigint): number {
  if (Number.isSafeInteger(Number(numerator)) && Number.isSafeInteger(Number(denominator))) {
    return Number(numerator) / Number(denominator);
  }
  // Enough decimal places to write any float, or the midpoint of two floats, exactly.
  const places = 1075;
  const [scaled, divisor] = [magnitude(numerator) * 10n ** BigInt(places), magnitude(denominator)];
  const sign = numerator < 0n !== denominator < 0n ? "-" : "";
  return finite(Number(`${sign}${scaled / divisor}${scaled % divisor ? 1 : 0}e-${places + 1}`));
}

/** `|value| * 10^places` as a whole number. Ties go to the even one, where `toFixed` would go up. */
export function scaleAndRound(value: number | bigint, places: number): bigint {
  if (Math.abs(places) > LIMITS.digits) throw new Error(`cannot round to over ${LIMITS.digits} places`);
  const [top, bottom] = toRatio(value);
  const numerator = magnitude(top) * 10n ** BigInt(Math.max(places, 0));
  const denominator = bottom * 10n ** BigInt(Math.max(-places, 0));
  const [whole, twiceRest] = [numerator / denominator, (numerator % denominator) * 2n];
  return twiceRest > denominator || (twiceRest === denominator && whole % 2n) ? whole + 1n : whole;
}

/** Python's `repr`. */
export function floatText(value: number): string {
  const size = Math.abs(finite(value));
  const plain = size === 0 || (size >= 1e-4 && size < 1e16);
  const text = plain
    ? String(size).replace(/^\d+$/, "$&.0")
    : size.toExponential().replace(/(?<=e[+-])\d$/, "0$&");
  return (isNegative(value) ? "-" : "") + text;
}

/** `|value|` in the `e`, `f` or `g` style of C's printf. */
export function floatDigits(value: number, style: string, precision: number): string {
  if (style === "f") return withPoint(scaleAndRound(value, precision), precision);
  const places = style === "g" ? Math.max(precision - 1, 0) : precision;
  let exponent = Number(value.toExponential(100).split("e")[1]);
  if (String(scaleAndRound(value, places - exponent)).length > places + 1) exponent++;
  const digits = scaleAndRound(value, places - exponent);
  const suffix = `e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
  if (style === "e") return withPoint(digits, places) + suffix;
  const plain = exponent >= -4 && exponent <= places;
  const text = withPoint(digits, plain ? places - exponent : places);
  return (text.includes(".") ? text.replace(/\.?0*$/, "") : text) + (plain ? "" : suffix);
}

function withPoint(digits: bigint, places: number): string {
  const text = String(digits).padStart(places + 1, "0");
  return places ? `${text.slice(0, -places)}.${text.slice(-places)}` : text;
}
