import { refuseValue } from "../unsupported.ts";
import { toNumeric } from "../values/coercion.ts";
import { requireComparable, sortKey } from "../values/ordering.ts";
import {
  arrayOf,
  innerTypes,
  isDatetime,
  isFloating,
  isIntegral,
  isInterval,
  isNumeric,
  type SparkType,
  T,
} from "../values/types.ts";
import { cases, literalOf, mapList, share, sqlCast, type Value } from "../values/value.ts";
import { type AggregateRule, type AggregateSite, argumentAs, byName, constantOf, taking } from "./define.ts";
import { approxCountDistinct } from "./distinct-count.ts";
import { PERCENTILES } from "./percentiles.ts";
import { STATISTICS } from "./statistics.ts";
import { SUMS } from "./sums.ts";

const unary = (rule: (site: AggregateSite, value: Value) => Value | undefined) =>
  taking<AggregateSite>(1, 1, rule);

const count = taking<AggregateSite>(1, Infinity, ({ aggregate }, first, ...others) => {
  const sqls = [first, ...others].map(({ sql }) => sql);
  const allSet = sqls.map((sql) => `${sql} IS NOT NULL`).join(" AND ");
  const sql = others.length
    ? aggregate("count", `row(${sqls.join(", ")})`, allSet)
    : aggregate("count", first.sql);
  return { sql, type: T.bigint };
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

const orEmpty = (list: string, element: SparkType): Value => ({
  sql: `coalesce(${list}, ${sqlCast("[]", arrayOf(element))})`,
  type: arrayOf(element),
});

/** Spark's order is that of a hash table, and varies with how the data is split. Sorted, the set is the same in every run. */
const collectSet = unary(({ aggregate, frame, isDistinct }, value) => {
  requireComparable(value);
  const { sql, type } = value;
  // Spark's set takes no two NaNs for equal.
  const isNan = isFloating(type) && !isDistinct && `isnan(${sql})`;
  const isMember = isNan ? `NOT ${isNan}` : `${sql} IS NOT NULL`;
  const repeats = frame?.overEarlier?.("count(*)", sql);
  const isNew = repeats ? `${isMember} AND ${repeats} = 0` : isMember;
  // In a frame, DuckDB's DISTINCT is very slow for lists.
  const members = frame
    ? `list_distinct(${aggregate("list", sql, isNew)})`
    : aggregate("list", `DISTINCT ${sql}`, isMember);
  const all = isNan ? `list_concat(${members}, ${aggregate("list", sql, isNan)})` : members;
  const nans = isNan ? ` + ${aggregate("count", sql, isNan)}` : "";
  const length = frame && `(${aggregate("count", `DISTINCT ${sql}`, isMember)}${nans})`;
  return { ...orEmpty(`list_sort(${all})`, type), length };
});

const collectList = unary((site, value) =>
  site.isDistinct
    ? collectSet([value], site)
    : orEmpty(site.aggregate("list", value.sql, `${value.sql} IS NOT NULL`), value.type),
);

/** With a bin for each value the histogram is exact. With fewer, Spark merges bins in the order in which the rows come. */
const histogram = taking<AggregateSite>(2, 2, (site, value, size) => {
  const { sql, type } = toNumeric(value);
  const bins = Number(constantOf(size, T.int, site));
  if (bins < 2 || site.frame || !(isNumeric(type) || isDatetime(type) || isInterval(type))) return undefined;
  const result = share([`list_sort(map_entries(${site.aggregate("histogram", sql)}))`], (counts) =>
    cases(
      [
        `len(${counts}) > ${bins}`,
        refuseValue("histogram_numeric of more distinct values than bins", `len(${counts})`),
      ],
      mapList(counts, (bin) => `{x: ${bin}.key, y: ${sqlCast(`${bin}.value`, T.double)}}`),
    ),
  );
  const fields = [
    { name: "x", type },
    { name: "y", type: T.double },
  ];
  return { sql: result, type: arrayOf({ kind: "struct", fields }) };
});

const logical = (name: string) =>
  unary((site, value) => ({
    sql: site.aggregate(name, argumentAs(value, T.boolean, site).sql),
    type: T.boolean,
  }));

const bitwise = unary((site, value) => {
  const { sql, type } = value.type.kind === "void" ? argumentAs(value, T.int, site) : value;
  return isIntegral(type) ? { sql: site.aggregate(site.name, sql), type } : undefined;
});

/** Aggregates that gather their rows in a list. Over a whole partition they must do so once, and not for each row. */
export const LIST_AGGREGATES = byName<AggregateRule>(STATISTICS, PERCENTILES, {
  "collect_list array_agg": collectList,
  collect_set: collectSet,
  histogram_numeric: histogram,
  approx_count_distinct: approxCountDistinct,
});

export const AGGREGATES = byName<AggregateRule>(Object.fromEntries(LIST_AGGREGATES), SUMS, {
  count,
  regr_count: taking<AggregateSite>(2, 2, (site, ...pair) =>
    count(
      pair.map((value) => argumentAs(value, T.double, site)),
      site,
    ),
  ),
  count_if: unary((site, test) => ({
    sql: site.aggregate("count", `nullif(${argumentAs(test, T.boolean, site).sql}, false)`),
    type: T.bigint,
  })),
  min: extreme("min"),
  max: extreme("max"),
  min_by: extremeBy("arg_min_null"),
  max_by: extremeBy("arg_max_null"),
  "first first_value any_value": pick("first"),
  "last last_value": pick("last"),
  "bool_and every": logical("bool_and"),
  "bool_or any some": logical("bool_or"),
  "bit_and bit_or bit_xor": bitwise,
  mode: unary(({ aggregate }, value) => {
    requireComparable(value);
    return { sql: aggregate("mode", value.sql), type: value.type };
  }),
});
