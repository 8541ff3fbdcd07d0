import { checkItems, spendSteps } from "../limits.ts";
import { charactersOf } from "./text.ts";

/** A Python value. An int is a bigint, a float a number, None is null and a list an array. */
export type Value = string | bigint | number | boolean | null | Value[] | Instance;

export type KeywordArguments = ReadonlyMap<string, Value>;

/** The base class of all other Python objects. An operation that a subclass omits is an error. */
export abstract class Instance {
  abstract readonly typeName: string;
  attribute?(name: string): Value | undefined;
  /** Candidates for "did you mean" hints. */
  attributeNames?(): Iterable<string>;
  call?(positional: Value[], named: KeywordArguments): Value;
  iterate?(): Iterable<Value>;
  size?(): number;
}

/** Jinja2's undefined value. Printing it throws, unless it is `lenient`: from an `if` with no `else`. */
export class Undefined extends Instance {
  readonly typeName = "undefined value";

  constructor(
    readonly explain: () => string,
    readonly lenient = false,
  ) {
    super();
  }

  override iterate(): Value[] {
    if (!this.lenient) throw new Error(this.explain());
    return [];
  }

  override size(): number {
    return this.iterate().length;
  }
}

/** A fixed sequence: a tuple or a range. */
export class Tuple extends Instance {
  readonly typeName: string = "tuple";

  constructor(
    readonly items: readonly Value[],
    private readonly fields: readonly string[] = [],
  ) {
    super();
  }

  override attribute(name: string) {
    return this.items[this.fields.indexOf(name)];
  }

  override iterate() {
    return this.items;
  }

  override size() {
    return this.items.length;
  }
}

export class Range extends Tuple {
  override readonly typeName = "range";
}

/** What `map` and `select` return. As in Python it is lazy, always true, and empty after one pass. */
export class Generator extends Instance {
  readonly typeName = "generator";
  private readonly source: Iterator<Value>;

  constructor(source: Iterable<Value>) {
    super();
    this.source = source[Symbol.iterator]();
  }

  override iterate(): Iterable<Value> {
    // Omit the iterator's `return` method, so that a loop that ends early does not close the generator.
    return { [Symbol.iterator]: () => ({ next: () => this.source.next() }) };
  }
}

/** The result of `safe`, `escape` and `tojson`. `+` on it is refused: Jinja2 would escape the other text. */
export class Markup extends Instance {
  readonly typeName = "Markup (use ~ to join it to text)";

  constructor(readonly text: string) {
    super();
  }

  override attribute(): never {
    throw new Error(
      "the result of safe, escape or tojson has no methods here; append ~ '' to get plain text",
    );
  }

  override size() {
    return charactersOf(this.text).length;
  }
}

const PRIMITIVE_NAMES: Record<string, string> = {
  string: "str",
  bigint: "int",
  number: "float",
  boolean: "bool",
};

export function typeOf(value: Value): string {
  if (value instanceof Instance) return value.typeName;
  return value === null ? "None" : (PRIMITIVE_NAMES[typeof value] ?? "list");
}

/** Throws `finding` or, if one of `values` is undefined, that value's error, which is the real cause. */
export function refuse(finding: string, ...values: Value[]): never {
  const missing = values.find((value) => value instanceof Undefined);
  throw new Error(missing ? missing.explain() : finding);
}

export function defined(value: Value): Value {
  if (value instanceof Undefined && !value.lenient) throw new Error(value.explain());
  return value;
}

export function isTrue(value: Value): boolean {
  if (value instanceof Instance) return value.size?.() !== 0;
  return Array.isArray(value) ? value.length > 0 : Boolean(value);
}

export function sizeOf(value: Value): number {
  if (typeof value === "string") return charactersOf(value).length;
  const size = Array.isArray(value) ? value.length : value instanceof Instance ? value.size?.() : undefined;
  return size ?? refuse(`${typeOf(value)} has no length${value instanceof Generator ? "; add | list" : ""}`);
}

export function* iterate(value: Value): IterableIterator<Value> {
  const items = value instanceof Instance ? value.iterate?.() : value;
  if (typeof items !== "string" && (typeof items !== "object" || !items))
    refuse(`cannot loop over ${typeOf(value)}`);
  let count = 0;
  for (const item of items) {
    spendSteps();
    checkItems(++count);
    yield item;
  }
}

export function listOf(value: Value): Value[] {
  return [...iterate(value)];
}

export function isText(value: Value): value is string | Markup {
  return typeof value === "string" || value instanceof Markup;
}

export function isNumber(value: Value): value is bigint | number | boolean {
  return typeof value === "bigint" || typeof value === "number" || typeof value === "boolean";
}

export function isInt(value: Value): value is bigint | boolean {
  return typeof value === "bigint" || typeof value === "boolean";
}

/** An argument that counts or indexes something. */
export function asIndex(value: Value): number {
  return isInt(value)
    ? Number(value)
    : refuse(`expected an int, not ${typeOf(value)}; convert it with | int`, value);
}

export function asString(value: Value): string {
  return typeof value === "string"
    ? value
    : refuse(`expected a str, not ${typeOf(value)}; convert it with | string`, value);
}
