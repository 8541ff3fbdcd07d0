import { refuseValue } from "../unsupported.ts";
import { cast, wrapAround } from "../values/cast.ts";
import { toNumeric } from "../values/coercion.ts";
import {
  strictExp,
  strictExpm1,
  strictLog,
  strictLog10,
  strictLog1p,
  strictPow,
} from "../values/strict-math.ts";
import { bitsOf, isIntegral, isInterval, isNumeric, T } from "../values/types.ts";
import { cases, share, sqlCast, type Value } from "../values/value.ts";
import { argumentAs, fn, type Rule, type Rules, taking, unlessNull } from "./define.ts";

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
const reciprocal = (name: string) =>
  approximate(ONE, (x) => cases([`isinf(${x})`, NAN], `1 / ${name}(${x})`), isZero);

const logarithm = (strict: Write) => (x: string) =>
  cases([`${x} <= 0`, "NULL"], [`isfinite(${x})`, strict(x)], x);
const ln = logarithm(strictLog);
const naturalLog = fn(ONE, ln);
const logToBase = fn(TWO, (base, x) => `${ln(x)} / ${ln(base)}`);

/** These give NaN below their range and minus infinity at its edge, as Java does, where `ln` gives NULL. */
const javaLogarithm = (strict: Write, edge: number) => (operand: string) =>
  share([operand], (x) =>
    cases([`${x} < ${edge}`, NAN], [`${x} = ${edge}`, "'-inf'::DOUBLE"], [`isfinite(${x})`, strict(x)], x),
  );
const [javaLog, javaLog1p] = [javaLogarithm(strictLog, 0), javaLogarithm(strictLog1p, -1)];

const exp = (x: string) => cases([`${x} BETWEEN -745 AND 709.78`, strictExp(x)], `exp(${x})`);
const expm1 = (x: string) => cases([`${x} BETWEEN -40 AND 709.78`, strictExpm1(x)], `exp(${x}) - 1`);

/** Half of e to a large power, which for the last few powers fits although the whole does not. */
const halfExp = (size: string) =>
  share([exp(`if(${size} < 709.7822265625, ${size}, ${size} / 2)`)], (e) =>
    cases(
      [`${size} < 22`, `${e} / 2 + 0.5 / ${e}`],
      [`${size} < 709.7822265625`, `${e} / 2`],
      `${e} / 2 * ${e}`,
    ),
  );

/** The hyperbolic functions, by the steps of Java's StrictMath. */
const HYPERBOLIC: Rules = {
  sinh: fn(ONE, (x) => {
    const small = share([strictExpm1(`abs(${x})`)], (t) =>
      cases([`abs(${x}) < 1`, `(2 * ${t} - ${t} * ${t} / (${t} + 1)) / 2`], `(${t} + ${t} / (${t} + 1)) / 2`),
    );
    const size = cases([`abs(${x}) < 22`, small], halfExp(`abs(${x})`));
    return cases([`abs(${x}) < 2 ** -28 OR isnan(${x})`, x], `sign(${x}) * ${size}`);
  }),
  cosh: fn(ONE, (x) => {
    const small = share([strictExpm1(`abs(${x})`)], (t) => `1 + ${t} * ${t} / (2 * (1 + ${t}))`);
    return cases([`abs(${x}) < 0.3465735912322998e0`, small], halfExp(`abs(${x})`));
  }),
  tanh: fn(ONE, (x) => {
    const size = share([strictExpm1(`if(abs(${x}) < 1, -2, 2) * abs(${x})`)], (t) =>
      cases([`abs(${x}) < 1`, `- ${t} / (${t} + 2)`], `1 - 2 / (${t} + 2)`),
    );
    return cases([`${x} = 0 OR isnan(${x})`, x], [`abs(${x}) < 22`, `sign(${x}) * ${size}`], `sign(${x})`);
  }),
  asinh: fn(ONE, (x) => cases([`isinf(${x})`, x], javaLog(`(${x} + sqrt(${x} * ${x} + 1))`))),
  acosh: fn(ONE, (x) => cases([`abs(${x}) < 1`, NAN], javaLog(`(${x} + sqrt(${x} * ${x} - 1))`))),
  atanh: fn(ONE, (x) => `(${javaLog1p(x)} - ${javaLog1p(`(- ${x})`)}) / 2`),
};

/** Lets a rule for doubles take intervals of one kind in its first `count` places, as their months or microseconds. */
const orIntervals =
  (count: number, rule: Rule): Rule =>
  (args, site) => {
    const kind = args.find(({ type }) => isInterval(type))?.type.kind;
    const asDouble = ({ sql }: Value) => ({ sql: sqlCast(sql, T.double), type: T.double });
    const fits = kind && args.slice(0, count).every(({ type }) => type.kind === kind || type.kind === "void");
    return rule(fits ? args.map((arg, index) => (index < count ? asDouble(arg) : arg)) : args, site);
  };

const bitAt = taking(2, 2, (site, given, place) => {
  const { sql, type } = given.type.kind === "void" ? argumentAs(given, T.int, site) : given;
  if (!isIntegral(type)) return undefined;
  const bit = share([sql, argumentAs(place, T.int, site).sql], (n, at) => {
    const outside = `error('${site.name}: bit ' || ${at} || ' is not between 0 and ${bitsOf(type) - 1}')`;
    return unlessNull(
      [n, at],
      cases([`${at} BETWEEN 0 AND ${bitsOf(type) - 1}`, `(${n} >> ${at}) & 1`], outside),
    );
  });
  return { sql: sqlCast(bit, T.tinyint), type: T.tinyint };
});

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
    return isNumeric(type) || isInterval(type) ? { sql: `abs(${sql})`, type } : undefined;
  }),
  "sign signum": orIntervals(
    1,
    fn(ONE, (x) => cases([`isnan(${x}) OR ${x} = 0`, x], `sign(${x})`)),
  ),
  sqrt: fn(ONE, (x) => cases([`${x} < 0`, NAN], `sqrt(${x})`)),
  rint: fn(ONE, (x) => cases([`abs(${x} - trunc(${x})) = 0.5`, `2 * round(${x} / 2)`], `round(${x})`)),
  degrees: fn(ONE, (x) => `${x} * 57.29577951308232e0`),
  radians: fn(ONE, (x) => `${x} * 0.017453292519943295e0`),
  pi: fn("-> double", () => "pi()"),
  e: fn("-> double", () => `${Math.E}e0`),
  factorial: fn("int -> bigint", (n) => cases([`${n} BETWEEN 0 AND 20`, `factorial(${n})`])),
  bin: fn("bigint -> string", (n) => `bin(${n})`),
  bit_count: taking(1, 1, (_, { sql, type }) =>
    isIntegral(type) || type.kind === "boolean" || type.kind === "void"
      ? { sql: `CAST(bit_count(CAST(${sql} AS BIGINT)) AS INTEGER)`, type: T.int }
      : undefined,
  ),
  "bit_get getbit": bitAt,
  bitmap_bucket_number: fn("bigint -> bigint", (n) =>
    cases([`${n} > 0`, `(${n} - 1) // 32768 + 1`], `${n} // 32768`),
  ),
  bitmap_bit_position: fn("bigint -> bigint", (n) =>
    cases([`${n} > 0`, `(${n} - 1) % 32768`], `- (${n} % 32768)`),
  ),
  width_bucket: orIntervals(
    3,
    fn("double, double, double, bigint -> bigint", (x, from, to, count) => {
      const isValid = `${count} BETWEEN 1 AND ${2n ** 63n - 2n} AND NOT isnan(${x}) AND isfinite(${from}) AND isfinite(${to}) AND ${from} <> ${to}`;
      const bucket = cases(
        [`if(${from} < ${to}, ${x} < ${from}, ${x} > ${from})`, "0"],
        [`if(${from} < ${to}, ${x} >= ${to}, ${x} <= ${to})`, `${count} + 1`],
        `${cast({ sql: `(${count} * (${x} - ${from}) / (${to} - ${from}))`, type: T.double }, T.bigint).sql} + 1`,
      );
      return cases([isValid, bucket]);
    }),
  ),
  "pow power": fn(TWO, power),
  exp: fn(ONE, exp),
  expm1: fn(ONE, expm1),
  log1p: fn(ONE, (x) => cases([`${x} > -1`, javaLog1p(x)])),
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
  cot: reciprocal("tan"),
  sec: reciprocal("cos"),
  csc: reciprocal("sin"),
  asin: inverse("asin", 0),
  acos: inverse("acos", 1),
  atan: approximate(ONE, (x) => `atan(${x})`, isZero),
  atan2: approximate(TWO, (y, x) => `atan2(${y} + 0e0, ${x} + 0e0)`, isZero),
  ...HYPERBOLIC,
};
