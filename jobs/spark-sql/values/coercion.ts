// Spark 3.5's type coercion rules, with ANSI mode off.

import { refuse } from "../unsupported.ts";
import { cast } from "./cast.ts";
import {
  arrayOf,
  decimal,
  type DecimalType,
  isAtomic,
  isDatetime,
  isFloating,
  INTERVAL_FIELDS,
  intervalOf,
  isIntegral,
  isInterval,
  isNumeric,
  isSameType,
  sparkName,
  type SparkType,
  T,
} from "./types.ts";
import type { Value } from "./value.ts";

const NUMERIC_ORDER = ["tinyint", "smallint", "int", "bigint", "float", "double"];
const DECIMAL_DIGITS: Record<string, number> = { tinyint: 3, smallint: 5, int: 10, bigint: 20 };

export const asDecimal = (type: SparkType): DecimalType =>
  type.kind === "decimal" ? type : decimal(DECIMAL_DIGITS[type.kind] ?? 10, 0);

function widerDecimal(a: DecimalType, b: DecimalType): DecimalType {
  const scale = Math.max(a.scale, b.scale);
  return decimal(Math.max(a.precision - a.scale, b.precision - b.scale) + scale, scale);
}

function widerNested(a: SparkType, b: SparkType, allowText: boolean): SparkType | undefined {
  if (a.kind === "array" && b.kind === "array") {
    const element = widerType(a.element, b.element, allowText);
    return element && arrayOf(element);
  }
  if (a.kind === "map" && b.kind === "map") {
    const [key, value] = [widerType(a.key, b.key, allowText), widerType(a.value, b.value, allowText)];
    return key && value && { kind: "map", key, value };
  }
  if (a.kind !== "struct" || b.kind !== "struct" || a.fields.length !== b.fields.length) return undefined;
  const fields = a.fields.flatMap(({ name, type }, index) => {
    const other = b.fields[index];
    const wider = other?.name.toLowerCase() === name.toLowerCase() && widerType(type, other.type, allowText);
    return wider ? [{ name, type: wider }] : [];
  });
  return fields.length === a.fields.length ? { kind: "struct", fields } : undefined;
}

/** The common type of two types. With `allowText`, a string and a number or date give string. */
export function widerType(a: SparkType, b: SparkType, allowText = true): SparkType | undefined {
  if (b.kind === "void" || isSameType(a, b)) return a;
  if (a.kind === "void") return b;
  if (isNumeric(a) && isNumeric(b)) {
    if (a.kind !== "decimal" && b.kind !== "decimal") {
      return NUMERIC_ORDER.indexOf(a.kind) > NUMERIC_ORDER.indexOf(b.kind) ? a : b;
    }
    return isFloating(a) || isFloating(b) ? T.double : widerDecimal(asDecimal(a), asDecimal(b));
  }
  if (isDatetime(a) && isDatetime(b)) return a.kind === "timestamp" || b.kind === "date" ? a : b;
  if (isInterval(a) && isInterval(b) && a.kind === b.kind) {
    const fields = INTERVAL_FIELDS.filter((field) => [a.start, a.end, b.start, b.end].includes(field));
    return intervalOf(fields[0] ?? a.start, fields.at(-1));
  }
  const other = a.kind === "string" ? b : b.kind === "string" ? a : undefined;
  if (other)
    return allowText && (isNumeric(other) || isDatetime(other) || isInterval(other)) ? T.string : undefined;
  return widerNested(a, b, allowText);
}

export function commonType(types: SparkType[], what: string, allowText = true): SparkType {
  // Start with the strings: a date and a number have no common type, but each has one with a string.
  const ordered = [
    ...types.filter(({ kind }) => kind === "string"),
    ...types.filter(({ kind }) => kind !== "string"),
  ];
  return ordered.reduce(
    (a, b) =>
      widerType(a, b, allowText) ??
      refuse(`${what} of ${sparkName(a)} and ${sparkName(b)}`, "Cast one of them"),
    T.void,
  );
}

/** Casts values to their common type, as the branches of a CASE are. */
export function unify(values: Value[], what: string, allowText = true): { type: SparkType; values: Value[] } {
  const types = values.map(({ type }) => type);
  const type = commonType(types, what, allowText);
  return { type, values: values.map((value) => cast(value, type)) };
}

/** Next to a decimal, an integer literal gets the smallest type that fits: 12 is decimal(2,0). */
export function narrowLiteral(value: Value, other: Value): Value {
  const isNarrowed = other.type.kind === "decimal" && isIntegral(value.type) && value.type.kind !== "tinyint";
  return isNarrowed && value.literal ? cast(value, decimal(value.literal.replace("-", "").length, 0)) : value;
}

/** The cast that a function applies to an argument of another type than it expects. */
export function implicitCast(value: Value, to: SparkType): Value | undefined {
  const from = value.type;
  const isAllowed =
    from.kind === "void" ||
    isSameType(from, to) ||
    (to.kind === "string" && isAtomic(from)) ||
    (from.kind === "string" && (isNumeric(to) || isDatetime(to) || to.kind === "binary")) ||
    (isNumeric(from) && isNumeric(to)) ||
    (isDatetime(from) && isDatetime(to));
  return isAllowed ? cast(value, to) : undefined;
}

/** Casts a string or NULL to double, as Spark does where it expects any number. */
export const toNumeric = (value: Value) =>
  value.type.kind === "string" || value.type.kind === "void" ? cast(value, T.double) : value;
