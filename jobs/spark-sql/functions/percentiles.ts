import { refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { toNumeric } from "../values/coercion.ts";
import {
  arrayOf,
  isDatetime,
  isIntegral,
  isInterval,
  isNumeric,
  type SparkType,
  T,
} from "../values/types.ts";
import { cases, intOf, literalOf, nullOf, share, sqlCast, type Value } from "../values/value.ts";
import {
  type AggregateRule,
  type AggregateSite,
  argumentAs,
  constantNumber,
  constantOf,
  taking,
} from "./define.ts";

/** A group's values in order: how many there are, and the one at a rank, which counts from 1. */
interface Ranked {
  count: string;
  at: (rank: string) => string;
}
type Ranking = (write: (ranked: Ranked) => string) => string;

function ranking({ aggregate, frame, isDescending }: AggregateSite, sql: string): Ranking {
  const direction = isDescending ? "DESC" : "ASC";
  if (frame) {
    const count = frame.column(aggregate("count", sql));
    return (write) =>
      write({
        count,
        at: (rank) => aggregate("nth_value", `${sql}, ${rank} ORDER BY ${sql} ${direction} NULLS LAST`),
      });
  }
  const sorted = `list_sort(${aggregate("list", sql, `${sql} IS NOT NULL`)}, '${direction}')`;
  return (write) =>
    share([sorted], (list) => write({ count: `len(${list})`, at: (rank) => `${list}[${rank}]` }));
}

/** Each value counts `frequency` times. */
function weightedRanking(site: AggregateSite, sql: string, frequency: Value): Ranking {
  if (site.frame) refuse("percentile with a frequency over a frame");
  const times = argumentAs(frequency, T.bigint, site).sql;
  const checked = cases(
    [`${times} < 0`, "error('A frequency of percentile is negative; filter such rows out.')"],
    times,
  );
  const rows = site.aggregate("list", `{x: ${sql}, n: ${checked}}`, `${sql} IS NOT NULL AND ${times} <> 0`);
  // The rank counts down by each value's frequency, until it is used up.
  const next = cases(["s$.n > 0", "{x: r$.x, n: s$.n - r$.n}"], "s$");
  return (write) =>
    share([`list_sort(${rows})`], (list) =>
      write({
        count: sqlCast(`list_sum(list_transform(${list}, lambda r$: r$.n))`, T.bigint),
        at: (rank) => `(list_reduce(${list}, lambda s$, r$: ${next}, {x: 0e0, n: ${rank}})).x`,
      }),
    );
}

function fractionsOf(site: AggregateSite, value: Value): number[] {
  const isMany = value.type.kind === "array";
  if (!value.isConstant) refuse(`${site.name} at a fraction that is not a constant`);
  const list = isMany ? cast(value, arrayOf(T.double)).sql : `[${argumentAs(value, T.double, site).sql}]`;
  const text =
    (!isMany && value.literal) ||
    constantOf({ sql: sqlCast(list, T.string), type: T.string, isConstant: true }, T.string, site);
  const fractions = ((text ?? "NULL").match(/[^[\], ]+/g) ?? []).map(Number);
  if (!fractions.every((fraction) => fraction >= 0 && fraction <= 1))
    refuse(`${site.name} at ${text ?? "NULL"}`, "Give a fraction between 0 and 1");
  return fractions;
}

/** Picks or works out the value at a fraction of the way through a group. */
type Method = (ranked: Ranked, fraction: number) => string;

/** One result for a fraction, or an array of them for an array of fractions. */
function atFractions(
  site: AggregateSite,
  ranked: Ranking,
  wanted: Value,
  element: SparkType,
  method: Method,
): Value {
  const isMany = wanted.type.kind === "array";
  const fractions = fractionsOf(site, wanted);
  const type = isMany ? arrayOf(element) : element;
  if (fractions.length === 0) return { sql: nullOf(type).sql, type };
  const sql = ranked((values) => {
    const results = fractions.map((fraction) => method(values, fraction)).join(", ");
    return cases([`${values.count} > 0`, isMany ? `[${results}]` : results]);
  });
  return { sql, type };
}

const double = (number: number) => literalOf(String(number), T.double);

const interpolate: Method = ({ count, at }, fraction) => {
  const position = `((${count} - 1) * ${double(fraction).sql})`;
  const [below, above] = [`floor(${position})`, `ceil(${position})`];
  const [low, high] = [at(`${sqlCast(below, T.bigint)} + 1`), at(`${sqlCast(above, T.bigint)} + 1`)];
  return cases(
    [`${low} = ${high}`, low],
    `(${above} - ${position}) * ${low} + (${position} - ${below}) * ${high}`,
  );
};

const nearestRank: Method = ({ count, at }, fraction) =>
  at(`greatest(${sqlCast(`ceil(${double(fraction).sql} * ${count})`, T.bigint)}, 1)`);

/** An exact percentile is a double, or an interval with its fraction cut off. */
function exact(
  method: Method,
  site: AggregateSite,
  value: Value,
  fractions: Value,
  frequency?: Value,
): Value {
  const { type } = value;
  const sql = isInterval(type) ? sqlCast(value.sql, T.double) : argumentAs(value, T.double, site).sql;
  const ranked = frequency ? weightedRanking(site, sql, frequency) : ranking(site, sql);
  if (!isInterval(type)) return atFractions(site, ranked, fractions, T.double, method);
  return atFractions(site, ranked, fractions, T[type.kind], (...args) =>
    sqlCast(`trunc(${method(...args)})`, type),
  );
}

/**
 * Up to `accuracy / 2` rows Spark's sketch keeps every value, and answers with the nearest rank. Beyond, its
 * answer varies with how the data is split, and the nearest rank lies in the middle of its error bound.
 */
function approximate(site: AggregateSite, argument: Value, fractions: Value, accuracy = intOf(10_000)) {
  const value = toNumeric(argument);
  const { type } = value;
  if (!isIntegral(accuracy.type) || !(isNumeric(type) || isDatetime(type) || isInterval(type)))
    return undefined;
  const error = 1 / Number(constantNumber(accuracy, site));
  if (!(error <= 1 && error > 2 ** -31))
    refuse(`${site.name} with this accuracy`, "Give one between 1 and 2147483647");
  // The sketch holds doubles, and answers with an extreme for a fraction that is within its error of one.
  const isLong = type.kind === "bigint" || (type.kind === "decimal" && type.precision > 15);
  return atFractions(site, ranking(site, value.sql), fractions, type, (ranked, fraction) => {
    const sql = nearestRank(ranked, fraction <= error ? 0 : fraction >= 1 - error ? 1 : fraction);
    return isLong ? cast(cast({ sql, type }, T.double), type).sql : sql;
  });
}

export const PERCENTILES: Record<string, AggregateRule> = {
  percentile: taking<AggregateSite>(2, 3, (site, value, fractions, frequency?: Value) =>
    exact(interpolate, site, value, fractions, frequency),
  ),
  percentile_cont: taking<AggregateSite>(2, 2, (site, value, fractions) =>
    exact(interpolate, site, value, fractions),
  ),
  percentile_disc: taking<AggregateSite>(2, 2, (site, value, fractions) =>
    exact(nearestRank, site, value, fractions),
  ),
  median: taking<AggregateSite>(1, 1, (site, value) => exact(interpolate, site, value, double(0.5))),
  "percentile_approx approx_percentile": taking<AggregateSite>(2, 3, approximate),
};
