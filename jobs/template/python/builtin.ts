import { didYouMean } from "../../../config/suggest.ts";
import { Instance, type KeywordArguments, refuse, type Value } from "./values.ts";

/** A method, filter or test. `self` is what it is applied to. */
export type Builtin<Self = Value> = (self: Self, positional: Value[], named: KeywordArguments) => Value;

export class Callable extends Instance {
  readonly typeName: string;
  override readonly call: (positional: Value[], named: KeywordArguments) => Value;

  constructor(name: string, call: (positional: Value[], named: KeywordArguments) => Value) {
    super();
    this.typeName = `function (${name})`;
    this.call = call;
  }
}

/**
 * Wraps a function with Python's rules for positional and keyword arguments. `signature` lists the
 * parameters, as in "old new count?". `?` marks an optional one, for which `body` must have a default.
 */
export function takes<Self = Value>(
  signature: string,
  body: (self: Self, ...args: Value[]) => Value,
): Builtin<Self> {
  const parameters = signature.split(" ").filter(Boolean);
  const names = parameters.map((parameter) => parameter.replace("?", ""));
  return (self, positional, named) => {
    if (positional.length > names.length) refuse(`too many arguments; expected (${names.join(", ")})`);
    const args = [...positional];
    for (const [name, value] of named) {
      const index = names.indexOf(name);
      if (index < 0) refuse(`unknown argument "${name}"${didYouMean(name, names)}`);
      if (index < positional.length) refuse(`the argument "${name}" is given twice`);
      args[index] = value;
    }
    const missing = parameters.find(
      (parameter, index) => !parameter.endsWith("?") && args[index] === undefined,
    );
    return missing ? refuse(`the argument "${missing}" is missing`) : body(self, ...args);
  };
}

/** Looks up an own property, so that a name such as `constructor` finds nothing. */
export function entryOf<T>(table: Record<string, T>, name: string): T | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}
