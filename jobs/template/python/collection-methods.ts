import { checkItems, spendSteps } from "../limits.ts";
import { type Builtin, takes } from "./builtin.ts";
import { equals, sorted } from "./compare.ts";
import { Dict, DictView, entriesOf } from "./dict.ts";
import { repr } from "./to-text.ts";
import { asIndex, isTrue, listOf, refuse, Tuple, type Value } from "./values.ts";

export const SEQUENCE_METHODS: Record<string, Builtin<readonly Value[]>> = {
  count: takes("value", (items, wanted) => BigInt(items.filter((item) => equals(item, wanted)).length)),
  index: takes("value", (items, wanted) => BigInt(indexOf(items, wanted))),
};

export const LIST_METHODS: Record<string, Builtin<Value[]>> = {
  ...SEQUENCE_METHODS,
  append: changing("value", (list, value) => checkItems(list.push(value))),
  extend: changing("items", (list, items) => listOf(items).forEach((item) => checkItems(list.push(item)))),
  insert: changing("index value", (list, index, value) => charged(list).splice(asIndex(index), 0, value)),
  remove: changing("value", (list, value) => charged(list).splice(indexOf(list, value), 1)),
  clear: changing("", (list) => list.splice(0)),
  reverse: changing("", (list) => charged(list).reverse()),
  sort: changing("reverse?", (list, reverse = false) =>
    sorted(list, (item) => item, isTrue(reverse)).forEach((item, index) => (list[index] = item)),
  ),
  copy: takes("", listOf),
  pop: takes("index?", (list, index = -1n) => {
    if (list.at(asIndex(index)) === undefined)
      refuse(`cannot pop item ${repr(index)} of a list of ${list.length}`);
    return charged(list).splice(asIndex(index), 1)[0] ?? null;
  }),
};

export const DICT_METHODS: Record<string, Builtin<Dict>> = {
  keys: takes("", (dict) => new DictView(dict, "keys")),
  values: takes("", (dict) => new DictView(dict, "values")),
  items: takes("", (dict) => new DictView(dict, "items")),
  copy: takes("", (dict) => new Dict(dict.entries())),
  clear: changing("", (dict) => dict.iterate().forEach((key) => dict.delete(key))),
  get: takes("key default?", (dict, key, fallback = null) => {
    const [value = fallback] = [dict.get(key)];
    return value;
  }),
  setdefault: takes("key default?", (dict, key, fallback = null) => {
    if (dict.get(key) === undefined) dict.set(key, fallback);
    return dict.get(key) ?? null;
  }),
  pop: takes("key default?", (dict, key, fallback?: Value) => {
    const [value = fallback] = [dict.get(key)];
    dict.delete(key);
    return value === undefined ? refuse(`the dict has no key ${repr(key)}; give pop() a default`) : value;
  }),
  popitem: takes("", (dict) => {
    const entry = dict.entries().at(-1) ?? refuse("cannot pop from an empty dict");
    dict.delete(entry[0]);
    return new Tuple(entry);
  }),
  update(dict, positional, named) {
    if (positional.length > 1) refuse("too many arguments; expected one dict or list of pairs");
    for (const [key, value] of [...positional.flatMap(entriesOf), ...named]) dict.set(key, value);
    return null;
  },
};

/** A method that changes its object and returns None. */
function changing<Self>(signature: string, change: (self: Self, ...args: Value[]) => unknown): Builtin<Self> {
  return takes(signature, (self, ...args) => {
    change(self, ...args);
    return null;
  });
}

/** Counts an O(n) list operation against the step limit, and returns the list. */
function charged(list: Value[]): Value[] {
  spendSteps(list.length / 256);
  return list;
}

function indexOf(items: readonly Value[], wanted: Value): number {
  const index = items.findIndex((item) => equals(item, wanted));
  return index < 0 ? refuse(`${repr(wanted)} is not in the list; test with "in" first`) : index;
}
