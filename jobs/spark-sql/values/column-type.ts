// Between DuckDB's names of types and Spark's types. DuckDB holds several of Spark's in one of its own, so a column
// may also have a `sparkType`: DuckDB's name with Spark's word in each such place, as in `timestamp_ntz[]`.
import type { Column } from "../../sql/probe.ts";
import { foldName, quoteName } from "../../sql/quote.ts";
import {
  arrayOf,
  containsType,
  decimal,
  duckdbName,
  type IntervalField,
  intervalOf,
  isInterval,
  isTimestamp,
  sparkName,
  type SparkType,
  T,
} from "./types.ts";

const PLAIN: Record<string, SparkType> = {
  '"NULL"': T.void,
  BOOLEAN: T.boolean,
  TINYINT: T.tinyint,
  SMALLINT: T.smallint,
  INTEGER: T.int,
  BIGINT: T.bigint,
  // Spark reads Parquet's unsigned integers into the next wider type.
  UTINYINT: T.smallint,
  USMALLINT: T.int,
  UINTEGER: T.bigint,
  UBIGINT: decimal(20, 0),
  HUGEINT: decimal(38, 0),
  FLOAT: T.float,
  DOUBLE: T.double,
  VARCHAR: T.string,
  JSON: T.string,
  UUID: T.string,
  BLOB: T.binary,
  DATE: T.date,
  "TIMESTAMP WITH TIME ZONE": T.timestamp,
  void: T.void,
  timestamp: T.timestamp,
  timestamp_ntz: T.timestamp_ntz,
  interval: T.interval,
};

/** Splits at the commas that are outside brackets and quotes. */
function splitList(text: string): string[] {
  const items = [""];
  let depth = 0;
  for (const [piece] of text.matchAll(/"[^"]*"|'[^']*'|./gs)) {
    depth += piece === "(" ? 1 : piece === ")" ? -1 : 0;
    if (piece === "," && depth === 0) items.push("");
    else items[items.length - 1] += piece;
  }
  return items.map((item) => item.trim());
}

/** The type with this name, be it DuckDB's or a `sparkType`. `unzoned` is what DuckDB's plain TIMESTAMP stands for. */
export function columnType(name: string, unzoned = T.timestamp): SparkType {
  const inner = (part: string) => columnType(part, unzoned);
  if (name.endsWith("[]")) return arrayOf(inner(name.slice(0, -2)));
  if (/^TIMESTAMP(_S|_MS|_NS)?$/.test(name)) return unzoned;
  const [, start, end] = /^interval (\w+)(?: to (\w+))?$/.exec(name) ?? [];
  if (start) return intervalOf(start as IntervalField, end as IntervalField | undefined);
  const [, head, inside = ""] = /^(\w+)\((.*)\)$/s.exec(name) ?? [];
  const parts = splitList(inside);
  const [first = "", second = ""] = parts;
  if (head === "DECIMAL") return decimal(Number(first), Number(second));
  if (head === "ENUM" || head === "char") return T.string;
  if (head === "MAP") return { kind: "map", key: inner(first), value: inner(second) };
  if (head !== "STRUCT") return PLAIN[name] ?? { kind: "foreign", name };
  const fields = parts.map((part) => {
    const [, quoted, bare = "", type = ""] = /^(?:"((?:[^"]|"")*)"|(\S+)) (.*)$/s.exec(part) ?? [];
    return { name: quoted?.replaceAll('""', '"') ?? bare, type: inner(type) };
  });
  return { kind: "struct", fields };
}

export const sparkTypeOf = ({ type, sparkType = type }: Column) => columnType(sparkType);

/** The n of a `sparkType` that is `char(n)`. */
export const charLengthOf = (name = "") => Number(/^char\((\d+)\)$/.exec(name)?.[1]) || undefined;

export const isAnyInterval = (type: SparkType) => isInterval(type) || type.kind === "interval";

/** Whether DuckDB's name for a type could mean another of Spark's. */
const isAmbiguous = (type: SparkType) => isTimestamp(type) || isAnyInterval(type) || type.kind === "void";

/** A column's `sparkType`, if it needs one. */
export function sparkTypeName(type: SparkType): string | undefined {
  return containsType(type, isAmbiguous) ? spell(type) : undefined;
}

function spell(type: SparkType): string {
  if (type.kind === "array") return `${spell(type.element)}[]`;
  if (type.kind === "map") return `MAP(${spell(type.key)}, ${spell(type.value)})`;
  if (type.kind === "struct")
    return `STRUCT(${type.fields.map((field) => `${quoteName(field.name)} ${spell(field.type)}`).join(", ")})`;
  return isAmbiguous(type) || type.kind === "foreign" ? sparkName(type) : duckdbName(type);
}

/** Where a field is, below `parent`. A column's parent is "". */
export const pathTo = (parent: string, name: string) => `${parent}.${quoteName(foldName(name))}`;

/** Replaces each type that holds no other, from left to right. */
export function mapLeaves(
  type: SparkType,
  change: (leaf: SparkType, path: string) => SparkType,
  path = "",
): SparkType {
  const inner = (part: SparkType, name: string) => mapLeaves(part, change, pathTo(path, name));
  if (type.kind === "array") return { ...type, element: inner(type.element, "element") };
  if (type.kind === "map") return { ...type, key: inner(type.key, "key"), value: inner(type.value, "value") };
  if (type.kind !== "struct") return change(type, path);
  return { ...type, fields: type.fields.map((field) => ({ ...field, type: inner(field.type, field.name) })) };
}

/** Each type that holds no other, with its path. */
export function leavesOf(type: SparkType, path = ""): [path: string, leaf: SparkType][] {
  const leaves: [string, SparkType][] = [];
  mapLeaves(type, (leaf, at) => (leaves.push([at, leaf]), leaf), path);
  return leaves;
}

/** DuckDB's name for a type, with a zone in just those places where Spark has a `timestamp`. */
export function withSparksZones(type: string, sparkType: string): string {
  const times = leavesOf(columnType(sparkType)).filter(([, leaf]) => isTimestamp(leaf));
  return type.replace(
    /("[^"]*")|\bTIMESTAMP(?:_\w+| WITH TIME ZONE)?(?=$|[,)[])/g,
    (_, quoted?: string) =>
      quoted ?? (times.shift()?.[1].kind === "timestamp" ? "TIMESTAMP WITH TIME ZONE" : "TIMESTAMP"),
  );
}

/** The column as DuckDB would have it if no file gave it a zone. */
export const withoutZones = (column: Column): Column => ({
  ...column,
  type: column.type.replace(/("[^"]*")|(?<=TIMESTAMP) WITH TIME ZONE/g, "$1"),
});

/** For a source in which each timestamp without a zone is a `timestamp_ntz`. */
export function withUnzonedAsNtz(column: Column): Column {
  return { ...column, sparkType: sparkTypeName(columnType(column.type, T.timestamp_ntz)) };
}

/** For a source that says, by path, where it has a `timestamp_ntz` or an interval. It is believed where DuckDB's type agrees. */
export function withDeclaredTypes(column: Column, declared: Map<string, SparkType>): Column {
  const choose = (held: SparkType, path: string) => {
    const wanted = declared.get(path) ?? T.timestamp;
    if (held.kind === "timestamp_ntz") return wanted.kind === held.kind ? held : T.timestamp;
    return isInterval(wanted) && spell(held) === duckdbName(wanted) ? wanted : held;
  };
  const type = mapLeaves(columnType(column.type, T.timestamp_ntz), choose, pathTo("", column.name));
  return { ...column, sparkType: sparkTypeName(type) };
}

/** Of a column that is a `timestamp` in some files and a `timestamp_ntz` in others. Its `sparkType` has the first. */
export interface Mixed {
  /** The `sparkType` that has the second. */
  asNtz?: string;
  /** The error for a query whose result depends on which it is. */
  problem: string;
}

export type TypedColumn = Column & { mixed?: Mixed };

/** Each column's `sparkType`, in order. */
export type SparkTypes = (string | undefined)[];

export function withSparkTypes(
  columns: Column[],
  sparkTypes: SparkTypes = [],
  mixed: (Mixed | undefined)[] = [],
): TypedColumn[] {
  return columns.map((column, at) =>
    sparkTypes[at]
      ? { ...column, sparkType: sparkTypes[at], ...(mixed[at] && { mixed: mixed[at] }) }
      : column,
  );
}
