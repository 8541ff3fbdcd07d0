import { calculate } from "../python/arithmetic.ts";
import { type Builtin, takes } from "../python/builtin.ts";
import { equals, order, sorted } from "../python/compare.ts";
import { Dict, hashOf } from "../python/dict.ts";
import { getItem } from "../python/lookup.ts";
import { sliceOf } from "../python/subscript.ts";
import { joinText } from "../python/text.ts";
import { toText } from "../python/to-text.ts";
import {
  asIndex,
  Generator,
  isText,
  isTrue,
  iterate,
  listOf,
  refuse,
  sizeOf,
  Tuple,
  typeOf,
  Undefined,
  type Value,
} from "../python/values.ts";

const length = takes("", (value) => BigInt(sizeOf(value)));

export const LIST_FILTERS: Record<string, Builtin> = {
  length,
  count: length,
  list: takes("", listOf),
  first: takes("", (items) => {
    const [first = noItem("first")] = iterate(items);
    return first;
  }),
  last: takes("", (items) => {
    if (items instanceof Generator) refuse("a generator has no last item; add | list");
    const [last = noItem("last")] = listOf(items).slice(-1);
    return last;
  }),
  reverse: takes("", (items) => {
    if (typeof items === "string") return sliceOf(items, [null, null, -1n]);
    return items instanceof Generator ? listOf(items).reverse() : new Generator(listOf(items).reverse());
  }),
  join: takes("d? attribute?", (items, separator = "", attribute = null) =>
    joinText(listOf(items).map(getter(attribute)).map(toText), toText(separator)),
  ),
  sum: takes("attribute? start?", (items, attribute = null, start = 0n) =>
    listOf(items)
      .map(getter(attribute))
      .reduce((sum, item) => calculate("+", sum, item), start),
  ),
  min: extreme("smallest", -1),
  max: extreme("largest", 1),
  sort: takes(
    "reverse? case_sensitive? attribute?",
    (items, reverse = false, exact = false, attribute = null) => {
      const keys = (typeof attribute === "string" ? attribute.split(",") : [attribute]).map((path) =>
        sortKey(path, exact),
      );
      return sorted(listOf(items), (item) => keys.map((key) => key(item)), isTrue(reverse));
    },
  ),
  dictsort: takes("case_sensitive? by? reverse?", (dict, exact = false, by = "key", reverse = false) => {
    if (by !== "key" && by !== "value") refuse('dictsort sorts by "key" or "value"');
    return sorted(pairsOf(dict), sortKey(by === "key" ? 0n : 1n, exact), isTrue(reverse));
  }),
  items: takes("", (dict) => new Generator(pairsOf(dict))),
  unique: takes(
    "case_sensitive? attribute?",
    (items, exact = false, attribute = null) => new Generator(unique(items, sortKey(attribute, exact))),
  ),
  groupby: takes("attribute default? case_sensitive?", groupBy),
  batch: takes(
    "linecount fill_with?",
    (items, size, fill = null) => new Generator(batches(items, asIndex(size), fill)),
  ),
  slice: takes(
    "slices fill_with?",
    (items, count, fill = null) => new Generator(columns(items, asIndex(count), fill)),
  ),
};

/** Reads a path such as `a.b.0` from an item; with no path, the item itself. */
export function getter(path: Value, fallback: Value = null): (item: Value) => Value {
  const parts =
    typeof path === "string"
      ? path.split(".").map((part) => (/^\d+$/.test(part) ? BigInt(part) : part))
      : [path];
  const step = (target: Value, part: Value) => {
    const found = getItem(target, part);
    return found instanceof Undefined && fallback !== null ? fallback : found;
  };
  return (item) => (path === null ? item : parts.reduce(step, item));
}

function sortKey(path: Value, caseSensitive: Value, fallback: Value = null): (item: Value) => Value {
  const get = getter(path, fallback);
  return (item) => {
    const key = get(item);
    return isText(key) && !isTrue(caseSensitive) ? toText(key).toLowerCase() : key;
  };
}

function noItem(which: string): Undefined {
  return new Undefined(() => `an empty list has no ${which} item; use | default(…)`);
}

function pairsOf(dict: Value): Value[] {
  if (!(dict instanceof Dict)) refuse(`expected a dict, not ${typeOf(dict)}`, dict);
  return dict.entries().map((entry) => new Tuple(entry));
}

function extreme(which: string, sign: number): Builtin {
  return takes("case_sensitive? attribute?", (value, exact = false, attribute = null) => {
    const [items, key] = [listOf(value), sortKey(attribute, exact)];
    return items.length
      ? items.reduce((best, item) => (order(key(item), key(best)) * sign > 0 ? item : best))
      : noItem(which);
  });
}

function* unique(items: Value, key: (item: Value) => Value): Iterable<Value> {
  const seen = new Set<string>();
  for (const item of iterate(items)) {
    const before = seen.size;
    if (seen.add(hashOf(key(item))).size > before) yield item;
  }
}

function groupBy(items: Value, attribute: Value, fallback: Value = null, exact: Value = false): Value {
  const key = sortKey(attribute, exact, fallback);
  const groups: { first: Value; members: Value[] }[] = [];
  for (const item of sorted(listOf(items), key, false)) {
    const group = groups.at(-1);
    if (group && equals(key(group.first), key(item))) group.members.push(item);
    else groups.push({ first: item, members: [item] });
  }
  return groups.map(
    ({ first, members }) => new Tuple([getter(attribute, fallback)(first), members], ["grouper", "list"]),
  );
}

function* batches(value: Value, size: number, fill: Value): Iterable<Value> {
  if (size < 1) refuse("a batch holds at least one item");
  const items = listOf(value);
  for (let start = 0; start < items.length; start += size) {
    const batch = items.slice(start, start + size);
    yield fill === null ? batch : calculate("+", batch, calculate("*", [fill], BigInt(size - batch.length)));
  }
}

function* columns(value: Value, count: number, fill: Value): Iterable<Value> {
  if (count < 1) refuse("slice needs at least one column");
  const items = listOf(value);
  const [size, longer] = [Math.floor(items.length / count), items.length % count];
  const start = (column: number) => column * size + Math.min(column, longer);
  for (let column = 0; column < count; column++) {
    yield [
      ...items.slice(start(column), start(column + 1)),
      ...(fill !== null && column >= longer ? [fill] : []),
    ];
  }
}
