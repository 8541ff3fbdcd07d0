import { refuse, refuseValue } from "../unsupported.ts";
import { cast, wrapAround } from "../values/cast.ts";
import { toNumeric } from "../values/coercion.ts";
import { digitsOf, quotientAs } from "../values/decimal-arithmetic.ts";
import { requireComparable, sortKey } from "../values/ordering.ts";
import { arrayOf, decimal, innerTypes, isFloating, isIntegral, isNumeric, T } from "../values/types.ts";
import { cases, literalOf, narrowed, share, sqlCast, type Value } from "../values/value.ts";
import { type AggregateRule, type AggregateSite, argumentAs, byName, constantOf, taking } from "./define.ts";
import { STATISTICS } from "./statistics.ts";

const unary = (rule: (site: AggregateSite, value: Value) => Value | undefined) =>
  taking<AggregateSite>(1, 1, rule);

/** Spark adds up a window's doubles one by one, and DuckDB in a tree, which changes the last digits. */
function sumOfDoubles({ aggregate, isOrdered }: AggregateSite, value: Value): string {
  const { sql } = cast(value, T.double);
  return isOrdered ? `list_sum(${aggregate("list", sql)})` : aggregate("sum", sql);
}

const sum = unary((site, argument) => {
  const { aggregate } = site;
  const value = toNumeric(argument);
  const { sql, type } = value;
  if (isIntegral(type)) return { sql: wrapAround(aggregate("sum", sql), T.bigint), type: T.bigint };
  if (type.kind !== "decimal")
    return isNumeric(type) ? { sql: sumOfDoubles(site, value), type: T.double } : undefined;
  return cast(
    { sql: aggregate("sum", sql), type: decimal(38, type.scale) },
    decimal(type.precision + 10, type.scale),
  );
});

const average = unary((site, argument) => {
  const { aggregate } = site;
  const value = toNumeric(argument);
  const { type } = value;
  if (!isNumeric(type)) return undefined;
  const total =
    isFloating(type) || type.kind === "bigint" ? sumOfDoubles(site, value) : aggregate("sum", value.sql);
  const count = aggregate("count", value.sql);
  if (type.kind !== "decimal") return { sql: `(CAST(${total} AS DOUBLE) / ${count})`, type: T.double };
  const sum = { sql: total, type: decimal(38, type.scale) };
  const result = decimal(type.precision + 4, type.scale + 4);
  if (result.precision > 15)
    return quotientAs(sum, { sql: sqlCast(count, decimal(20, 0)), type: decimal(20, 0) }, result);
  // Spark's optimizer averages short decimals as doubles, which changes how an exact half is rounded.
  return cast(
    { sql: `(CAST(${digitsOf(sum)} AS DOUBLE) / ${count} / 1e${type.scale})`, type: T.double },
    result,
  );
});

const extreme = (name: "min" | "max") =>
  unary(({ aggregate }, value) => {
    const key = sortKey(value);
    const isNested = innerTypes(value.type).length > 0;
    const sql = isNested ? aggregate(`arg_${name}`, `${value.sql}, ${key}`) : aggregate(name, key);
    return { sql, type: value.type };
  });

const extremeBy = (name: string) =>
  taking<AggregateSite>(2, 2, ({ aggregate }, value, by) => ({
    sql: aggregate(name, `${value.sql}, ${sortKey(by)}`),
    type: value.type,
  }));

const pick = (name: string) =>
  taking<AggregateSite>(
    1,
    2,
    (site, { sql, type }, skipsNulls = literalOf(String(site.ignoreNulls), T.boolean)) => {
      const skips = constantOf(skipsNulls, T.boolean, site) === "true";
      return { sql: site.aggregate(name, sql, skips ? `${sql} IS NOT NULL` : undefined), type };
    },
  );

const collected = ({ aggregate }: AggregateSite, { sql, type }: Value) =>
  `coalesce(${aggregate("list", sql, `${sql} IS NOT NULL`)}, ${sqlCast("[]", arrayOf(type))})`;

const logical = (name: string) =>
  unary((site, value) => ({
    sql: site.aggregate(name, argumentAs(value, T.boolean, site).sql),
    type: T.boolean,
  }));

const bitwise = unary(({ aggregate, name }, { sql, type }) =>
  isIntegral(type) ? { sql: aggregate(name, sql), type } : undefined,
);

export const AGGREGATES = byName<AggregateRule>(STATISTICS, {
  count: taking<AggregateSite>(1, Infinity, ({ aggregate }, first, ...others) => {
    const sqls = [first, ...others].map(({ sql }) => sql);
    const allSet = sqls.map((sql) => `${sql} IS NOT NULL`).join(" AND ");
    const sql = others.length
      ? aggregate("count", `row(${sqls.join(", ")})`, allSet)
      : aggregate("count", first.sql);
    return { sql, type: T.bigint };
  }),
  count_if: unary((site, test) => ({
    sql: site.aggregate("count", `nullif(${argumentAs(test, T.boolean, site).sql}, false)`),
    type: T.bigint,
  })),
  sum,
  try_sum: unary((site, value) =>
    isIntegral(value.type)
      ? { sql: narrowed(site.aggregate("sum", value.sql), T.bigint), type: T.bigint }
      : sum([value], site),
  ),
  "avg mean try_avg": average,
  min: extreme("min"),
  max: extreme("max"),
  min_by: extremeBy("arg_min_null"),
  max_by: extremeBy("arg_max_null"),
  "first first_value any_value": pick("first"),
  "last last_value": pick("last"),
  "bool_and every": logical("bool_and"),
  "bool_or any some": logical("bool_or"),
  "bit_and bit_or bit_xor": bitwise,
  "collect_list array_agg": unary((site, value) => ({
    sql: collected(site, value),
    type: arrayOf(value.type),
  })),
  collect_set: unary((site, value) => {
    requireComparable(value);
    return {
      sql: `list_distinct(${collected(site, value)})`,
      type: { ...arrayOf(value.type), unordered: true },
    };
  }),
  mode: unary(({ aggregate }, { sql, type }) => {
    if (innerTypes(type).length) refuse("mode of an array, map or struct");
    const result = share(
      [aggregate("mode", sql), `list_sort(map_values(${aggregate("histogram", sql)}), 'DESC')`],
      (mode, counts) =>
        cases(
          [
            `${counts}[1] = ${counts}[2]`,
            refuseValue("mode where several values are equally frequent", mode),
          ],
          mode,
        ),
    );
    return { sql: result, type };
  }),
});
