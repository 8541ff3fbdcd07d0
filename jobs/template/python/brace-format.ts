import { Dict } from "./dict.ts";
import { formatValue } from "./format-value.ts";
import { itemOf } from "./subscript.ts";
import { repr, toText } from "./to-text.ts";
import { Instance, type KeywordArguments, refuse, type Value } from "./values.ts";

const PIECE = /\{\{|\}\}|\{((?:[^{}]|\{[^{}]*\})*)\}|[{}]/g;
const FIELD = /^([^.[!:{]*)((?:\.\w+|\[[^\]]+\])*)(?:!([rs]))?(?::(.*))?$/s;

/** Python's `str.format`. */
export function braceFormat(pattern: string, positional: Value[], named: KeywordArguments): string {
  const numberings = new Set<boolean>();
  let automatic = 0;

  function argument(name: string): Value | undefined {
    if (!/^\d*$/.test(name)) return named.get(name);
    if (numberings.add(name === "").size > 1)
      refuse(`"${pattern}" mixes {} with numbered fields; use one kind`);
    return positional[name ? Number(name) : automatic++];
  }

  function fill(text: string): string {
    return text.replace(PIECE, (whole, field?: string) => {
      if (whole === "{{" || whole === "}}") return whole.charAt(0);
      const [, name, path = "", conversion, spec = ""] = FIELD.exec(field ?? "{") ?? [];
      if (name === undefined) refuse(`cannot read ${whole} in "${pattern}"; double a brace to print it`);
      const value = (path.match(/\.\w+|\[[^\]]+/g) ?? []).reduce(follow, argument(name));
      if (value === undefined) refuse(`no value for ${whole} in "${pattern}"`);
      return formatValue(conversion ? (conversion === "r" ? repr : toText)(value) : value, fill(spec));
    });
  }

  return fill(pattern);
}

function follow(value: Value | undefined, step: string): Value | undefined {
  const key = step.slice(1);
  if (value === undefined) return undefined;
  if (step.startsWith("[")) return itemOf(value, /^\d+$/.test(key) ? BigInt(key) : key);
  if (value instanceof Dict) refuse(`inside a format, write [${key}] for a dict's key`);
  return value instanceof Instance ? value.attribute?.(key) : undefined;
}
