import { refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { narrowLiteral, unify, widerType } from "../values/coercion.ts";
import { sortKey } from "../values/ordering.ts";
import { matches, textsOfIntegers } from "../values/text-to-value.ts";
import { isAtomic, isInterval, isNumeric, sparkName, type SparkType, T } from "../values/types.ts";
import { literalOf, type Value } from "../values/value.ts";
import { argumentAs, type CallSite, type Rule, type Rules, taking } from "./define.ts";

export const truth = (sql: string): Value => ({ sql: `(${sql})`, type: T.boolean });

/** The type in which two values are compared. Unlike in `widerType`, a string takes the other's type. */
function comparedType(a: SparkType, b: SparkType, isEquality: boolean): SparkType | undefined {
  for (const [one, other] of [
    [a, b],
    [b, a],
  ] as const) {
    if (one.kind === "string" && isAtomic(other) && !isInterval(other))
      return other.kind === "decimal" ? T.double : other;
    if (one.kind === "boolean" && isNumeric(other) && isEquality) return other;
  }
  return widerType(a, b, false);
}

/** SQL for a comparison's operands. Folds constants and keeps columns bare, for filter pushdown. */
function operandsOf(values: Value[], site: CallSite): string[] {
  const varying = values.filter((value) => !value.isConstant);
  const folded = varying.length > 0 ? values.map(site.fold) : values;
  const isZoned = varying.length > 0 && varying.every((value) => value.zoned);
  return folded.map((value) => (isZoned ? (value.zoned ?? asInstant(value)) : sortKey(value)));
}

/** A cast would depend on the time zone, which a template that reads a stored view may have changed. */
const asInstant = ({ sql, literal }: Value) =>
  literal && /^[\d-]+ \d+:\d+:[\d.]+$/.test(literal)
    ? `TIMESTAMPTZ '${literal}+00'`
    : `make_timestamptz(epoch_us(${sql}))`;

/** Spark gives `char(n)` columns and constants one length before it compares them, so that `code = 'ab'` finds `ab   `. */
function padded(values: Value[], site: CallSite): Value[] {
  const fits = ({ type, charLength, isConstant }: Value) =>
    type.kind === "string" && (charLength ?? isConstant);
  if (!values.some(({ charLength }) => charLength) || !values.every(fits)) return values;
  const folded = values.map(site.fold);
  const lengthOf = ({ charLength, literal }: Value) => charLength ?? [...(literal ?? "")].length;
  const width = Math.max(...folded.map(lengthOf));
  return folded.map((value) => {
    const missing = width - lengthOf(value);
    if (typeof value.literal === "string") return literalOf(value.literal + " ".repeat(missing), T.string);
    return value.charLength && missing > 0
      ? { sql: `rpad(${value.sql}, ${width}, ' ')`, type: T.string }
      : value;
  });
}

function coerce(left: Value, right: Value, isEquality: boolean, site: CallSite): Value[] {
  const pair = [narrowLiteral(left, right), narrowLiteral(right, left)] as const;
  const type = comparedType(pair[0].type, pair[1].type, isEquality);
  if (!type)
    refuse(`a comparison of ${sparkName(left.type)} with ${sparkName(right.type)}`, "Cast one of them");
  return padded(
    pair.map((value) => cast(value, type)),
    site,
  );
}

export function compare(left: Value, operator: string, right: Value, site: CallSite): Value {
  const isEquality = !["<", "<=", ">", ">="].includes(operator);
  return truth(operandsOf(coerce(left, right, isEquality, site), site).join(` ${operator} `));
}

/** Turns `month = 1` on a string column into a regex: DuckDB prunes partitions on that, not on a cast. */
function asPattern(site: CallSite, text: Value, low: Value, high = low): Value | undefined {
  const [first = NaN, last = NaN] = [low, high].map(({ type, literal }) =>
    type.kind === "int" && literal ? Number(literal) : NaN,
  );
  if (!site.isFilter || text.type.kind !== "string" || !(first >= 0 && first <= last && last - first <= 31))
    return undefined;
  return truth(
    matches(text.sql, textsOfIntegers(Array.from({ length: last - first + 1 }, (_, step) => first + step))),
  );
}

const comparison = (operator: string) =>
  taking(2, 2, (site, left, right) => compare(left, operator, right, site));

const connective =
  (operator: string): Rule =>
  (args, site) =>
    truth(args.map((arg) => argumentAs(arg, T.boolean, site).sql).join(` ${operator} `));

const test = (write: (operand: string) => string) =>
  taking(1, 1, (site, operand) => truth(write(argumentAs(operand, T.boolean, site).sql)));

export const COMPARISON: Rules = {
  "=": taking(2, 2, (site, left, right) => asPattern(site, left, right) ?? compare(left, "=", right, site)),
  "<>": comparison("<>"),
  "<": comparison("<"),
  "<=": comparison("<="),
  ">": comparison(">"),
  ">=": comparison(">="),
  "<=> equal_null": comparison("IS NOT DISTINCT FROM"),
  "<!>": comparison("IS DISTINCT FROM"),
  between: taking(3, 3, (site, value, low, high) => {
    const pattern = asPattern(site, value, low, high);
    if (pattern) return pattern;
    const [tested, lowest] = operandsOf(coerce(value, low, false, site), site);
    const [again, highest] = operandsOf(coerce(value, high, false, site), site);
    if (tested === again) return truth(`${tested} BETWEEN ${lowest} AND ${highest}`);
    return truth(`${tested} >= ${lowest} AND ${again} <= ${highest}`);
  }),
  // Unlike `=`, IN compares everything as strings if any operand is a string.
  in: taking(2, Infinity, (site, ...args) => {
    const [first, ...others] = args;
    const isAlike =
      others.every(({ isConstant }) => isConstant) || others.every(({ charLength }) => charLength);
    const values = first?.charLength && isAlike ? padded(args, site) : args;
    const [tested, ...list] = operandsOf(unify(values, "IN").values, site);
    return truth(`${tested} IN (${list.join(", ")})`);
  }),
  and: connective("AND"),
  or: connective("OR"),
  not: test((operand) => `NOT ${operand}`),
  "is-true": test((operand) => `${operand} IS TRUE`),
  "is-false": test((operand) => `${operand} IS FALSE`),
  isnull: taking(1, 1, (_, value) => truth(`${value.zoned ?? value.sql} IS NULL`)),
  isnotnull: taking(1, 1, (_, value) => truth(`${value.zoned ?? value.sql} IS NOT NULL`)),
};
