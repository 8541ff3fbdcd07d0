import { cast, widenInteger, wrapAround } from "../values/cast.ts";
import { asDecimal, narrowLiteral, toNumeric, widerType } from "../values/coercion.ts";
import {
  addDecimals,
  type DecimalValue,
  divideDecimals,
  fromDigits,
  multiplyDecimals,
  onAlignedDigits,
  remainderType,
} from "../values/decimal-arithmetic.ts";
import { bitsOf, isFloating, isIntegral, isInterval, isNumeric, type SparkType, T } from "../values/types.ts";
import { cases, narrowed, share, sqlCast, type Value } from "../values/value.ts";
import { argumentAs, type Rule, type Rules, taking } from "./define.ts";
import { addTimes, scaleInterval } from "./intervals.ts";

/** DuckDB works out the first argument of `nullif` twice, which matters if it holds `rand()`. */
const unlessZero = (divisor: string) => share([divisor], (value) => `nullif(${value}, 0)`);

interface Operation {
  decimals?: (a: DecimalValue, b: DecimalValue) => Value;
  /** Both operands have the same integer or floating type. */
  others: (a: Value, b: Value) => Value | undefined;
}

function onNumbers(left: Value, right: Value, { decimals, others }: Operation): Value | undefined {
  const prepared = (value: Value, other: Value) =>
    value.type.kind === "void" && isNumeric(other.type)
      ? cast(value, other.type)
      : toNumeric(narrowLiteral(value, other));
  const [a, b] = [prepared(left, right), prepared(right, left)];
  const type = isNumeric(a.type) && isNumeric(b.type) && widerType(a.type, b.type);
  if (!type) return undefined;
  if (type.kind !== "decimal") return others(cast(a, type), cast(b, type));
  const widen = (value: Value) => ({ ...cast(value, asDecimal(value.type)), type: asDecimal(value.type) });
  return decimals?.(widen(a), widen(b));
}

const wrapping = (operator: string) => (a: Value, b: Value) => {
  const { type } = a;
  if (isFloating(type)) return { sql: `(${a.sql} ${operator} ${b.sql})`, type };
  return { sql: wrapAround(`${widenInteger(a.sql, type)} ${operator} ${b.sql}`, type), type };
};

const additive = (operator: "+" | "-") =>
  taking(2, 2, (site, left, right) => {
    const operation = {
      decimals: (a: DecimalValue, b: DecimalValue) => addDecimals(a, b, operator),
      others: wrapping(operator),
    };
    return onNumbers(left, right, operation) ?? addTimes(left, operator, right, site);
  });

/** Both engines give a remainder the dividend's sign. `MIN_INT % -1` fails in DuckDB, so it is widened. */
function remainder(write: (a: string, b: string, type?: SparkType) => string) {
  return taking(2, 2, (_, left, right) =>
    onNumbers(left, right, {
      decimals: (a, b) => {
        const digits = onAlignedDigits(a, b, (x, y) => share([x, unlessZero(y)], write));
        return fromDigits(digits, remainderType(a.type, b.type));
      },
      others: (a, b) => {
        const isSafe = isFloating(a.type) || Number(b.literal) > 0;
        const dividend = isSafe ? a.sql : `CAST(${a.sql} AS HUGEINT)`;
        const divisor = Number(b.literal) > 0 ? b.sql : unlessZero(b.sql);
        const sql = share([dividend, divisor], (x, y) => write(x, y, a.type));
        return { sql: sqlCast(sql, a.type), type: a.type };
      },
    }),
  );
}

function negate(value: Value): Value | undefined {
  const { sql, type } = toNumeric(value);
  if (isIntegral(type)) return { sql: wrapAround(`-CAST(${sql} AS HUGEINT)`, type), type };
  return isNumeric(type) || isInterval(type) || type.kind === "interval"
    ? { sql: `(- ${sql})`, type }
    : undefined;
}

/** Gives NULL where the plain operator would wrap around. */
const checked = (operator: string, plain: Rule) =>
  taking(2, 2, (site, left, right) => {
    const result = plain([left, right], site);
    const { type } = result;
    if (!isIntegral(type)) return result;
    const exact = `CAST(${cast(left, type).sql} AS HUGEINT) ${operator} ${cast(right, type).sql}`;
    return { sql: narrowed(exact, type), type };
  });

const multiply = taking(
  2,
  2,
  (site, a, b) =>
    onNumbers(a, b, { decimals: multiplyDecimals, others: wrapping("*") }) ??
    scaleInterval(a, "*", b, site) ??
    scaleInterval(b, "*", a, site),
);

const bitwise = (write: (a: string, b: string) => string) =>
  taking(2, 2, (_, left, right) =>
    onNumbers(left, right, {
      others: (a, b) => (isIntegral(a.type) ? { sql: write(a.sql, b.sql), type: a.type } : undefined),
    }),
  );

/** As in Java, the shift distance is taken modulo the bit width, and narrow integers widen to int. */
const shift = (write: (wide: string, distance: string, bits: number) => string) =>
  taking(2, 2, (site, value, distance) => {
    const type = value.type.kind === "bigint" ? T.bigint : T.int;
    const bits = bitsOf(type);
    const wide = `CAST(${argumentAs(value, type, site).sql} AS HUGEINT)`;
    return {
      sql: wrapAround(write(wide, `(${argumentAs(distance, T.int, site).sql} & ${bits - 1})`, bits), type),
      type,
    };
  });
const unsigned = (wide: string, bits: number) => `(${wide} & ${2n ** BigInt(bits) - 1n})`;

export const ARITHMETIC: Rules = {
  "+": additive("+"),
  "-": additive("-"),
  "*": multiply,
  try_add: checked("+", additive("+")),
  try_subtract: checked("-", additive("-")),
  try_multiply: checked("*", multiply),
  "/ try_divide": taking(2, 2, (site, left, right) => {
    if (isInterval(left.type)) return scaleInterval(left, "/", right, site);
    const divide = (a: Value, b: Value) => ({
      sql: `(${cast(a, T.double).sql} / ${unlessZero(cast(b, T.double).sql)})`,
      type: T.double,
    });
    // A float or NULL goes straight to double, without first taking the other operand's type.
    const widened = (value: Value) => (/float|void/.test(value.type.kind) ? cast(value, T.double) : value);
    return onNumbers(widened(left), right.type.kind === "void" ? right : widened(right), {
      decimals: divideDecimals,
      others: divide,
    });
  }),
  div: taking(2, 2, (_, left, right) => {
    const quotient = (a: string, b: string) =>
      wrapAround(`CAST(${a} AS HUGEINT) // ${unlessZero(b)}`, T.bigint);
    if (isInterval(left.type) && left.type.kind === right.type.kind)
      return { sql: quotient(left.sql, right.sql), type: T.bigint };
    return onNumbers(left, right, {
      decimals: (a, b) => ({ sql: onAlignedDigits(a, b, quotient), type: T.bigint }),
      others: (a, b) => (isIntegral(a.type) ? { sql: quotient(a.sql, b.sql), type: T.bigint } : undefined),
    });
  }),
  "% mod": remainder((a, b) => `(${a} % ${b})`),
  pmod: remainder((a, b, type) => {
    const raised = `(${a} % ${b} + ${b})`;
    return cases(
      [`${a} % ${b} < 0`, `${type && bitsOf(type) >= 32 ? wrapAround(raised, type) : raised} % ${b}`],
      `${a} % ${b}`,
    );
  }),
  negative: taking(1, 1, (_, value) => negate(value)),
  positive: taking(1, 1, (_, value) =>
    negate(value) ? { ...toNumeric(value), literal: undefined } : undefined,
  ),
  "&": bitwise((a, b) => `(${a} & ${b})`),
  "|": bitwise((a, b) => `(${a} | ${b})`),
  "^": bitwise((a, b) => `xor(${a}, ${b})`),
  "~": taking(1, 1, (_, { sql, type }) => (isIntegral(type) ? { sql: `(~ ${sql})`, type } : undefined)),
  shiftleft: shift((wide, distance) => `${wide} * (1::HUGEINT << ${distance})`),
  shiftright: shift((wide, distance) => `${wide} >> ${distance}`),
  shiftrightunsigned: shift((wide, distance, bits) => `${unsigned(wide, bits)} >> ${distance}`),
};
