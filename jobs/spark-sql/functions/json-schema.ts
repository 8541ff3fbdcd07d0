// schema_of_json, of a constant.

import { refuse } from "../unsupported.ts";
import { sqlText } from "../values/value.ts";
import { fn, type Rules } from "./define.ts";

/** `null` fits any other shape. */
type Shape = null | string | Shape[] | Map<string, Shape>;

function merge(a: Shape, b: Shape): Shape {
  if (a === null || b === null || a === b) return a ?? b;
  if (Array.isArray(a) && Array.isArray(b)) return [merge(a[0] ?? null, b[0] ?? null)];
  if (a instanceof Map && b instanceof Map)
    return new Map(
      [...a.keys(), ...b.keys()].map((name) => [name, merge(a.get(name) ?? null, b.get(name) ?? null)]),
    );
  return [a, b].every((shape) => shape === "BIGINT" || shape === "DOUBLE") ? "DOUBLE" : "STRING";
}

/** A reviver for `JSON.parse`, which calls it from the inside out. */
function shapeOf(_: string, value: unknown): Shape {
  if (value === null || value === "") return null;
  if (Array.isArray(value)) return [(value as Shape[]).reduce(merge, null)];
  if (typeof value === "object") return new Map(Object.entries(value as Record<string, Shape>));
  if (typeof value !== "number") return typeof value === "string" ? "STRING" : "BOOLEAN";
  return Number.isInteger(value) ? "BIGINT" : "DOUBLE";
}

/** `JSON.parse` would not tell 1.0 from 1, so every fraction becomes 0.5. */
const withPlainNumbers = (text: string) =>
  text.replace(
    /"(?:[^"\\]|\\.)*"|\d+(\.\d+)?([eE][+-]?\d+)?/g,
    (piece, fraction?: string, exponent?: string) => {
      if (fraction ?? exponent) return "0.5";
      return /^\d{19}/.test(piece) ? refuse(`schema_of_json of ${piece}`) : piece;
    },
  );

function spelled(shape: Shape): string {
  if (Array.isArray(shape)) return `ARRAY<${spelled(shape[0] ?? null)}>`;
  if (!(shape instanceof Map)) return shape ?? "STRING";
  if (shape.size === 0 || shape.has("")) refuse("schema_of_json of an empty object or key");
  const quoted = (name: string) => (/^(?!\d+$)\w+$/.test(name) ? name : `\`${name.replaceAll("`", "``")}\``);
  const fields = [...shape.keys()]
    .sort()
    .map((name) => `${quoted(name)}: ${spelled(shape.get(name) ?? null)}`);
  return `STRUCT<${fields.join(", ")}>`;
}

function schemaOfJson(text: string): string {
  try {
    return sqlText(spelled(JSON.parse(withPlainNumbers(text), shapeOf) as Shape));
  } catch (error) {
    if (error instanceof SyntaxError) refuse(`schema_of_json of the malformed JSON ${text}`);
    throw error;
  }
}

export const JSON_SCHEMA: Rules = { schema_of_json: fn("string! -> string", schemaOfJson) };
