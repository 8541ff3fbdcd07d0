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
  // Spark's two families of intervals are held as counts: of months, and of microseconds.
  months: "INTEGER",
  micros: "BIGINT",
  // Whole days are a separate type, because adding them to a date gives a date, not a timestamp.
  days: "BIGINT",
};

export type PlainKind = keyof typeof DUCKDB_NAMES;
export interface DecimalType {
  kind: "decimal";
  precision: number;
  scale: number;
}
interface ArrayType {
  kind: "array";
  element: SparkType;
  /** Set by `collect_set`, whose order in Spark is a hash table's. Order-dependent uses are refused. */
  unordered?: boolean;
}
interface Field {
  name: string;
  type: SparkType;
}
export type SparkType =
  | { kind: PlainKind }
  | DecimalType
  | ArrayType
  | { kind: "map"; key: SparkType; value: SparkType }
  | { kind: "struct"; fields: Field[] }
  | { kind: "foreign"; name: string };

export const T = Object.fromEntries(Object.keys(DUCKDB_NAMES).map((kind) => [kind, { kind }])) as Record<
  PlainKind,
  SparkType
>;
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
export const isDatetime = (type: SparkType) => type.kind === "date" || type.kind === "timestamp";
export const isInterval = (type: SparkType) => ["months", "days", "micros"].includes(type.kind);
export const isAtomic = (type: SparkType) =>
  isNumeric(type) || isDatetime(type) || ["string", "boolean", "binary"].includes(type.kind);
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
    default:
      return isInterval(type) ? `interval of ${type.kind}` : type.kind;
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
    default:
      return DUCKDB_NAMES[type.kind];
  }
}
