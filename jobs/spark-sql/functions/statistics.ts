import { refuse, refuseValue } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { toNumeric } from "../values/coercion.ts";
import { arrayOf, isDatetime, isNumeric, T } from "../values/types.ts";
import { cases, mapList, share, type Value } from "../values/value.ts";
import { type AggregateRule, type AggregateSite, argumentAs, taking } from "./define.ts";

/** Beyond this many rows Spark's own last digits vary with how the rows fall into partitions. */
const MOST_ROWS_IN_ORDER = 10_000;

/**
 * The co-moment: the sum of (x - mean x) * (y - mean y). Its last digit depends on the order of operations,
 * so unless the result is rounded, this follows Spark's row-by-row algorithm.
 */
function coMoment({ aggregate, isRounded }: AggregateSite, x: string, y: string, isVariance: boolean) {
  const bothSet = `${x} IS NOT NULL AND ${y} IS NOT NULL`;
  const count = aggregate("count", x, bothSet);
  const quick = `(${isVariance ? aggregate("var_pop", x, bothSet) : aggregate("covar_pop", `${x}, ${y}`, bothSet)} * ${count})`;
  if (isRounded) return { count, moment: quick };
  const rows = aggregate("list", `{n: 0e0, x: ${x}, y: ${y}, c: 0e0}`, bothSet);
  const [dx, dy, n] = ["(r$.x - s$.x)", "(r$.y - s$.y)", "(s$.n + 1)"];
  const product = isVariance ? `${dx} * (${dx} - ${dx} / ${n})` : `${dx} * (r$.y - (s$.y + ${dy} / ${n}))`;
  const step = `{n: ${n}, x: s$.x + ${dx} / ${n}, y: s$.y + ${dy} / ${n}, c: s$.c + ${product}}`;
  const inOrder = `(list_reduce(${rows}, lambda s$, r$: ${step}, {n: 0e0, x: 0e0, y: 0e0, c: 0e0})).c`;
  return { count, moment: cases([`${count} <= ${MOST_ROWS_IN_ORDER}`, inOrder], quick) };
}

const spread = (arity: number, lostDegrees: number, finish = "") =>
  taking<AggregateSite>(arity, arity, (site, ...args) => {
    const [x = "", y = x] = args.map((arg) => argumentAs(arg, T.double, site).sql);
    const { count, moment } = coMoment(site, x, y, arity === 1);
    return {
      sql: cases([`${count} > ${lostDegrees}`, `${finish}(${moment} / (${count} - ${lostDegrees}))`]),
      type: T.double,
    };
  });

const correlation = taking<AggregateSite>(2, 2, (site, ...args) => {
  const [x = "", y = ""] = args.map((arg) => argumentAs(arg, T.double, site).sql);
  const deviation = (a: string, b: string) =>
    coMoment(site, cases([`${b} IS NOT NULL`, a]), cases([`${b} IS NOT NULL`, a]), false).moment;
  return {
    sql: `(${coMoment(site, x, y, false).moment} / nullif(sqrt(${deviation(x, y)} * ${deviation(y, x)}), 0))`,
    type: T.double,
  };
});

/** One result for a fraction, or an array of them for an array of fractions. */
function atFractions(
  site: AggregateSite,
  value: Value,
  fractions: Value,
  write: (sorted: string, fraction: string) => string,
): Value {
  if (!fractions.isConstant) refuse(`${site.name} at a fraction that is not a constant`);
  const isMany = fractions.type.kind === "array";
  const all = `list_sort(${site.aggregate("list", value.sql, `${value.sql} IS NOT NULL`)})`;
  const sql = share([all, cast(fractions, isMany ? arrayOf(T.double) : T.double).sql], (sorted, wanted) => {
    const outside = "error('a percentile lies between 0 and 1')";
    const checked = (fraction: string) =>
      cases([`${fraction} BETWEEN 0 AND 1`, write(sorted, fraction)], outside);
    return cases([`len(${sorted}) > 0`, isMany ? mapList(wanted, checked) : checked(wanted)]);
  });
  return { sql, type: isMany ? arrayOf(value.type) : value.type };
}

function interpolate(sorted: string, fraction: string): string {
  const position = `((len(${sorted}) - 1) * ${fraction})`;
  const [low, high] = ["floor", "ceil"].map(
    (side) => `${sorted}[CAST(${side}(${position}) AS BIGINT) + 1]`,
  ) as [string, string];
  return cases(
    [`${low} = ${high}`, low],
    `(ceil(${position}) - ${position}) * ${low} + (${position} - floor(${position})) * ${high}`,
  );
}

const percentile = (site: AggregateSite, value: Value, fractions: Value) =>
  atFractions(site, argumentAs(value, T.double, site), fractions, interpolate);

/** `percentile_approx`. Spark's sketch keeps every value up to about 5,000 rows, so there it is exact. */
function nearestRank(sorted: string, fraction: string): string {
  const refusal = refuseValue(
    "percentile_approx over more than 4000 rows; percentile is exact",
    `len(${sorted})`,
  );
  return cases(
    [`len(${sorted}) > 4000`, refusal],
    `${sorted}[greatest(CAST(ceil(${fraction} * len(${sorted})) AS BIGINT), 1)]`,
  );
}

export const STATISTICS: Record<string, AggregateRule> = {
  "variance var_samp": spread(1, 1),
  var_pop: spread(1, 0),
  "stddev stddev_samp std": spread(1, 1, "sqrt"),
  stddev_pop: spread(1, 0, "sqrt"),
  covar_samp: spread(2, 1),
  covar_pop: spread(2, 0),
  corr: correlation,
  "percentile percentile_cont": taking<AggregateSite>(2, 2, percentile),
  median: taking<AggregateSite>(1, 1, (site, value) =>
    percentile(site, value, { sql: "0.5e0", type: T.double, isConstant: true }),
  ),
  "percentile_approx approx_percentile": taking<AggregateSite>(
    2,
    3,
    (site, argument, fractions, accuracy?: Value) => {
      const value = toNumeric(argument);
      const isExact =
        (isNumeric(value.type) || isDatetime(value.type)) &&
        (!accuracy || Number(accuracy.literal) >= 10_000);
      // In an array, Spark prints a decimal without its scale.
      const isPrintable = value.type.kind !== "decimal" || fractions.type.kind !== "array";
      return isExact && isPrintable ? atFractions(site, value, fractions, nearestRank) : undefined;
    },
  ),
};
