import { spendSteps } from "../limits.ts";
import { Instance, isNumber, listOf, Markup, refuse, Tuple, typeOf, type Value } from "./values.ts";

export class Dict extends Instance {
  readonly typeName = "dict";
  private readonly slots = new Map<string, [Value, Value]>();

  constructor(entries: Iterable<readonly [Value, Value]> = []) {
    super();
    for (const [key, value] of entries) this.set(key, value);
  }

  get(key: Value): Value | undefined {
    return this.slots.get(hashOf(key))?.[1];
  }

  set(key: Value, value: Value): void {
    const hash = hashOf(key);
    const [firstKey = key] = this.slots.get(hash) ?? [];
    this.slots.set(hash, [firstKey, value]);
  }

  delete(key: Value): void {
    this.slots.delete(hashOf(key));
  }

  entries(): [Value, Value][] {
    spendSteps(this.slots.size);
    return [...this.slots.values()];
  }

  override attributeNames() {
    return this.iterate().filter((key) => typeof key === "string");
  }

  override iterate() {
    return this.entries().map(([key]) => key);
  }

  override size() {
    return this.slots.size;
  }
}

/** `keys()`, `values()` or `items()`, which follow later changes to their dict. */
export class DictView extends Instance {
  readonly typeName: string;
  override readonly iterate: () => Value[];

  constructor(dict: Dict, part: "keys" | "values" | "items") {
    super();
    this.typeName = `dict_${part}`;
    this.iterate = () =>
      dict.entries().map((entry) => (part === "items" ? new Tuple(entry) : entry[part === "keys" ? 0 : 1]));
  }

  override size() {
    return this.iterate().length;
  }
}

/** A string to index a Map by. Keys that Python treats as equal, such as 1, 1.0 and True, share one. */
export function hashOf(key: Value): string {
  spendSteps();
  if (typeof key === "string") return `'${key}`;
  if (key instanceof Markup) return hashOf(key.text);
  if (key === null) return "None";
  if (isNumber(key)) return String(typeof key === "number" && !Number.isInteger(key) ? key : BigInt(key));
  if (key instanceof Tuple) return key.typeName + JSON.stringify(key.items.map(hashOf));
  return refuse(`${typeOf(key)} cannot be a key`, key);
}

/** The entries of a dict, or of a list of pairs. */
export function entriesOf(source: Value): [Value, Value][] {
  if (source instanceof Dict) return source.entries();
  return listOf(source).map((pair) => {
    const [key, value, extra] = listOf(pair);
    if (key === undefined || value === undefined || extra !== undefined)
      refuse("expected pairs of a key and a value");
    return [key, value];
  });
}
