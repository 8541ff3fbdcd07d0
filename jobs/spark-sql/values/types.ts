import { quoteName } from "../../sql/quote.ts";
import { refuse } from "../unsupported.ts";

const DUCKDB_NAMES = {
  void: "INTEGER",
  boolean: "BOOLEAN",
  tinyint: "TINYINT",
  smallint: "SMALLINT",
  int: "INTEGER",
  bigint: "BIGINT",
  float: "FLOAT",
  double: "DOUBLE",
  string: "VARCHAR",
  binary: "BLOB",
  date: "DATE",
  // The session zone is UTC, so an instant needs no zone, and DuckDB is much faster without one.
  timestamp: "TIMESTAMP",
  timestamp_ntz: "TIMESTAMP",
  // What `make_interval` gives: months, days and microseconds side by side.
  interval: "INTERVAL",
};

export type PlainKind = keyof typeof DUCKDB_NAMES;
export interface DecimalType {
  kind: "decimal";
  precision: number;
  scale: number;
}
export const INTERVAL_FIELDS = ["year", "month", "day", "hour", "minute", "second"] as const;
export type IntervalField = (typeof INTERVAL_FIELDS)[number];
/** `interval year to month` is held as a count of months, and `interval day to second` as one of microseconds. */
export interface IntervalType {
  kind: "months" | "micros";
  start: IntervalField;
  end: IntervalField;
}
interface ArrayType {
  kind: "array";
  element: SparkType;
}
interface Field {
  name: string;
  type: SparkType;
}
export type SparkType =
  | { kind: PlainKind }
  | DecimalType
  | IntervalType
  | ArrayType
  | { kind: "map"; key: SparkType; value: SparkType }
  | { kind: "struct"; fields: Field[] }
  | { kind: "foreign"; name: string };

export function intervalOf(start: IntervalField, end = start): IntervalType {
  return { kind: start === "year" || start === "month" ? "months" : "micros", start, end };
}

export const fieldsOf = ({ start, end }: IntervalType) =>
  INTERVAL_FIELDS.slice(INTERVAL_FIELDS.indexOf(start), INTERVAL_FIELDS.indexOf(end) + 1);

export const T = {
  ...(Object.fromEntries(Object.keys(DUCKDB_NAMES).map((kind) => [kind, { kind }])) as Record<
    PlainKind,
    SparkType
  >),
  months: intervalOf("year", "month"),
  micros: intervalOf("day", "second"),
};
export const MAX_PRECISION = 38;

export const arrayOf = (element: SparkType): ArrayType => ({ kind: "array", element });

export function decimal(precision: number, scale: number): DecimalType {
  return {
    kind: "decimal",
    precision: Math.min(precision, MAX_PRECISION),
    scale: Math.min(scale, MAX_PRECISION),
  };
}

const INTEGER_BITS: Partial<Record<SparkType["kind"], number>> = {
  tinyint: 8,
  smallint: 16,
  int: 32,
  bigint: 64,
};

/** The width of an integer type, and 0 for any other. */
export const bitsOf = (type: SparkType) => INTEGER_BITS[type.kind] ?? 0;
export const isIntegral = (type: SparkType) => bitsOf(type) > 0;
export const isFloating = (type: SparkType) => type.kind === "float" || type.kind === "double";
export const isNumeric = (type: SparkType) => isIntegral(type) || isFloating(type) || type.kind === "decimal";
export const isTimestamp = (type: SparkType) => type.kind === "timestamp" || type.kind === "timestamp_ntz";
export const isDatetime = (type: SparkType) => type.kind === "date" || isTimestamp(type);
/** A year-month or day-time interval. The calendar interval, `T.interval`, has no order and is not one of them. */
export const isInterval = (type: SparkType): type is IntervalType =>
  type.kind === "months" || type.kind === "micros";
/** `interval day`, which added to a date gives a date and not a timestamp. */
export const isWholeDays = (type: SparkType) => isInterval(type) && type.end === "day";
export const isAtomic = (type: SparkType) =>
  isNumeric(type) ||
  isDatetime(type) ||
  isInterval(type) ||
  ["string", "boolean", "binary"].includes(type.kind);
export const isSameType = (a: SparkType, b: SparkType) => sparkName(a) === sparkName(b);

/** The types directly inside an array, map or struct. */
export function innerTypes(type: SparkType): SparkType[] {
  if (type.kind === "array") return [type.element];
  if (type.kind === "map") return [type.key, type.value];
  return type.kind === "struct" ? type.fields.map((field) => field.type) : [];
}

export const containsType = (type: SparkType, test: (type: SparkType) => boolean): boolean =>
  test(type) || innerTypes(type).some((inner) => containsType(inner, test));

export function sparkName(type: SparkType): string {
  switch (type.kind) {
    case "decimal":
      return `decimal(${type.precision},${type.scale})`;
    case "array":
    case "map":
      return `${type.kind}<${innerTypes(type).map(sparkName).join(",")}>`;
    case "struct":
      return `struct<${type.fields.map((field) => `${field.name}:${sparkName(field.type)}`).join(",")}>`;
    case "foreign":
      return type.name;
    case "months":
    case "micros":
      return `interval ${type.start}${type.end === type.start ? "" : ` to ${type.end}`}`;
    default:
      return type.kind;
  }
}

export function duckdbName(type: SparkType): string {
  switch (type.kind) {
    case "decimal":
      return `DECIMAL(${type.precision},${type.scale})`;
    case "array":
      return `${duckdbName(type.element)}[]`;
    case "map":
      return `MAP(${duckdbName(type.key)}, ${duckdbName(type.value)})`;
    case "struct":
      return `STRUCT(${type.fields.map((field) => `${quoteName(field.name)} ${duckdbName(field.type)}`).join(", ")})`;
    case "foreign":
      return refuse(`a column of type ${type.name}`);
    case "months":
      return "INTEGER";
    case "micros":
      return "BIGINT";
    default:
      return DUCKDB_NAMES[type.kind];
  }
}
