import { arrayOf, decimal, type SparkType, T } from "./types.ts";

/** Marks a view's column of bare NULLs, which DuckDB would otherwise make an INTEGER. */
export const VOID_IN_VIEW = "ENUM('void')";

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
  TIMESTAMP: T.timestamp,
  TIMESTAMP_S: T.timestamp,
  TIMESTAMP_MS: T.timestamp,
  TIMESTAMP_NS: T.timestamp,
  "TIMESTAMP WITH TIME ZONE": T.timestamp,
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

/** Spark's type for a column that DuckDB describes by this name. */
export function columnType(name: string): SparkType {
  if (name.endsWith("[]")) return arrayOf(columnType(name.slice(0, -2)));
  const [, head, inside = ""] = /^(\w+)\((.*)\)$/s.exec(name) ?? [];
  const parts = splitList(inside);
  const [first = "", second = ""] = parts;
  if (head === "DECIMAL") return decimal(Number(first), Number(second));
  if (head === "ENUM") return name === VOID_IN_VIEW ? T.void : T.string;
  if (head === "MAP") return { kind: "map", key: columnType(first), value: columnType(second) };
  if (head !== "STRUCT") return PLAIN[name] ?? { kind: "foreign", name };
  const fields = parts.map((part) => {
    const [, quoted, bare = "", type = ""] = /^(?:"((?:[^"]|"")*)"|(\S+)) (.*)$/s.exec(part) ?? [];
    return { name: quoted?.replaceAll('""', '"') ?? bare, type: columnType(type) };
  });
  return { kind: "struct", fields };
}
