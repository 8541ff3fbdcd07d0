import { didYouMean } from "../../../config/suggest.ts";
import { habitHint } from "../nunjucks-habits.ts";
import { type Builtin, Callable, entryOf } from "./builtin.ts";
import { DICT_METHODS, LIST_METHODS, SEQUENCE_METHODS } from "./collection-methods.ts";
import { Dict } from "./dict.ts";
import { itemOf } from "./subscript.ts";
import { TEXT_METHODS } from "./text-methods.ts";
import { repr } from "./to-text.ts";
import { defined, Instance, refuse, Tuple, typeOf, Undefined, type Value } from "./values.ts";

const OF_NUMBERS = "real imag conjugate as_integer_ratio is_integer";
const OF_INTS = `${OF_NUMBERS} numerator denominator bit_length bit_count to_bytes from_bytes`;

/** Attributes that Python has but Daybook lacks. Using one is an error, not an undefined value. */
const UNSUPPORTED: Record<string, string> = {
  str: "casefold encode expandtabs isprintable istitle maketrans translate",
  int: OF_INTS,
  bool: OF_INTS,
  float: `${OF_NUMBERS} hex fromhex`,
  dict: "fromkeys",
  range: "start stop step",
  macro: "arguments caller catch_kwargs catch_varargs",
};

/** `target.name`: an attribute, or else an item. */
export function getAttribute(target: Value, name: string): Value {
  const [found = itemOf(target, name)] = [attributeOf(target, name)];
  return found === undefined ? missing(target, name) : found;
}

/** `target[key]`: an item, or else an attribute. */
export function getItem(target: Value, key: Value): Value {
  if (target instanceof Undefined) refuse("", target);
  const [found = typeof key === "string" ? attributeOf(target, key) : undefined] = [
    itemOf(target, defined(key)),
  ];
  return found === undefined ? missing(target, key) : found;
}

export function attributeOf(target: Value, name: string): Value | undefined {
  if (
    target instanceof Undefined ||
    /^__\w+__$/.test(name) ||
    UNSUPPORTED[typeOf(target)]?.split(" ").includes(name)
  ) {
    refuse(`the attribute "${name}" of ${typeOf(target)} is not supported`, target);
  }
  const bound = <Self>(self: Self, methods: Record<string, Builtin<Self>>) => {
    const method = entryOf(methods, name);
    return method && new Callable(name, (positional, named) => method(self, positional, named));
  };
  if (typeof target === "string") return bound(target, TEXT_METHODS);
  if (Array.isArray(target)) return bound(target, LIST_METHODS);
  if (target instanceof Dict) return bound(target, DICT_METHODS);
  if (target instanceof Tuple) return bound(target.items, SEQUENCE_METHODS) ?? target.attribute(name);
  return target instanceof Instance ? target.attribute?.(name) : undefined;
}

export function missing(target: Value, key: Value): Undefined {
  return new Undefined(() => {
    if (typeof key !== "string") return `this ${typeOf(target)} has no item ${repr(key)}`;
    const methods = typeof target === "string" ? TEXT_METHODS : Array.isArray(target) ? LIST_METHODS : {};
    const known = target instanceof Instance ? (target.attributeNames?.() ?? []) : Object.keys(methods);
    const hint = (target instanceof Instance ? "" : habitHint("member", key)) || didYouMean(key, known);
    return `this ${typeOf(target)} has no "${key}"${hint || "; if it is optional, use | default(…)"}`;
  });
}
