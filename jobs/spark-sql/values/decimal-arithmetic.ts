// Spark's decimal arithmetic: its result types, rounding half up, and NULL on overflow. DuckDB would divide in
// doubles, so division works on the digits as 128-bit integers. An interim result beyond those fails the query.

import { cast } from "./cast.ts";
import { asDecimal } from "./coercion.ts";
import { decimal, type DecimalType, isFloating, isNumeric, MAX_PRECISION, type SparkType } from "./types.ts";
import { narrowed, share, sqlCast, type Value } from "./value.ts";

export type DecimalValue = Value & { type: DecimalType };

export const powerOfTen = (exponent: number) => `1${"0".repeat(exponent)}`;

/** The decimal that Spark casts to where a function wants any decimal. */
export function exactDecimal(type: SparkType): DecimalType {
  if (isFloating(type)) return type.kind === "double" ? decimal(30, 15) : decimal(14, 7);
  return isNumeric(type) ? asDecimal(type) : decimal(38, 18);
}

/** Beyond 38 digits, Spark reduces the scale, to no less than 6, to keep the integer digits. */
function fitted(precision: number, scale: number): DecimalType {
  if (precision <= MAX_PRECISION) return decimal(precision, scale);
  return decimal(MAX_PRECISION, Math.max(MAX_PRECISION - (precision - scale), Math.min(scale, 6)));
}

/** The digits without the point, as a HUGEINT. */
export function digitsOf({ sql, type: { precision, scale } }: DecimalValue): string {
  if (scale === 0) return `CAST(${sql} AS HUGEINT)`;
  if (precision + scale >= MAX_PRECISION) return `CAST(replace(CAST(${sql} AS VARCHAR), '.', '') AS HUGEINT)`;
  return `CAST(${sqlCast(sql, decimal(precision + scale + 1, scale))} * ${sqlCast(powerOfTen(scale), decimal(scale + 1, 0))} AS HUGEINT)`;
}

export function fromDigits(digits: string, type: DecimalType): Value {
  const whole = `TRY_CAST(${digits} AS DECIMAL(38,0))`;
  const unit = sqlCast(`'0.${"1".padStart(type.scale, "0")}'`, decimal(type.scale, type.scale));
  return { sql: narrowed(type.scale ? `${whole} * ${unit}` : whole, type), type };
}

const divideHalfUp = (dividend: string, divisor: string) =>
  share([dividend, divisor], (n, d) => `((${n} + sign(${n}) * (abs(${d}) // 2)) // nullif(${d}, 0))`);

/** DuckDB keeps the sum or product of two 64-bit decimals in 64 bits, so the operands are widened first. */
const widened = ({ sql, type }: DecimalValue, precision: number, scale = type.scale) =>
  sqlCast(sql, decimal(precision, scale));

export function addDecimals(a: DecimalValue, b: DecimalValue, operator: string): Value {
  const scale = Math.max(a.type.scale, b.type.scale);
  const precision = Math.max(a.type.precision - a.type.scale, b.type.precision - b.type.scale) + scale + 1;
  const [exact, type] = [decimal(precision, scale), fitted(precision, scale)];
  const sum = `${widened(a, precision, scale)} ${operator} ${widened(b, precision, scale)}`;
  return cast({ sql: sqlCast(sum, exact), type: exact }, type);
}

export function multiplyDecimals(a: DecimalValue, b: DecimalValue): Value {
  const [precision, scale] = [a.type.precision + b.type.precision + 1, a.type.scale + b.type.scale];
  const type = fitted(precision, scale);
  if (scale <= 12 || scale === type.scale) {
    const exact = decimal(precision, scale);
    const product = `${widened(a, precision)} * ${widened(b, precision)}`;
    return cast({ sql: sqlCast(product, exact), type: exact }, type);
  }
  // The full product may overflow 128 bits, so multiply in parts and omit digits that rounding drops.
  const dropped = scale - type.scale;
  const early = Math.min(dropped - 1, 19);
  const unit = powerOfTen(early);
  const shortened = share(
    [digitsOf(a), digitsOf(b)],
    (x, y) =>
      `(${x} // ${unit} * ${y} + ${x} % ${unit} * (${y} // ${unit}) + ${x} % ${unit} * (${y} % ${unit}) // ${unit})`,
  );
  return fromDigits(divideHalfUp(shortened, powerOfTen(dropped - early)), type);
}

/** The quotient in a given type; NULL for a divisor of zero. */
export function quotientAs(a: DecimalValue, b: DecimalValue, type: DecimalType): Value {
  const shift = type.scale + b.type.scale - a.type.scale;
  const scaled = (digits: string, places: number) =>
    places > 0 ? `(${digits} * ${powerOfTen(places)})` : digits;
  if (a.type.precision + shift <= MAX_PRECISION || shift <= 8) {
    return fromDigits(divideHalfUp(scaled(digitsOf(a), shift), scaled(digitsOf(b), -shift)), type);
  }
  // Long division in two steps, which keeps the interim numbers shorter.
  const late = Math.ceil(shift / 2);
  const quotient = share(
    [scaled(digitsOf(a), shift - late), `nullif(${digitsOf(b)}, 0)`],
    (n, d) => `(${scaled(`${n} // ${d}`, late)} + ${divideHalfUp(scaled(`${n} % ${d}`, late), d)})`,
  );
  return fromDigits(quotient, type);
}

export function divideDecimals(a: DecimalValue, b: DecimalValue): Value {
  const scale = Math.max(6, a.type.scale + b.type.precision + 1);
  return quotientAs(a, b, fitted(a.type.precision - a.type.scale + b.type.scale + scale, scale));
}

/** Applies an integer operation to the digits of two decimals, brought to one scale. */
export function onAlignedDigits(
  a: DecimalValue,
  b: DecimalValue,
  write: (a: string, b: string) => string,
): string {
  const scale = Math.max(a.type.scale, b.type.scale);
  const aligned = (value: DecimalValue) => `(${digitsOf(value)} * ${powerOfTen(scale - value.type.scale)})`;
  return write(aligned(a), aligned(b));
}

export function remainderType(a: DecimalType, b: DecimalType): DecimalType {
  const scale = Math.max(a.scale, b.scale);
  return fitted(Math.min(a.precision - a.scale, b.precision - b.scale) + scale, scale);
}
