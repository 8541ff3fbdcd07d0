// Building maps and structs, and accessing the elements of maps, structs and arrays.

import { quoteName } from "../../sql/quote.ts";
import { refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { implicitCast, unify, widerType } from "../values/coercion.ts";
import { arrayOf, innerTypes, isIntegral, sparkName, type SparkType, T } from "../values/types.ts";
import { fieldAt } from "../values/value-to-text.ts";
import { cases, literalOf, mapList, share, sqlCast, sqlList, type Value } from "../values/value.ts";
import { argumentAs, type CallSite, constantOf, type Rules, taking, unlessNull } from "./define.ts";
import { split } from "./patterns.ts";

export function fieldOf({ sql, type }: Value, name: string): Value {
  if (type.kind === "map" && type.key.kind === "string")
    return { sql: `${sql}[${literalOf(name, T.string).sql}]`, type: type.value };
  if (type.kind === "array") {
    const inner = (item: string) => fieldOf({ sql: item, type: type.element }, name);
    return { sql: mapList(sql, (item) => inner(item).sql), type: { ...type, element: inner("item").type } };
  }
  const fields = type.kind === "struct" ? type.fields : [];
  const index = fields.findIndex((field) => field.name.toLowerCase() === name.toLowerCase());
  const field = fields[index] ?? refuse(`the field ${name} of ${sparkName(type)}`);
  return { sql: fieldAt(sql, index), type: field.type };
}

export function structOf(members: { name: string; value: Value }[]): Value {
  const names = new Set(members.map(({ name }) => name.toLowerCase()));
  if (names.size < Math.max(members.length, 1)) refuse("a struct with no field, or with two of one name");
  const sql = `{${members.map(({ name, value }) => `${quoteName(name)}: ${value.sql}`).join(", ")}}`;
  return {
    sql: `(${sql})`,
    type: { kind: "struct", fields: members.map(({ name, value }) => ({ name, type: value.type })) },
  };
}

/** A map and a key to look up in it, cast to one type of key. */
function withKey(map: Value, key: Value, write: (map: string, key: string) => string): string | undefined {
  if (map.type.kind !== "map") return undefined;
  const type = widerType(map.type.key, key.type, false);
  return type && write(cast(map, { ...map.type, key: type }).sql, cast(key, type).sql);
}

function valueAt(map: Value, key: Value): Value | undefined {
  const sql = withKey(map, key, (all, wanted) => `${all}[${wanted}]`);
  return sql && map.type.kind === "map" ? { sql, type: map.type.value } : undefined;
}

/** `map[key]`, unlike `element_at`, casts the key to the map's type of key. */
function subscript(map: Value, key: Value): Value | undefined {
  const wanted = map.type.kind === "map" ? implicitCast(key, map.type.key) : undefined;
  return wanted && valueAt(map, wanted);
}

function itemAt(
  { sql, type }: Value,
  index: Value,
  site: CallSite,
  write: (list: string, index: string) => string,
) {
  if (type.kind !== "array" || !(isIntegral(index.type) || index.type.kind === "void")) return undefined;
  return { sql: share([sql, argumentAs(index, T.int, site).sql], write), type: type.element };
}

const fromZero = (list: string, index: string) =>
  /^\d+$/.test(index)
    ? `${list}[${Number(index) + 1}]`
    : cases([`${index} >= 0`, `${list}[${index}::BIGINT + 1]`]);
const fromOne = (list: string, index: string) =>
  /^[1-9]\d*$/.test(index)
    ? `${list}[${index}]`
    : unlessNull(
        [list],
        cases([`${index} = 0`, "error('element_at counts from 1, not 0')"], `${list}[${index}]`),
      );

const onMap = (rule: (sql: string, key: SparkType, value: SparkType) => Value) =>
  taking(1, 1, (_, { sql, type }) => (type.kind === "map" ? rule(sql, type.key, type.value) : undefined));

const alternate = (args: Value[], parity: number) => args.filter((_, index) => index % 2 === parity);

export const COLLECTIONS: Rules = {
  "[]": taking(2, 2, (site, of, index) =>
    of.type.kind === "struct" && index.literal
      ? fieldOf(of, index.literal)
      : (subscript(of, index) ?? itemAt(of, index, site, fromZero)),
  ),
  get: taking(2, 2, (site, of, index) => itemAt(of, index, site, fromZero)),
  "element_at try_element_at": taking(
    2,
    2,
    (site, of, index) => valueAt(of, index) ?? itemAt(of, index, site, fromOne),
  ),
  // With ANSI mode off, the size of NULL is -1.
  "size cardinality": taking(1, 1, (_, { sql, type, length }) => {
    const count = { void: "NULL", array: length ?? `len(${sql})`, map: `cardinality(${sql})` }[
      type.kind as string
    ];
    return count ? { sql: `coalesce(CAST(${count} AS INTEGER), -1)`, type: T.int } : undefined;
  }),
  named_struct: taking(2, Infinity, (site, ...args) => {
    const names = alternate(args, 0).map((name) => constantOf(name, T.string, site) ?? "");
    return args.length % 2
      ? undefined
      : structOf(alternate(args, 1).map((value, index) => ({ name: names[index] ?? "", value })));
  }),
  map: taking(0, Infinity, (site, ...args) => {
    const [keys, values] = [unify(alternate(args, 0), site.name), unify(alternate(args, 1), site.name)];
    const type: SparkType = { kind: "map", key: keys.type, value: values.type };
    return args.length % 2
      ? undefined
      : { sql: sqlCast(`map([${sqlList(keys.values)}], [${sqlList(values.values)}])`, type), type };
  }),
  map_from_arrays: taking(2, 2, (_, keys, values) =>
    keys.type.kind === "array" && values.type.kind === "array"
      ? {
          sql: `map(${keys.sql}, ${values.sql})`,
          type: { kind: "map", key: keys.type.element, value: values.type.element },
        }
      : undefined,
  ),
  map_from_entries: taking(1, 1, (_, { sql, type }) => {
    const [key, value, extra] =
      type.kind === "array" && type.element.kind === "struct" ? innerTypes(type.element) : [];
    const map = share([sql], (all) =>
      cases([`list_count(${all}) = len(${all})`, `map_from_entries(${all})`]),
    );
    return key && value && !extra ? { sql: map, type: { kind: "map", key, value } } : undefined;
  }),
  // Through the entries, so that a repeated key fails as it does in Spark.
  map_concat: taking(1, Infinity, (site, ...maps) => {
    const { type, values } = unify(maps, site.name);
    const entries = values.map(({ sql }) => `map_entries(${sql})`);
    const sql = share(entries, (...lists) =>
      unlessNull(lists, `map_from_entries(list_concat(${lists.join(", ")}))`),
    );
    return type.kind === "map" ? { sql, type } : undefined;
  }),
  map_contains_key: taking(2, 2, (_, map, key) => {
    const sql = withKey(map, key, (all, wanted) => `list_contains(map_keys(${all}), ${wanted})`);
    return sql ? { sql, type: T.boolean } : undefined;
  }),
  map_keys: onMap((sql, key) => ({ sql: `map_keys(${sql})`, type: arrayOf(key) })),
  map_values: onMap((sql, _, value) => ({ sql: `map_values(${sql})`, type: arrayOf(value) })),
  map_entries: onMap((sql, key, value) => ({
    sql: `map_entries(${sql})`,
    type: arrayOf({
      kind: "struct",
      fields: [
        { name: "key", type: key },
        { name: "value", type: value },
      ],
    }),
  })),
  str_to_map: taking(
    1,
    3,
    (site, text, between = literalOf(",", T.string), within = literalOf(":", T.string)) => {
      const [outer, inner] = [between, within].map((delimiter) => constantOf(delimiter, T.string, site));
      if (!outer || !inner) return undefined;
      const entry = (pair: string) =>
        share([split(pair, inner, "2")], (parts) => `{key: ${parts}[1], value: ${parts}[2]}`);
      const sql = share(
        [argumentAs(text, T.string, site).sql],
        (all) => `map_from_entries(${mapList(split(all, outer), entry)})`,
      );
      return { sql, type: { kind: "map", key: T.string, value: T.string } };
    },
  ),
};
