import nunjucks from "nunjucks";
import { didYouMean } from "../../../config/suggest.ts";
import type { Value } from "../python/values.ts";
import { toCallable, toValue } from "../runtime/render.ts";
import { isLikelyTypo } from "../typos.ts";
import { hasNamedArguments } from "./jinja-habits.ts";

/** A variable or key that a template looked for, and that does not exist. */
export interface Missing {
  name: string;
  finding: string;
  isLikelyTypo?: boolean;
}

interface Listener {
  noteMissing(missing: Missing): void;
  noteText(text: string): void;
  refuseUndefined(): never;
}

const CONSTANTS = ["true", "false", "none", "null"];

/**
 * The caller's variables as a template sees them. Each is read on first use, since some are getters that warn or
 * throw, and is copied so that no template changes it. The result claims to have every name, to hear of unknown ones.
 */
export function lazyVariables(given: Record<string, unknown>, listener: Listener): object {
  const read = new Map<string, unknown>();

  function copy(value: unknown, path: string): unknown {
    if (typeof value === "string") listener.noteText(value);
    if (typeof value === "function") return withNamedArguments(value as () => unknown, path);
    if (Array.isArray(value)) return value.map((item, index) => copy(item, `${path}[${index}]`));
    if (typeof value !== "object" || value === null) return value;
    const entries = Object.entries(value).map(([key, item]) => [key, copy(item, `${path}.${key}`)] as const);
    for (const [key] of entries) listener.noteText(key);
    return new Proxy(Object.fromEntries(entries), {
      get(object, name) {
        if (typeof name === "string" && !(name in object)) {
          const keys = Object.keys(object);
          const hint = didYouMean(name, keys) || "; if it is optional, use | default(…)";
          listener.noteMissing({
            name,
            finding: `${path} has no "${name}"${hint}`,
            isLikelyTypo: isLikelyTypo(name, keys),
          });
        }
        return Reflect.get(object, name) as unknown;
      },
    });
  }

  function withNamedArguments(call: () => unknown, name: string) {
    const callable = toCallable(call, name);
    const checked = (arg: unknown) => (arg === undefined ? listener.refuseUndefined() : valueOf(arg, name));
    return (...args: unknown[]) => {
      const named = Object.entries(hasNamedArguments(args) ? (args.pop() as object) : {}).filter(
        ([key]) => key !== "__keywords",
      );
      return callable.call(args.map(checked), new Map(named.map(([key, arg]) => [key, checked(arg)])));
    };
  }

  return new Proxy(given, {
    has: () => true,
    get(_, name: string) {
      if (Object.hasOwn(given, name)) {
        if (!read.has(name)) read.set(name, copy(given[name], name));
        return read.get(name);
      }
      // Nunjucks has no such constant, so `x === undefined` works by looking up a name that nobody has set.
      if (name === "undefined") return undefined;
      const hint = Object.hasOwn(Object(given.vars) as object, name)
        ? `; did you mean "vars.${name}"?`
        : didYouMean(name, [...Object.keys(given), ...CONSTANTS]);
      const finding = `unknown variable "${name}"${hint || "; set it first, or use | default(…)"}`;
      return void listener.noteMissing({ name, finding, isLikelyTypo: hint !== "" });
    },
  });
}

/** A template's value as Daybook's own functions take it. A macro's result is an object that holds its text. */
export function valueOf(value: unknown, name: string): Value {
  return value instanceof nunjucks.runtime.SafeString
    ? value.toString()
    : toValue(value, `the value given to ${name}`);
}
