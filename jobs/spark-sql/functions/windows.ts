import { implicitCast } from "../values/coercion.ts";
import { type SparkType, T } from "../values/types.ts";
import { intOf, nullOf, sqlCast } from "../values/value.ts";
import { type AggregateRule, type AggregateSite, byName, constantOf, taking } from "./define.ts";

const ranking = (type: SparkType) =>
  taking<AggregateSite>(0, 0, ({ aggregate, name }) => ({ sql: sqlCast(aggregate(name, ""), type), type }));

/** Spark puts the window's sort keys in place of any arguments. */
const ignoringArguments =
  (rule: AggregateRule): AggregateRule =>
  (_, site) =>
    rule([], site);

const offset = taking<AggregateSite>(1, 3, (site, value, distance = intOf(1), fallback = nullOf(T.void)) => {
  const rows = constantOf(distance, T.int, site);
  // The fallback takes the type of the value, even where that loses digits.
  const otherwise = implicitCast(fallback, value.type);
  if (rows === null || !otherwise) return undefined;
  if (Number(rows) === 0) return { sql: value.sql, type: value.type };
  const skipping =
    site.ignoreNulls &&
    site.frame?.skippingNulls(value.sql, site.name === "lag" ? -Number(rows) : Number(rows));
  const sql = skipping
    ? `coalesce(${skipping}, ${otherwise.sql})`
    : site.aggregate(site.name, `${value.sql}, ${rows}, ${otherwise.sql}`);
  return { sql, type: value.type };
});

/** Functions that exist only with OVER. */
export const WINDOW_FUNCTIONS = byName<AggregateRule>({
  row_number: ranking(T.int),
  "rank dense_rank": ignoringArguments(ranking(T.int)),
  percent_rank: ignoringArguments(ranking(T.double)),
  cume_dist: ranking(T.double),
  ntile: taking<AggregateSite>(1, 1, (site, buckets) => {
    const count = Number(constantOf(buckets, T.int, site));
    return count > 0
      ? { sql: sqlCast(site.aggregate("ntile", String(count)), T.int), type: T.int }
      : undefined;
  }),
  "lag lead": offset,
  nth_value: taking<AggregateSite>(2, 2, (site, { sql, type }, position) => {
    const nth = Number(constantOf(position, T.int, site));
    const nullsLast =
      site.ignoreNulls && site.frame ? ` ORDER BY ${sql} IS NULL, ${site.frame.position()}` : "";
    return nth > 0 ? { sql: site.aggregate("nth_value", `${sql}, ${nth}${nullsLast}`), type } : undefined;
  }),
});
