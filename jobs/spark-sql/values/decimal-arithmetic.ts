// Spark's decimal arithmetic: its result types, rounding half up, and NULL on overflow. DuckDB would divide in
// doubles, so division works on the digits as 128-bit integers.

import { refuseValue } from "../unsupported.ts";
import { cast } from "./cast.ts";
import { asDecimal } from "./coercion.ts";
import { longSum, named, productOver, roundedQuotient, unlessOverflow, unsigned } from "./long-arithmetic.ts";
import { decimal, type DecimalType, isFloating, isNumeric, MAX_PRECISION, type SparkType } from "./types.ts";
import { cases, narrowed, share, sqlCast, type Value } from "./value.ts";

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
  named(dividend, divisor, (n, d) => `((${n} + sign(${n}) * (abs(${d}) >> 1)) // nullif(${d}, 0))`);

/** DuckDB keeps the sum or product of two 64-bit decimals in 64 bits, so the operands are widened first. */
const widened = ({ sql, type }: DecimalValue, precision: number, scale = type.scale) =>
  sqlCast(sql, decimal(precision, scale));

type Operation = (a: DecimalValue, b: DecimalValue) => string;

/** Works the quick way, and the long way for a row whose interim result overflows. `digits` is the most it can have. */
function eitherWay(
  a: DecimalValue,
  b: DecimalValue,
  digits: number,
  quick: Operation,
  long: Operation,
): string {
  if (digits <= MAX_PRECISION) return quick(a, b);
  const typed = (write: Operation) => (x: string, y: string) =>
    write({ sql: x, type: a.type }, { sql: y, type: b.type });
  return unlessOverflow(a.sql, b.sql, typed(quick), typed(long));
}

const withSignOf = (a: DecimalValue, b: DecimalValue, size: string) =>
  `(sign(${a.sql}) * sign(${b.sql}) * ${size})`;

/** The most digits that either operand has once both are brought to one scale. */
const alignedPrecision = (a: DecimalType, b: DecimalType) =>
  Math.max(a.precision - a.scale, b.precision - b.scale) + Math.max(a.scale, b.scale);

export function addDecimals(left: DecimalValue, right: DecimalValue, operator: string): Value {
  const scale = Math.max(left.type.scale, right.type.scale);
  const precision = alignedPrecision(left.type, right.type) + 1;
  const [exact, type] = [decimal(precision, scale), fitted(precision, scale)];
  const quick: Operation = (a, b) => {
    const sum = `${widened(a, precision, scale)} ${operator} ${widened(b, precision, scale)}`;
    return cast({ sql: sqlCast(sum, exact), type: exact }, type).sql;
  };
  const aligned = (value: DecimalValue) =>
    `replace(CAST(${value.sql} AS VARCHAR), '.', '') || '${"0".repeat(scale - value.type.scale)}'`;
  const long: Operation = (a, b) => narrowed(longSum(aligned(a), operator, aligned(b), scale), type);
  return { sql: eitherWay(left, right, precision, quick, long), type };
}

function quickProduct(a: DecimalValue, b: DecimalValue): Value {
  const [precision, scale] = [a.type.precision + b.type.precision + 1, a.type.scale + b.type.scale];
  const type = fitted(precision, scale);
  if (scale <= 20 || scale === type.scale) {
    const exact = decimal(precision, scale);
    const product = `${widened(a, precision)} * ${widened(b, precision)}`;
    return cast({ sql: sqlCast(product, exact), type: exact }, type);
  }
  // The full product may overflow 128 bits, so multiply in parts and omit digits that rounding drops.
  const dropped = scale - type.scale;
  const early = Math.min(dropped - 1, 19);
  const unit = powerOfTen(early);
  const shortened = named(
    digitsOf(a),
    digitsOf(b),
    (x, y) =>
      `(${x} // ${unit} * ${y} + ${x} % ${unit} * (${y} // ${unit}) + ${x} % ${unit} * (${y} % ${unit}) // ${unit})`,
  );
  return fromDigits(divideHalfUp(shortened, powerOfTen(dropped - early)), type);
}

export function multiplyDecimals(left: DecimalValue, right: DecimalValue): Value {
  const [precision, scale] = [left.type.precision + right.type.precision, left.type.scale + right.type.scale];
  const type = fitted(precision + 1, scale);
  const dropped = scale - type.scale;
  const long: Operation = (a, b) => {
    if (dropped === 0) return "NULL";
    const unit = `'${powerOfTen(Math.min(dropped, MAX_PRECISION))}'::UHUGEINT`;
    const division = productOver(unsigned(digitsOf(a)), `bin(${unsigned(digitsOf(b))})`, unit);
    // At most 39 digits are dropped, which is one more than a divisor can hold.
    const size =
      dropped > MAX_PRECISION
        ? `(CAST((${division}).quotient AS HUGEINT) + 5) // 10`
        : roundedQuotient(division);
    return fromDigits(withSignOf(a, b, `(${size})`), type).sql;
  };
  return { sql: eitherWay(left, right, precision, (a, b) => quickProduct(a, b).sql, long), type };
}

function quickQuotient(a: DecimalValue, b: DecimalValue, type: DecimalType): Value {
  const shift = type.scale + b.type.scale - a.type.scale;
  const scaled = (digits: string, places: number) =>
    places > 0 ? `(${digits} * ${powerOfTen(places)})` : digits;
  if (a.type.precision + shift <= MAX_PRECISION || shift <= 8) {
    return fromDigits(divideHalfUp(scaled(digitsOf(a), shift), digitsOf(b)), type);
  }
  // Long division in two steps, which keeps the interim numbers shorter.
  const late = Math.ceil(shift / 2);
  const quotient = named(
    scaled(digitsOf(a), shift - late),
    `nullif(${digitsOf(b)}, 0)`,
    (n, d) => `(${scaled(`${n} // ${d}`, late)} + ${divideHalfUp(scaled(`${n} % ${d}`, late), d)})`,
  );
  return fromDigits(quotient, type);
}

/** The quotient in a given type, whose scale is no less than `left`'s less `right`'s; NULL for a divisor of zero. */
export function quotientAs(left: DecimalValue, right: DecimalValue, type: DecimalType): Value {
  const shift = type.scale + right.type.scale - left.type.scale;
  const long: Operation = (a, b) => {
    const bits = `'${(10n ** BigInt(shift)).toString(2)}'`;
    const size = roundedQuotient(productOver(unsigned(digitsOf(a)), bits, unsigned(digitsOf(b))));
    return cases([`${b.sql} <> 0`, fromDigits(withSignOf(a, b, size), type).sql]);
  };
  const quick: Operation = (a, b) => quickQuotient(a, b, type).sql;
  return { sql: eitherWay(left, right, left.type.precision + shift, quick, long), type };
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
  const aligned = ({ sql, type }: DecimalValue) => {
    const digits = (each: string) => `(${digitsOf({ sql: each, type })} * ${powerOfTen(scale - type.scale)})`;
    if (type.precision - type.scale + scale <= MAX_PRECISION) return digits(sql);
    return share([sql], (each) => {
      const refusal = refuseValue(
        `%, pmod or div of a number that has over 38 digits at ${scale} places`,
        each,
      );
      return cases([`abs(${each}) >= '${powerOfTen(MAX_PRECISION - scale)}'`, refusal], digits(each));
    });
  };
  return write(aligned(a), aligned(b));
}

export function remainderType(a: DecimalType, b: DecimalType): DecimalType {
  const scale = Math.max(a.scale, b.scale);
  return fitted(Math.min(a.precision - a.scale, b.precision - b.scale) + scale, scale);
}
