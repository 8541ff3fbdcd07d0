import { Callable, entryOf, takes } from "../python/builtin.ts";
import { Dict } from "../python/dict.ts";
import { finite } from "../python/float.ts";
import { asString, type Value } from "../python/values.ts";

/** Parameter names for keyword calls such as `period_filter(alias='t')`. JavaScript cannot supply them. */
const SIGNATURES: Record<string, string> = { period_filter: "alias?" };

/** The caller's variables as Python values. Each is read on first use, and copied so that no template changes it. */
export class Variables {
  private readonly given: Record<string, unknown>;
  private readonly read = new Map<string, Value | undefined>();

  constructor(given: Record<string, unknown>) {
    this.given = given;
  }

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

function toValue(value: unknown, name: string): Value {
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

function toCallable(call: (...args: unknown[]) => unknown, name: string): Callable {
  const invoke = (args: (Value | undefined)[]) =>
    toValue(
      call(...args.map((arg) => (arg === null || arg === undefined ? undefined : asString(arg)))),
      `${name}()`,
    );
  const signature =
    entryOf(SIGNATURES, name) ?? Array.from({ length: call.length }, (_, at) => `text${at + 1}?`).join(" ");
  const bound = takes(signature, (_, ...args) => invoke(args));
  return new Callable(name, (positional, named) => bound(null, positional, named));
}
