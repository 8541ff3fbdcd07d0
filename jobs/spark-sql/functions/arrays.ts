import { refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { commonType, unify } from "../values/coercion.ts";
import { sortKey } from "../values/ordering.ts";
import { arrayOf, isAtomic, isFloating, type SparkType, T } from "../values/types.ts";
import {
  cases,
  filterList,
  literalOf,
  mapList,
  share,
  sqlCast,
  sqlList,
  type Value,
} from "../values/value.ts";
import { argumentAs, type CallSite, constantOf, fn, type Rules, taking, unlessNull } from "./define.ts";
import { joinTexts } from "./joining.ts";

type List = Value & { element: SparkType };

/** A rule whose first argument is an array. */
const onArray = (
  least: number,
  most: number,
  rule: (site: CallSite, list: List, ...rest: Value[]) => Value | undefined,
) =>
  taking(least, most, (site, list, ...rest) =>
    list.type.kind === "array" ? rule(site, { ...list, element: list.type.element }, ...rest) : undefined,
  );

/** Element types for which DuckDB and Spark agree on equality. */
const isSearchable = (type: SparkType) => isAtomic(type) || type.kind === "void";

/** A rule for an array and a value, which are cast to a common element type. */
const withElement = (result: SparkType | "array", write: (list: string, item: string) => string) =>
  onArray(2, 2, (site, list, item) => {
    const element = commonType([list.element, item.type], site.name, false);
    const type = result === "array" ? arrayOf(element) : result;
    const sql = share([cast(list, arrayOf(element)).sql, cast(item, element).sql], write);
    return isSearchable(element) ? { sql: sqlCast(sql, type), type } : undefined;
  });

const withArray = (result: SparkType | "array", write: (a: string, b: string) => string) =>
  onArray(2, 2, (site, list, other) => {
    const { type, values } = unify([list, other], site.name, false);
    if (type.kind !== "array" || !isSearchable(type.element)) return undefined;
    if (result === "array" && isFloating(type.element)) return undefined;
    const [a = "", b = ""] = values.map(({ sql }) => sql);
    return {
      sql: share([a, b], (x, y) => unlessNull([x, y], write(x, y))),
      type: result === "array" ? type : result,
    };
  });

const hasNull = (list: string) => `list_count(${list}) < len(${list})`;
const holds = (list: string, item: string) => `list_position(${list}, ${item}) IS NOT NULL`;
const distinct = (sql: string) =>
  share([sql], (list) =>
    filterList(list, (item, position) => `list_position(${list}, ${item}) = ${position}`),
  );

function sorted({ sql, element }: List, order: string): Value {
  const type = arrayOf(element);
  if (isSearchable(element)) return { sql: `list_sort(${sql}, ${order})`, type };
  const keyed = mapList(sql, (item) =>
    cases([`${item} IS NOT NULL`, `{key: ${sortKey({ sql: item, type: element })}, item: ${item}}`]),
  );
  return { sql: mapList(`list_sort(${keyed}, ${order})`, (pair) => `${pair}.item`), type };
}

const reverseText = fn("string -> string", (text) =>
  // Reverse by code point, as Spark does. DuckDB's `reverse` keeps a combining accent with its letter.
  joinTexts(`regexp_extract_all(${text}, '(?s).')[:-:-1]`, "''"),
);

export const ARRAYS: Rules = {
  array: taking(0, Infinity, (site, ...items) => {
    const { type, values } = unify(items, site.name);
    return { sql: sqlCast(`[${sqlList(values)}]`, arrayOf(type)), type: arrayOf(type) };
  }),
  array_size: onArray(1, 1, (_, list) => ({ sql: sqlCast(`len(${list.sql})`, T.int), type: T.int })),
  array_contains: withElement(T.boolean, (list, item) =>
    cases(
      [`list_contains(${list}, ${item})`, "true"],
      [`${item} IS NOT NULL AND NOT ${hasNull(list)}`, "false"],
    ),
  ),
  array_position: withElement(T.bigint, (list, item) =>
    unlessNull([list, item], `coalesce(list_position(${list}, ${item}), 0)`),
  ),
  array_remove: withElement("array", (list, item) =>
    unlessNull(
      [item],
      filterList(list, (each) => `${each} IS DISTINCT FROM ${item}`),
    ),
  ),
  array_append: withElement("array", (list, item) => unlessNull([list], `list_append(${list}, ${item})`)),
  array_prepend: withElement("array", (list, item) => unlessNull([list], `list_prepend(${item}, ${list})`)),
  array_compact: onArray(1, 1, (_, { sql, type }) => ({
    sql: filterList(sql, (item) => `${item} IS NOT NULL`),
    type,
  })),
  array_distinct: onArray(1, 1, (_, { sql, type, element }) =>
    isSearchable(element) && !isFloating(element) ? { sql: distinct(sql), type } : undefined,
  ),
  array_union: withArray("array", (a, b) => distinct(`list_concat(${a}, ${b})`)),
  array_intersect: withArray("array", (a, b) => distinct(filterList(a, (item) => holds(b, item)))),
  array_except: withArray("array", (a, b) => distinct(filterList(a, (item) => `NOT (${holds(b, item)})`))),
  arrays_overlap: withArray(T.boolean, (a, b) =>
    cases(
      [`list_has_any(${a}, ${b})`, "true"],
      [`len(${a}) = 0 OR len(${b}) = 0 OR NOT (${hasNull(a)} OR ${hasNull(b)})`, "false"],
    ),
  ),
  array_min: onArray(1, 1, (_, list) => ({
    sql: `${sorted(list, "'ASC', 'NULLS LAST'").sql}[1]`,
    type: list.element,
  })),
  array_max: onArray(1, 1, (_, list) => ({
    sql: `${sorted(list, "'DESC', 'NULLS LAST'").sql}[1]`,
    type: list.element,
  })),
  array_sort: onArray(1, 1, (_, list) => sorted(list, "'ASC', 'NULLS LAST'")),
  sort_array: onArray(1, 2, (site, list, isAscending = literalOf("true", T.boolean)) => {
    const direction = constantOf(isAscending, T.boolean, site) ?? refuse("sort_array in the direction NULL");
    return sorted(list, direction === "true" ? "'ASC', 'NULLS FIRST'" : "'DESC', 'NULLS LAST'");
  }),
  array_join: onArray(2, 3, (site, list, separator, forNull?: Value) => {
    const texts = cast(list, arrayOf(T.string)).sql;
    const between = argumentAs(separator, T.string, site).sql;
    if (!forNull) return { sql: joinTexts(texts, between), type: T.string };
    const sql = share([texts, between, argumentAs(forNull, T.string, site).sql], (all, by, filler) =>
      unlessNull(
        [filler],
        joinTexts(
          mapList(all, (text) => `coalesce(${text}, ${filler})`),
          by,
        ),
      ),
    );
    return { sql, type: T.string };
  }),
  array_repeat: taking(2, 2, (site, item, count) => ({
    sql: share([item.sql, argumentAs(count, T.int, site).sql], (each, times) =>
      mapList(`range(${times})`, () => each),
    ),
    type: arrayOf(item.type),
  })),
  slice: onArray(3, 3, (site, list, ...range) => {
    const [start = "", length = ""] = range.map((arg) => argumentAs(arg, T.int, site).sql);
    const sql = share([list.sql, start, length], (all, from, count) => {
      const first = `if(${from} < 0, len(${all}) + ${from} + 1, ${from})`;
      const invalid = "error('slice: the start must not be 0, nor the length negative')";
      return unlessNull(
        [all, from, count],
        cases(
          [`${from} = 0 OR ${count} < 0`, invalid],
          [`${first} < 1 OR ${count} = 0`, `${all}[1:0]`],
          `${all}[${first}:${first} + ${count} - 1]`,
        ),
      );
    });
    return { sql, type: list.type };
  }),
  array_insert: onArray(3, 3, (site, list, position, item) => {
    const at = Number(constantOf(position, T.int, site));
    const insert = withElement("array", (all, added) => {
      const padding = mapList(`range(${Math.abs(at) - 1} - len(${all}))`, () => "NULL");
      const cut = at > 0 ? at - 1 : `greatest(len(${all}) + ${at + 1}, 0)`;
      const middle = at > 0 ? `${padding}, [${added}]` : `[${added}], ${padding}`;
      return unlessNull([all], `list_concat(${all}[1:${cut}], ${middle}, ${all}[${cut} + 1:])`);
    });
    return at ? insert([list, item], site) : undefined;
  }),
  flatten: onArray(1, 1, (_, { sql, element }) =>
    element.kind === "array"
      ? { sql: share([sql], (lists) => cases([`NOT ${hasNull(lists)}`, `flatten(${lists})`])), type: element }
      : undefined,
  ),
  reverse: taking(1, 1, (site, value) =>
    value.type.kind === "array"
      ? { sql: `${value.sql}[:-:-1]`, type: value.type }
      : reverseText([value], site),
  ),
};
