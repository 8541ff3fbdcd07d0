import { refuse } from "../unsupported.ts";
import { containsType, innerTypes, isFloating, sparkName } from "./types.ts";
import { fieldAt } from "./value-to-text.ts";
import { cases, mapList, share, type Value } from "./value.ts";

/** Refuses a value that cannot be told equal to another, or not in the way that Spark would. */
export function requireComparable({ type }: Pick<Value, "type">): void {
  if (containsType(type, ({ kind }) => kind === "map" || kind === "foreign"))
    refuse(`a comparison of ${sparkName(type)}`);
}

/**
 * A value as a GROUP BY or ORDER BY key. Adding zero turns -0.0 into 0.0, as Spark does when it groups. It
 * also makes the key a separate expression, so DuckDB's sort leaves -0.0 in the selected column alone.
 */
export function asKey(value: Value): Value {
  requireComparable(value);
  return isFloating(value.type) ? { sql: `(${value.sql} + 0)`, type: value.type } : value;
}

/** SQL that DuckDB orders as Spark orders the value. Inside an array or struct, Spark puts NULL first and DuckDB last. */
export function sortKey(value: Value): string {
  requireComparable(value);
  const { sql, type } = value;
  if (type.kind === "interval") refuse("the order of intervals from make_interval");
  const flagged = (inner: Value) => `${inner.sql} IS NOT NULL, ${sortKey(inner)}`;
  if (type.kind === "array")
    return mapList(sql, (item) => `row(${flagged({ sql: item, type: type.element })})`);
  if (type.kind !== "struct") return sql;
  return share([sql], (struct) => {
    const parts = innerTypes(type).map((field, index) =>
      flagged({ sql: fieldAt(struct, index), type: field }),
    );
    return cases([`${struct} IS NOT NULL`, `row(${parts.join(", ")})`]);
  });
}
