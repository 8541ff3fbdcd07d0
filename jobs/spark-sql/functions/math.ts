import { refuseValue } from "../unsupported.ts";
import { wrapAround } from "../values/cast.ts";
import { toNumeric } from "../values/coercion.ts";
import { strictExp, strictLog, strictLog10, strictPow } from "../values/strict-math.ts";
import { isIntegral, isNumeric, T } from "../values/types.ts";
import { cases, sqlCast } from "../values/value.ts";
import { fn, type Rule, type Rules, taking, unlessNull } from "./define.ts";

type Write = (...operands: string[]) => string;

/**
 * Java's and C's maths libraries can differ in the last bit. That is harmless if the result is then rounded.
 * Otherwise the query fails, unless `isExact` says that these arguments give an exact result.
 */
function approximate(signature: string, write: Write, isExact: Write): Rule {
  return (args, site) => {
    const guarded: Write = (...operands) => {
      const result = write(...operands);
      const refusal = refuseValue(
        `the last digit of ${site.name}(), unless round() is put around it`,
        result,
      );
      return cases([`NOT (${isExact(...operands)}) AND isfinite(${result})`, refusal], result);
    };
    return fn(signature, site.isRounded ? write : guarded)(args, site);
  };
}

const NAN = "'nan'::DOUBLE";
const ONE = "double -> double";
const TWO = "double, double -> double";
const isZero = (x: string) => `${x} = 0`;
const isWhole = (x: string) => `${x} = trunc(${x})`;
const circular = (name: string) =>
  approximate(ONE, (x) => cases([`isinf(${x})`, NAN], `${name}(${x})`), isZero);
const inverse = (name: string, exactAt: number) =>
  approximate(
    ONE,
    (x) => cases([`abs(${x}) > 1`, NAN], `${name}(${x})`),
    (x) => `${x} = ${exactAt}`,
  );
const plain = (name: string) => approximate(ONE, (x) => `${name}(${x})`, isZero);

const logarithm = (strict: Write) => (x: string) =>
  cases([`${x} <= 0`, "NULL"], [`isfinite(${x})`, strict(x)], x);
const ln = logarithm(strictLog);
const naturalLog = fn(ONE, ln);
const logToBase = fn(TWO, (base, x) => `${ln(x)} / ${ln(base)}`);

function power(x: string, y: string): string {
  if (y === sqlCast("'2'", T.double)) return `${x} * ${x}`;
  const rough = `pow(${x}, ${y})`;
  return cases(
    [`${x} IS NULL OR ${y} IS NULL`, "NULL"],
    [`${y} = 2`, `${x} * ${x}`],
    [`${y} = -1`, `1 / ${x}`],
    [`${y} = 0.5 AND ${x} > 0`, `sqrt(${x})`],
    [`abs(${x}) = 1 AND NOT isfinite(${y})`, NAN],
    [`${y} IN (0, 1) OR abs(${x}) = 1 OR ${rough} = 0 OR NOT isfinite(${rough})`, rough],
    [`abs(${y}) > 2 ** 31`, refuseValue("pow with an exponent beyond 2^31", y)],
    `sign(${rough}) * ${strictPow(`abs(${x})`, y)}`,
  );
}

export const MATH: Rules = {
  abs: taking(1, 1, (_, value) => {
    const { sql, type } = toNumeric(value);
    if (isIntegral(type)) return { sql: wrapAround(`abs(CAST(${sql} AS HUGEINT))`, type), type };
    return isNumeric(type) ? { sql: `abs(${sql})`, type } : undefined;
  }),
  "sign signum": fn(ONE, (x) => cases([`isnan(${x}) OR ${x} = 0`, x], `sign(${x})`)),
  sqrt: fn(ONE, (x) => cases([`${x} < 0`, NAN], `sqrt(${x})`)),
  rint: fn(ONE, (x) => cases([`abs(${x} - trunc(${x})) = 0.5`, `2 * round(${x} / 2)`], `round(${x})`)),
  degrees: fn(ONE, (x) => `${x} * 57.29577951308232e0`),
  radians: fn(ONE, (x) => `${x} * 0.017453292519943295e0`),
  pi: fn("-> double", () => "pi()"),
  e: fn("-> double", () => `${Math.E}e0`),
  factorial: fn("int -> bigint", (n) => cases([`${n} BETWEEN 0 AND 20`, `factorial(${n})`])),
  bin: fn("bigint -> string", (n) => `bin(${n})`),
  bit_count: taking(1, 1, (_, { sql, type }) =>
    isIntegral(type) ? { sql: `CAST(bit_count(CAST(${sql} AS BIGINT)) AS INTEGER)`, type: T.int } : undefined,
  ),
  width_bucket: fn("double, double, double, bigint -> bigint", (x, from, to, count) => {
    const isValid = `${count} BETWEEN 1 AND ${2n ** 63n - 2n} AND NOT isnan(${x}) AND isfinite(${from}) AND isfinite(${to}) AND ${from} <> ${to}`;
    const bucket = cases(
      [`if(${from} < ${to}, ${x} < ${from}, ${x} > ${from})`, "0"],
      [`if(${from} < ${to}, ${x} >= ${to}, ${x} <= ${to})`, `${count} + 1`],
      `CAST(trunc(${count} * (${x} - ${from}) / (${to} - ${from})) AS BIGINT) + 1`,
    );
    return cases([isValid, bucket]);
  }),
  "pow power": fn(TWO, power),
  exp: fn(ONE, (x) => cases([`${x} BETWEEN -745 AND 709.78`, strictExp(x)], `exp(${x})`)),
  ln: naturalLog,
  log: (args, site) => (args.length === 2 ? logToBase : naturalLog)(args, site),
  log10: fn(ONE, logarithm(strictLog10)),
  log2: fn(ONE, (x) => `${ln(x)} / ${Math.LN2}e0`),
  cbrt: approximate(
    ONE,
    (x) => cases([`round(cbrt(${x})) ** 3 = ${x}`, `round(cbrt(${x}))`], `cbrt(${x})`),
    (x) => `round(cbrt(${x})) ** 3 = ${x}`,
  ),
  hypot: approximate(
    TWO,
    (x, y) =>
      unlessNull(
        [x, y],
        cases([`isinf(${x}) OR isinf(${y})`, "'inf'::DOUBLE"], `sqrt(${x} * ${x} + ${y} * ${y})`),
      ),
    (x, y) => `${isWhole(x)} AND ${isWhole(y)} AND abs(${x}) + abs(${y}) < 1e7`,
  ),
  sin: circular("sin"),
  cos: circular("cos"),
  tan: circular("tan"),
  cot: approximate(ONE, (x) => cases([`isinf(${x})`, NAN], `1 / tan(${x})`), isZero),
  asin: inverse("asin", 0),
  acos: inverse("acos", 1),
  atan: plain("atan"),
  atan2: approximate(TWO, (y, x) => `atan2(${y} + 0e0, ${x} + 0e0)`, isZero),
  sinh: plain("sinh"),
  cosh: plain("cosh"),
  tanh: plain("tanh"),
};
