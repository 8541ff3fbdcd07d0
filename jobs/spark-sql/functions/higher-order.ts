import { refuseValue } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { commonType } from "../values/coercion.ts";
import { arrayOf, innerTypes, isSameType, type SparkType, T } from "../values/types.ts";
import { bind, cases, nullOf, share, type Value } from "../values/value.ts";
import { keyedPairs, zipped } from "./array-sets.ts";
import { byName, unlessNull } from "./define.ts";

/** Translates a lambda's body, given what its parameters stand for. */
export type Lambda = (...parameters: Value[]) => Value;

interface Operands {
  /** The arguments before the lambdas. */
  values: Value[];
  lambdas: Lambda[];
  /** A parameter name that no enclosing lambda has. */
  variable: string;
}
type HigherOrderRule = (operands: Operands) => Value | undefined;

/** Translates the lambda for each item of one array, and hands `finish` the list of what `name` makes of it. */
const overItems =
  (
    name: string,
    finish: (list: string, result: SparkType, array: SparkType) => Value | undefined,
  ): HigherOrderRule =>
  ({ values: [list, other], lambdas: [lambda, extra], variable: item }) => {
    if (list?.type.kind !== "array" || !lambda || other || extra) return undefined;
    const body = lambda(
      { sql: item, type: list.type.element },
      { sql: `CAST(${item}i - 1 AS INTEGER)`, type: T.int },
    );
    return finish(`${name}(${list.sql}, lambda ${item}, ${item}i: ${body.sql})`, body.type, list.type);
  };

/** The same for the entries of one map. `write` makes the body for DuckDB, and the map's new key and value types. */
const overEntries =
  (
    name: string,
    write: (body: Value, key: Value, value: Value) => [string, Value, Value] | undefined,
  ): HigherOrderRule =>
  ({ values: [map, other], lambdas: [lambda, extra], variable: entry }) => {
    if (map?.type.kind !== "map" || !lambda || other || extra) return undefined;
    const given = [
      { sql: `${entry}.key`, type: map.type.key },
      { sql: `${entry}.value`, type: map.type.value },
    ] as const;
    const written = write(lambda(...given), ...given);
    if (!written) return undefined;
    const [body, key, value] = written;
    return {
      sql: `map_from_entries(${name}(map_entries(${map.sql}), lambda ${entry}: ${body}))`,
      type: { kind: "map", key: key.type, value: value.type },
    };
  };

const entryOf = (key: Value, value: Value): [string, Value, Value] => [
  `{key: ${key.sql}, value: ${value.sql}}`,
  key,
  value,
];

/** `exists` and `forall`: `deciding` if any result equals it; else NULL if any is NULL; else its opposite. */
const quantifier = (deciding: boolean) =>
  overItems("list_transform", (results, { kind }) => {
    const sql = share([results], (all) =>
      cases(
        [`list_contains(${all}, ${deciding})`, String(deciding)],
        [`list_count(${all}) = len(${all})`, String(!deciding)],
      ),
    );
    return kind === "boolean" ? { sql, type: T.boolean } : undefined;
  });

/** The same types in the same places, whatever the fields are called. */
function isSameShape(a: SparkType, b: SparkType): boolean {
  const [inA, inB] = [innerTypes(a), innerTypes(b)];
  if (inA.length === 0) return isSameType(a, b);
  return (
    a.kind === b.kind &&
    inA.length === inB.length &&
    inA.every((type, at) => isSameShape(type, inB[at] ?? type))
  );
}

const aggregate: HigherOrderRule = ({ values: [list, start], lambdas: [merge, finish], variable: v }) => {
  if (list?.type.kind !== "array" || !start || !merge) return undefined;
  const { element } = list.type;
  // DuckDB's `list_reduce` needs accumulator and elements of one type, so both are `{total, item}`.
  const merged = merge({ sql: `${v}.total`, type: start.type }, { sql: `${v}x.item`, type: element });
  if (!isSameShape(merged.type, start.type)) return undefined;
  const sql = share([list.sql, start.sql], (items, initial) => {
    const pairs = `list_transform(${items}, lambda ${v}x: {total: ${nullOf(start.type).sql}, item: ${v}x})`;
    const first = `{total: ${initial}, item: ${nullOf(element).sql}}`;
    const total = `(list_reduce(${pairs}, lambda ${v}, ${v}x: {total: ${cast(merged, start.type).sql}, item: ${v}x.item}, ${first})).total`;
    return cases([
      `${items} IS NOT NULL`,
      finish ? bind(total, (sql) => finish({ sql, type: start.type }).sql) : total,
    ]);
  });
  return { sql, type: finish?.(start).type ?? start.type };
};

const zipWith: HigherOrderRule = ({ values: [a, b], lambdas: [lambda], variable: pair }) => {
  if (a?.type.kind !== "array" || b?.type.kind !== "array" || !lambda) return undefined;
  const body = lambda(
    { sql: zipped(pair, 0), type: a.type.element },
    { sql: zipped(pair, 1), type: b.type.element },
  );
  const pairs = share([a.sql, b.sql], (x, y) => unlessNull([x, y], `list_zip(${x}, ${y})`));
  return { sql: `list_transform(${pairs}, lambda ${pair}: ${body.sql})`, type: arrayOf(body.type) };
};

const mapZipWith: HigherOrderRule = ({ values: [a, b], lambdas: [lambda], variable: row }) => {
  if (a?.type.kind !== "map" || b?.type.kind !== "map" || !lambda) return undefined;
  const key = commonType([a.type.key, b.type.key], "map_zip_with");
  const body = lambda(
    { sql: `${row}.key`, type: key },
    { sql: `${row}.a`, type: a.type.value },
    { sql: `${row}.b`, type: b.type.value },
  );
  const maps = [cast(a, { ...a.type, key }).sql, cast(b, { ...b.type, key }).sql] as const;
  const rows = share(maps, (x, y) => unlessNull([x, y], keyedPairs(x, y)));
  return {
    sql: `map_from_entries(list_transform(${rows}, lambda ${row}: {key: ${row}.key, value: ${body.sql}}))`,
    type: { kind: "map", key, value: body.type },
  };
};

/** DuckDB cannot sort by a comparator, so each item is compared with all others. */
const MOST_COMPARED = 1000;
/** Java sorts a shorter array by asking only whether a later item is less than an earlier one. */
const LEAST_MERGED = 32;

const sortWith: HigherOrderRule = ({ values: [list], lambdas: [comparator], variable: v }) => {
  if (list?.type.kind !== "array" || !comparator) return undefined;
  const { element } = list.type;
  const compare = (a: string, b: string) => comparator({ sql: a, type: element }, { sql: b, type: element });
  const [forward, backward] = [compare(v, `${v}x`), compare(`${v}x`, v)];
  const sql = bind(list.sql, (items) => {
    const precedes = bind(`[sign(${forward.sql}), sign(${backward.sql})]`, (signs) =>
      cases(
        [`${v}i = ${v}j`, "0"],
        [
          `len(${items}) < ${LEAST_MERGED} OR ${signs}[1] = -${signs}[2]`,
          `CAST(if(${v}j < ${v}i, ${signs}[1] >= 0, ${signs}[2] < 0) AS INTEGER)`,
        ],
      ),
    );
    const rank = bind(`list_transform(${items}, lambda ${v}x, ${v}j: ${precedes})`, (all) =>
      cases([`list_count(${all}) = len(${all})`, `list_sum(${all})`]),
    );
    const sorted = bind(`list_transform(${items}, lambda ${v}, ${v}i: ${rank})`, (ranks) =>
      cases(
        [
          `list_unique(${ranks}) < len(${ranks})`,
          refuseValue(
            "array_sort with a comparator that gives NULL or contradicts itself",
            `CAST(${items} AS VARCHAR)`,
          ),
        ],
        `list_select(${items}, list_grade_up(${ranks}))`,
      ),
    );
    const tooLong = refuseValue(
      `array_sort with a comparator of more than ${MOST_COMPARED} items`,
      `len(${items})`,
    );
    return cases([`len(${items}) > ${MOST_COMPARED}`, tooLong], sorted);
  });
  return forward.type.kind === "int" ? { sql, type: list.type } : undefined;
};

export const HIGHER_ORDER = byName<HigherOrderRule>({
  transform: overItems("list_transform", (sql, result) => ({ sql, type: arrayOf(result) })),
  filter: overItems("list_filter", (sql, { kind }, type) => (kind === "boolean" ? { sql, type } : undefined)),
  exists: quantifier(true),
  forall: quantifier(false),
  "aggregate reduce": aggregate,
  zip_with: zipWith,
  array_sort: sortWith,
  transform_keys: overEntries("list_transform", (body, _, value) => entryOf(body, value)),
  transform_values: overEntries("list_transform", (body, key) => entryOf(key, body)),
  map_filter: overEntries("list_filter", (body, key, value) =>
    body.type.kind === "boolean" ? [body.sql, key, value] : undefined,
  ),
  map_zip_with: mapZipWith,
});
