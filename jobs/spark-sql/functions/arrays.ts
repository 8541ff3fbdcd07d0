import { refuse, refuseValue } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { commonType, unify } from "../values/coercion.ts";
import { sortKey } from "../values/ordering.ts";
import { arrayOf, containsType, innerTypes, isFloating, type SparkType, T } from "../values/types.ts";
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
import { distinct, except, zipped } from "./array-sets.ts";
import { structOf } from "./collections.ts";
import {
  argumentAs,
  type CallSite,
  constantOf,
  fn,
  refuseArguments,
  type Rules,
  taking,
  unlessNull,
} from "./define.ts";
import { joinTexts } from "./joining.ts";

type List = Value & { element: SparkType };

const nullAsArray = (value: Value) => (value.type.kind === "void" ? cast(value, arrayOf(T.void)) : value);

/** A rule whose first argument is an array. */
const onArray = (
  least: number,
  most: number,
  rule: (site: CallSite, list: List, ...rest: Value[]) => Value | undefined,
) =>
  taking(least, most, (site, given, ...rest) => {
    const list = nullAsArray(given);
    return list.type.kind === "array"
      ? rule(site, { ...list, element: list.type.element }, ...rest)
      : undefined;
  });

/** Element types for which DuckDB and Spark agree on equality. */
const isSearchable = (type: SparkType) =>
  !containsType(type, ({ kind }) => kind === "map" || kind === "foreign" || kind === "interval");

/** In a set, Spark tells -0.0 from 0.0 and DuckDB does not. */
function asSet(sql: string, element: SparkType): string {
  if (!isFloating(element)) return sql;
  return share([sql], (list) =>
    cases(
      [
        `len(${filterList(list, (x) => `${x} = 0 AND signbit(${x})`)}) > 0`,
        refuseValue("-0.0 in an array that is used as a set", `CAST(${list} AS VARCHAR)`),
      ],
      list,
    ),
  );
}

/** A rule for an array and a value, which are cast to a common element type. */
const withElement = (
  result: SparkType | "array",
  write: (list: string, item: string) => string,
  compares = true,
) =>
  onArray(2, 2, (site, list, item) => {
    const element = commonType([list.element, item.type], site.name, false);
    const type = result === "array" ? arrayOf(element) : result;
    const sql = share([cast(list, arrayOf(element)).sql, cast(item, element).sql], write);
    return !compares || isSearchable(element) ? { sql: sqlCast(sql, type), type } : undefined;
  });

const withArray = (result: SparkType | "array", write: (a: string, b: string) => string) =>
  onArray(2, 2, (site, list, other) => {
    const { type, values } = unify([list, other], site.name, false);
    if (type.kind !== "array" || !isSearchable(type.element)) return undefined;
    const [a = "", b = ""] = values.map(({ sql }) => asSet(sql, type.element));
    return {
      sql: share([a, b], (x, y) => unlessNull([x, y], write(x, y))),
      type: result === "array" ? type : result,
    };
  });

const hasNull = (list: string) => `list_count(${list}) < len(${list})`;

function sorted({ sql, element }: List, order: string): Value {
  const type = arrayOf(element);
  if (innerTypes(element).length === 0) return { sql: `list_sort(${sql}, ${order})`, type };
  const keyed = mapList(sql, (item) =>
    cases([`${item} IS NOT NULL`, `{key: ${sortKey({ sql: item, type: element })}, item: ${item}}`]),
  );
  return { sql: mapList(`list_sort(${keyed}, ${order})`, (pair) => `${pair}.item`), type };
}

const reverseText = fn("string -> string", (text) =>
  // Reverse by code point, as Spark does. DuckDB's `reverse` keeps a combining accent with its letter.
  joinTexts(`regexp_extract_all(${text}, '(?s).')[:-:-1]`, "''"),
);

/** `arrays_zip`. A field is named after the column that its array is, or else by its position. */
export function zipArrays(members: { name?: string; value: Value }[]): Value {
  const lists = members.map(({ value }) => nullAsArray(value));
  const rowOf = (row: string) =>
    structOf(
      lists.map(({ type }, index) => ({
        name: members[index]?.name ?? String(index),
        value: {
          sql: zipped(row, index),
          type: type.kind === "array" ? type.element : refuseArguments(lists, { name: "arrays_zip" }),
        },
      })),
    );
  const rows = share(
    lists.map(({ sql }) => sql),
    (...all) => unlessNull(all, `list_zip(${all.join(", ")})`),
  );
  const type = arrayOf(rowOf("row").type);
  return {
    sql: sqlCast(
      mapList(rows, (row) => rowOf(row).sql),
      type,
    ),
    type,
  };
}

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
  array_append: withElement(
    "array",
    (list, item) => unlessNull([list], `list_append(${list}, ${item})`),
    false,
  ),
  array_prepend: withElement(
    "array",
    (list, item) => unlessNull([list], `list_prepend(${item}, ${list})`),
    false,
  ),
  array_compact: onArray(1, 1, (_, { sql, type }) => ({
    sql: filterList(sql, (item) => `${item} IS NOT NULL`),
    type,
  })),
  array_distinct: onArray(1, 1, (_, { sql, type, element }) =>
    isSearchable(element) ? { sql: distinct(asSet(sql, element)), type } : undefined,
  ),
  array_union: withArray("array", (a, b) => distinct(`list_concat(${a}, ${b})`)),
  array_intersect: withArray("array", (a, b) => except(a, except(a, b))),
  array_except: withArray("array", except),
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
    const insert = (all: string, added: string, at: string) => {
      const padding = mapList(`range(abs(${at}) - 1 - len(${all}))`, () => "NULL");
      const middle = `if(${at} > 0, list_append(${padding}, ${added}), list_prepend(${added}, ${padding}))`;
      const cut = `if(${at} > 0, ${at} - 1, greatest(len(${all}) + ${at} + 1, 0))`;
      const inserted = `list_concat(${all}[1:${cut}], ${middle}, ${all}[${cut} + 1:])`;
      return unlessNull(
        [all, at],
        cases([`${at} = 0`, "error('array_insert counts from 1, not 0')"], inserted),
      );
    };
    const type = arrayOf(commonType([list.element, item.type], site.name, false));
    const operands = [
      cast(list, type).sql,
      cast(item, type.element).sql,
      argumentAs(position, T.int, site).sql,
    ] as const;
    return { sql: sqlCast(share(operands, insert), type), type };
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
