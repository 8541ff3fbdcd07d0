// Variance and its relatives. Their last digits depend on the order of operations, so small groups follow
// Spark's row-by-row algorithm. Large groups, and results that are rounded anyway, use DuckDB's aggregates.

import { refuseValue } from "../unsupported.ts";
import { T } from "../values/types.ts";
import { cases, mapList, share } from "../values/value.ts";
import { type AggregateRule, type AggregateSite, argumentAs, taking } from "./define.ts";

/** Beyond this many rows Spark's own last digits vary with how the rows fall into partitions. */
const MOST_ROWS_IN_ORDER = 10_000;

/**
 * What Spark keeps of the rows so far: their number `n`, the means `x` and `y`, the sums `m2` to `m4` of the
 * powers of x's distance from its mean, and the sums `xx`, `xy` and `yy` of products of such distances.
 */
type Moment = "n" | "x" | "y" | "m2" | "m3" | "m4" | "xx" | "xy" | "yy";
type Moments = Record<Moment, string>;

/** The moments after one more row. */
function updated(old: (moment: Moment) => string, x: string, y: string): Moments {
  const n = `(${old("n")} + 1)`;
  const [dx, dy] = [`(${x} - ${old("x")})`, `(${y} - ${old("y")})`];
  const step = `(${dx} / ${n})`;
  const [meanX, meanY] = [`(${old("x")} + ${step})`, `(${old("y")} + ${dy} / ${n})`];
  const [dx2, step2] = [`(${dx} * ${dx})`, `(${step} * ${step})`];
  const m2 = `(${old("m2")} + ${dx} * (${dx} - ${step}))`;
  const m3 = `(${old("m3")} - 3 * ${step} * ${m2} + ${dx} * (${dx2} - ${step2}))`;
  const m4 = `${old("m4")} - 4 * ${step} * ${m3} - 6 * ${step2} * ${m2} + ${dx} * (${dx} * ${dx2} - ${step} * ${step2})`;
  const xx = `${old("xx")} + ${dx} * (${x} - ${meanX})`;
  const xy = `${old("xy")} + ${dx} * (${y} - ${meanY})`;
  const yy = `${old("yy")} + ${dy} * (${y} - ${meanY})`;
  return { n, x: meanX, y: meanY, m2, m3, m4, xx, xy, yy };
}

/** One moment by DuckDB's aggregates. Its `var_pop` fails on an infinity, and its `skewness` loses digits. */
function quickly({ aggregate, frame, name }: AggregateSite, moment: Moment, x: string, y: string): string {
  const over = (duckdbName: string, args: string) => aggregate(duckdbName, args, `${x} + ${y} IS NOT NULL`);
  const n = over("count", x);
  if (moment === "n") return `CAST(${n} AS DOUBLE)`;
  if (moment === "x" || moment === "y") return over("avg", { x, y }[moment]);
  if (moment === "m3" || moment === "m4") {
    if (frame) return refuseValue(`${name} over this many rows in a frame`, n);
    return `list_sum(${mapList(over("list", x), (each) => `pow(${each} - ${over("avg", x)}, ${moment.slice(1)})`)})`;
  }
  return `${over("covar_pop", { m2: [x, x], xx: [x, x], xy: [x, y], yy: [y, y] }[moment].join(", "))} * ${n}`;
}

/** A rule whose arguments stand for `variables`, and whose result is a formula of the means and the `needed` moments. */
const statistic = (variables: ("x" | "y")[], needed: Moment[], formula: (moments: Moments) => string) =>
  taking<AggregateSite>(variables.length, variables.length, (site, ...args) => {
    const { aggregate, frame, isDistinct, isRounded } = site;
    const sqls = args.map((arg) => argumentAs(arg, T.double, site).sql);
    const [x = "", y = x] = [sqls[variables.indexOf("x")], sqls[variables.indexOf("y")]];
    const kept: Moment[] = ["n", ...variables, ...needed];
    const struct = (write: (moment: Moment) => string) =>
      `{${kept.map((moment) => `${moment}: ${write(moment)}`).join(", ")}}`;
    const isSet = `${x} + ${y} IS NOT NULL`;

    const inOrder = () => {
      const row = `{${variables.map((variable) => `${variable}: ${{ x, y }[variable]}`).join(", ")}}`;
      const rows = frame ? frame.listed(cases([isSet, row])) : aggregate("list", row, isSet);
      // DuckDB wants the items of the list to have the type of the result.
      const padded = mapList(rows, (item) =>
        struct((moment) => (moment === "x" || moment === "y" ? `${item}.${moment}` : "0e0")),
      );
      const next = updated((moment) => `s$.${moment}`, "r$.x", "r$.y");
      return `list_reduce(${padded}, lambda s$, r$: ${struct((moment) => next[moment])}, ${struct(() => "0e0")})`;
    };
    const count = aggregate("count", x, isSet);
    const quick = () => struct((moment) => quickly(site, moment, x, y));
    // Only a list tells distinct pairs apart.
    const state = isDistinct
      ? inOrder()
      : isRounded && !needed.includes("m3")
        ? quick()
        : `coalesce(${cases([`${count} <= ${MOST_ROWS_IN_ORDER}`, inOrder()])}, ${quick()})`;
    const result = share([state], (moments) =>
      formula(Object.fromEntries(kept.map((moment) => [moment, `(${moments}).${moment}`])) as Moments),
    );
    return { sql: cases([`${count} > 0`, result]), type: T.double };
  });

const ratio = (dividend: string, divisor: string) => `(${dividend} / nullif(${divisor}, 0))`;
const correlation = ({ xx, xy, yy }: Moments) => ratio(xy, `sqrt(${xx} * ${yy})`);

export const STATISTICS: Record<string, AggregateRule> = {
  "variance var_samp": statistic(["x"], ["m2"], ({ n, m2 }) => ratio(m2, `${n} - 1`)),
  var_pop: statistic(["x"], ["m2"], ({ n, m2 }) => ratio(m2, n)),
  "stddev stddev_samp std": statistic(["x"], ["m2"], ({ n, m2 }) => `sqrt(${ratio(m2, `${n} - 1`)})`),
  stddev_pop: statistic(["x"], ["m2"], ({ n, m2 }) => `sqrt(${ratio(m2, n)})`),
  skewness: statistic(["x"], ["m2", "m3"], ({ n, m2, m3 }) =>
    ratio(`sqrt(${n}) * ${m3}`, `sqrt(${m2} * ${m2} * ${m2})`),
  ),
  kurtosis: statistic(
    ["x"],
    ["m2", "m3", "m4"],
    ({ n, m2, m4 }) => `${ratio(`${n} * ${m4}`, `${m2} * ${m2}`)} - 3`,
  ),
  covar_samp: statistic(["x", "y"], ["xy"], ({ n, xy }) => ratio(xy, `${n} - 1`)),
  covar_pop: statistic(["x", "y"], ["xy"], ({ n, xy }) => ratio(xy, n)),
  corr: statistic(["x", "y"], ["xx", "xy", "yy"], correlation),
  regr_r2: statistic(["x", "y"], ["xx", "xy", "yy"], (moments) =>
    cases(
      [`${moments.xx} = 0`, "NULL"],
      [`${moments.yy} = 0`, "1"],
      `${correlation(moments)} * ${correlation(moments)}`,
    ),
  ),
  regr_sxx: statistic(["y", "x"], ["m2"], ({ m2 }) => m2),
  regr_syy: statistic(["x", "y"], ["m2"], ({ m2 }) => m2),
  regr_sxy: statistic(["x", "y"], ["xy"], ({ xy }) => xy),
  regr_slope: statistic(["y", "x"], ["m2", "xy"], ({ m2, xy }) => ratio(xy, m2)),
  regr_intercept: statistic(["y", "x"], ["m2", "xy"], ({ x, y, m2, xy }) => `${y} - ${ratio(xy, m2)} * ${x}`),
};
