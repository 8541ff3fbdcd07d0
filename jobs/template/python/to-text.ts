import { spendSteps } from "../limits.ts";
import { Dict, DictView } from "./dict.ts";
import { floatText } from "./float.ts";
import { joinText } from "./text.ts";
import { Instance, Markup, refuse, Tuple, Undefined, type Value } from "./values.ts";

const ESCAPES: Record<string, string> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t", " ": " " };

/** Python's `str`. */
export function toText(value: Value): string {
  if (typeof value === "string") return value;
  if (value instanceof Markup) return value.text;
  return value instanceof Undefined && value.lenient ? "" : repr(value);
}

/** Python's `repr`, except for objects that it would print as an address or a constructor. */
export function repr(value: Value): string {
  spendSteps();
  if (typeof value === "string") return quoted(value);
  if (typeof value === "number") return floatText(value);
  if (typeof value === "boolean") return value ? "True" : "False";
  if (Array.isArray(value)) return `[${listed(value)}]`;
  if (!(value instanceof Instance)) return String(value ?? "None");
  if (value instanceof Tuple && value.typeName === "tuple")
    return `(${listed(value.items)}${value.size() === 1 ? "," : ""})`;
  if (value instanceof DictView) return `${value.typeName}([${listed(value.iterate())}])`;
  if (value instanceof Dict) {
    const entries = value.entries().map(([key, item]) => `${repr(key)}: ${repr(item)}`);
    return `{${joinText(entries, ", ")}}`;
  }
  const remedy = value.iterate ? "; add | join(', ') or | list" : value.call ? "; call it with ()" : "";
  return refuse(`cannot print a ${value.typeName}${remedy}`, value);
}

function listed(items: readonly Value[]): string {
  return joinText(items.map(repr), ", ");
}

function quoted(text: string): string {
  spendSteps(text.length / 64);
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  const escaped = text.replace(/[\\\p{C}\p{Z}]/gu, (character) => {
    const hex = (character.codePointAt(0) ?? 0).toString(16);
    const [letter, width] = hex.length <= 2 ? ["x", 2] : hex.length <= 4 ? ["u", 4] : ["U", 8];
    return ESCAPES[character] ?? `\\${letter}${hex.padStart(width, "0")}`;
  });
  return quote + escaped.replaceAll(quote, `\\${quote}`) + quote;
}
