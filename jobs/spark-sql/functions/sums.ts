import { cast, wrapAround } from "../values/cast.ts";
import { toNumeric } from "../values/coercion.ts";
import {
  type DecimalValue,
  digitsOf,
  fromDigits,
  powerOfTen,
  quotientAs,
} from "../values/decimal-arithmetic.ts";
import { decimal, isFloating, isIntegral, isInterval, isNumeric, MAX_PRECISION, T } from "../values/types.ts";
import { cases, narrowed, share, sqlCast, type Value } from "../values/value.ts";
import { type AggregateRule, type AggregateSite, taking } from "./define.ts";

/** It takes a hundred million decimals of this many digits to overflow 38. */
const SAFE_DIGITS = 30;

/** Spark adds up a frame's doubles one by one, and DuckDB in a tree, which changes the last digits. */
function sumOfDoubles({ aggregate, frame }: AggregateSite, value: Value): string {
  const { sql } = cast(value, T.double);
  if (!frame) return aggregate("sum", sql);
  return frame.runningSum?.(sql) ?? `coalesce(list_sum(${frame.listed(sql)}), ${aggregate("sum", sql)})`;
}

/** The sum with 38 digits. Beyond those Spark gives NULL where DuckDB fails, so the longest values are added without a limit. */
function sumOfDecimals({ aggregate }: AggregateSite, value: DecimalValue): DecimalValue {
  const { precision, scale } = value.type;
  const type = decimal(MAX_PRECISION, scale);
  if (precision <= SAFE_DIGITS) return { sql: aggregate("sum", value.sql), type };
  const limit = fromDigits(powerOfTen(SAFE_DIGITS), value.type).sql;
  const isShort = (x: string) => `${x} BETWEEN -${limit} AND ${limit}`;
  const digits = (sql: string) => `CAST(CAST(${digitsOf({ sql, type })} AS VARCHAR) AS BIGNUM)`;
  const short = aggregate(
    "sum",
    share([value.sql], (x) => cases([isShort(x), x])),
  );
  const long = aggregate(
    "sum",
    share([value.sql], (x) => cases([`NOT ${isShort(x)}`, digits(x)])),
  );
  const both = `TRY_CAST(CAST(${long} + ${digits(`coalesce(${short}, 0)`)} AS VARCHAR) AS HUGEINT)`;
  return { sql: cases([`${long} IS NULL`, short], fromDigits(both, type).sql), type };
}

/** A timestamp counts as its seconds since 1970. */
const asSummand = (value: Value) =>
  value.type.kind === "timestamp" ? cast(value, T.double) : toNumeric(value);

const isTry = ({ name }: AggregateSite) => name.startsWith("try_");

/** Unlike integers, intervals do not wrap around. */
function sumOfIntervals(site: AggregateSite, { sql, type }: Value): string {
  const total = site.aggregate("sum", sql);
  if (isTry(site)) return narrowed(total, type);
  const overflow = `error('The intervals in ${site.name} add up to more than an interval holds; use try_sum or try_avg to get NULL.')`;
  return cases([`${total} IS NOT NULL`, `coalesce(${narrowed(total, type)}, ${overflow})`]);
}

const sum = taking<AggregateSite>(1, 1, (site, argument) => {
  const value = asSummand(argument);
  const { sql, type } = value;
  if (isInterval(type)) return { sql: sumOfIntervals(site, value), type };
  if (isIntegral(type))
    return {
      sql: (isTry(site) ? narrowed : wrapAround)(site.aggregate("sum", sql), T.bigint),
      type: T.bigint,
    };
  if (type.kind === "decimal")
    return cast(sumOfDecimals(site, { sql, type }), decimal(type.precision + 10, type.scale));
  return isFloating(type) ? { sql: sumOfDoubles(site, value), type: T.double } : undefined;
});

const asWhole = (sql: string): DecimalValue => ({ sql: sqlCast(sql, decimal(20, 0)), type: decimal(20, 0) });

function average(site: AggregateSite, argument: Value): Value | undefined {
  const value = asSummand(argument);
  const { sql, type } = value;
  if (!isNumeric(type) && !isInterval(type)) return undefined;
  const count = site.aggregate("count", sql);
  if (isInterval(type)) {
    const mean = quotientAs(asWhole(sumOfIntervals(site, value)), asWhole(count), decimal(20, 0));
    return { sql: sqlCast(mean.sql, type), type: T[type.kind] };
  }
  if (type.kind !== "decimal") {
    const total =
      isFloating(type) || type.kind === "bigint" ? sumOfDoubles(site, value) : site.aggregate("sum", sql);
    return { sql: `(CAST(${total} AS DOUBLE) / ${count})`, type: T.double };
  }
  const total = sumOfDecimals(site, { sql, type });
  const result = decimal(type.precision + 4, type.scale + 4);
  if (result.precision > 15) return quotientAs(total, asWhole(count), result);
  // Spark's optimizer averages short decimals as doubles, which changes how an exact half is rounded.
  return cast(
    { sql: `(CAST(${digitsOf(total)} AS DOUBLE) / ${count} / 1e${type.scale})`, type: T.double },
    result,
  );
}

const averageBeside = (site: AggregateSite, value: Value, other: Value) =>
  average(site, { sql: cases([`${toNumeric(other).sql} IS NOT NULL`, value.sql]), type: value.type });

export const SUMS: Record<string, AggregateRule> = {
  "sum try_sum": sum,
  "avg mean try_avg": taking<AggregateSite>(1, 1, average),
  regr_avgx: taking<AggregateSite>(2, 2, (site, y, x) =>
    site.isDistinct ? undefined : averageBeside(site, x, y),
  ),
  regr_avgy: taking<AggregateSite>(2, 2, (site, y, x) =>
    site.isDistinct ? undefined : averageBeside(site, y, x),
  ),
};
