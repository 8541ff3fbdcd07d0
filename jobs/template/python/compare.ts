import { spendSteps } from "../limits.ts";
import { Dict, DictView } from "./dict.ts";
import {
  asString,
  defined,
  isNumber,
  iterate,
  Markup,
  refuse,
  Tuple,
  typeOf,
  Undefined,
  type Value,
} from "./values.ts";

export const COMPARISONS: Record<string, (left: Value, right: Value) => boolean> = {
  "==": equals,
  "!=": (left, right) => !equals(left, right),
  "<": (left, right) => order(left, right) < 0,
  "<=": (left, right) => order(left, right) <= 0,
  ">": (left, right) => order(left, right) > 0,
  ">=": (left, right) => order(left, right) >= 0,
  in: (item, container) => contains(container, item),
  "not in": (item, container) => !contains(container, item),
};

export function equals(left: Value, right: Value): boolean {
  spendSteps();
  const [a, b] = [plain(left), plain(right)];
  if (isNumber(a) && isNumber(b)) return a == b;
  if (a instanceof DictView || b instanceof DictView)
    refuse("add | list to compare keys(), values() or items()");
  if (a instanceof Dict && b instanceof Dict) {
    const matches = ([key, value]: [Value, Value]) => {
      const other = b.get(key);
      return other !== undefined && equals(value, other);
    };
    return a.size() === b.size() && a.entries().every(matches);
  }
  const pair = sequences(a, b);
  if (pair) return pair[0].length === pair[1].length && firstDifference(...pair) < 0;
  return a === b || (a instanceof Undefined && b instanceof Undefined);
}

/** Compares for sorting: negative, zero or positive. Throws for types that Python cannot order. */
export function order(left: Value, right: Value): number {
  const [a, b] = [plain(left), plain(right)];
  if (isNumber(a) && isNumber(b)) return a < b ? -1 : Number(a > b);
  // UTF-8 sorts by code point, as Python does; UTF-16 does not.
  if (typeof a === "string" && typeof b === "string") return Buffer.compare(Buffer.from(a), Buffer.from(b));
  const pair = typeOf(a) !== "range" && sequences(a, b);
  if (!pair) refuse(`cannot order ${typeOf(a)} and ${typeOf(b)}; convert one with | int or | string`, a, b);
  const at = firstDifference(...pair);
  return at < 0 ? pair[0].length - pair[1].length : order(pair[0][at] ?? null, pair[1][at] ?? null);
}

function contains(container: Value, item: Value): boolean {
  const [whole, part] = [plain(container), plain(item)];
  if (typeof whole === "string") return whole.includes(asString(part));
  if (whole instanceof Dict) return whole.get(part) !== undefined;
  for (const candidate of iterate(whole)) if (equals(candidate, part)) return true;
  return false;
}

/** A stable sort. As in Python, equal items keep their order even with `reverse`. */
export function sorted(items: Value[], keyOf: (item: Value) => Value, reverse: boolean): Value[] {
  spendSteps(items.length * Math.log2(items.length + 1));
  return items
    .map((item) => ({ item, key: keyOf(item) }))
    .sort((a, b) => (reverse ? order(b.key, a.key) : order(a.key, b.key)))
    .map(({ item }) => item);
}

function plain(value: Value): Value {
  return value instanceof Markup ? value.text : defined(value);
}

function sequences(a: Value, b: Value): [readonly Value[], readonly Value[]] | undefined {
  if (Array.isArray(a) && Array.isArray(b)) return [a, b];
  return a instanceof Tuple && b instanceof Tuple && a.typeName === b.typeName
    ? [a.items, b.items]
    : undefined;
}

function firstDifference(a: readonly Value[], b: readonly Value[]): number {
  return a.findIndex((item, index) => index < b.length && !equals(item, b[index] ?? null));
}
