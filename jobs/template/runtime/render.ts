import type { Dialect } from "../../../config/compat.ts";
import { createLibrary, type Library } from "../library/library.ts";
import { LIMITS, spendSteps, TOO_NESTED } from "../limits.ts";
import { Callable, entryOf, takes } from "../python/builtin.ts";
import { Dict } from "../python/dict.ts";
import { finite } from "../python/float.ts";
import { asString, Instance, type Value } from "../python/values.ts";
import { readIncluded, type Template } from "../read-template.ts";
import { parseTemplate } from "../syntax/parse-template.ts";
import type { Body } from "../syntax/tree.ts";
import type { Watcher } from "../watcher.ts";

/** What one render shares across its files. */
export class Render {
  readonly variables: Variables;
  readonly library: Library;
  /** Templates imported without context, by path. Each runs only once. */
  readonly modules = new Map<string, Module>();
  private readonly files = new Map<string, Template>();
  private readonly trees = new Map<string, Body>();
  private depth = 0;

  constructor(
    variables: Record<string, unknown>,
    dialect: Dialect,
    readonly watcher: Watcher,
  ) {
    this.variables = new Variables(variables);
    this.library = createLibrary(dialect);
  }

  read(name: string, by: Template): Template {
    const key = `${by.path}\0${name}`;
    // Count each disk look-up against the step limit. A missing file is not cached, so it counts each time.
    if (!this.files.has(key)) spendSteps(1000);
    const template = this.files.get(key) ?? readIncluded(name, by);
    this.files.set(key, template);
    return template;
  }

  parse(template: Template): Body {
    this.watcher.onRead?.(template);
    const tree = this.trees.get(template.path) ?? parseTemplate(template);
    this.trees.set(template.path, tree);
    return tree;
  }

  /** Runs an include or a call, one level deeper. */
  nested<T>(run: () => T): T {
    if (this.depth >= LIMITS.depth) throw new Error(TOO_NESTED);
    spendSteps(10);
    this.depth++;
    try {
      return run();
    } finally {
      this.depth--;
    }
  }
}

/** A template that has run: its text, and the macros and values that it set at its top level. */
export class Module extends Instance {
  readonly typeName = "imported template";

  constructor(
    readonly text: string,
    private readonly values: Map<string, Value>,
    private readonly exported: Set<string>,
  ) {
    super();
  }

  override attribute(name: string) {
    return this.exported.has(name) ? this.values.get(name) : undefined;
  }

  override attributeNames() {
    return this.exported;
  }
}

/** Parameter names for keyword calls such as `period_filter(alias='t')`. JavaScript cannot supply them. */
const SIGNATURES: Record<string, string> = { period_filter: "alias?", changed_keys: "column expression?" };

/** The caller's variables as Python values. Each is read on first use, and copied so that no template changes it. */
class Variables {
  private readonly read = new Map<string, Value | undefined>();

  constructor(private readonly given: Record<string, unknown>) {}

  names(): string[] {
    return Object.keys(this.given);
  }

  get(name: string): Value | undefined {
    if (!this.read.has(name)) {
      const value = entryOf(this.given, name);
      this.read.set(name, value === undefined ? undefined : toValue(value, name));
    }
    return this.read.get(name);
  }

  /** Looks up functions only. They act as globals, visible even to macros imported without context. */
  getFunction(name: string): Value | undefined {
    return typeof Object.getOwnPropertyDescriptor(this.given, name)?.value === "function"
      ? this.get(name)
      : undefined;
  }
}

export function toValue(value: unknown, name: string): Value {
  if (value === null || typeof value === "string" || typeof value === "boolean" || typeof value === "bigint")
    return value;
  if (typeof value === "number") {
    if (Number.isSafeInteger(value)) return BigInt(value);
    if (!Number.isInteger(value)) return finite(value);
    throw new Error(`${name} is too large to have kept its digits as a JSON number; write it as a string`);
  }
  if (Array.isArray(value)) return value.map((item, index) => toValue(item, `${name}[${index}]`));
  if (typeof value === "function") return toCallable(value as (...args: unknown[]) => unknown, name);
  if (Object.prototype.toString.call(value) !== "[object Object]")
    throw new Error(`${name} is not text or a JSON value`);
  const entries = Object.entries(value as object).filter(([, item]) => item !== undefined);
  return new Dict(entries.map(([key, item]) => [key, toValue(item, `${name}.${key}`)]));
}

export function toCallable(call: (...args: unknown[]) => unknown, name: string): Callable {
  const signature =
    entryOf(SIGNATURES, name) ?? Array.from({ length: call.length }, (_, at) => `text${at + 1}?`).join(" ");
  const asText = (arg?: Value) => (arg === null || arg === undefined ? undefined : asString(arg));
  const bound = takes(signature, (_, ...args) => toValue(call(...args.map(asText)), `${name}()`));
  return new Callable(name, (positional, named) => bound(null, positional, named));
}
