// A translated query as its reader gets it: with Spark's names and types.
import { quoteName } from "../sql/quote.ts";
import type { Named } from "./query/columns.ts";
import { renamed, type Translated } from "./query/scope.ts";
import { cast } from "./values/cast.ts";
import {
  isAnyInterval,
  mapLeaves,
  type Mixed,
  sparkTypeName,
  type SparkTypes,
} from "./values/column-type.ts";
import { type SparkType, T } from "./values/types.ts";
import type { Value } from "./values/value.ts";

/** One DuckDB statement. */
export interface Translation {
  sql: string;
  /** Of the query's columns, or of the view that the statement creates. */
  sparkTypes?: SparkTypes;
  /** For each column of such a view, whether it passes on a mixed timestamp. */
  mixed?: (Mixed | undefined)[];
}

/** For a file, a table or a reader in DuckDB's dialect. An interval becomes Spark's text for it, and a bare NULL an int. */
export function asResult({ sql, columns }: Translated): Translation {
  const asText = (value: Value) =>
    cast(
      value,
      mapLeaves(value.type, (leaf) => (isAnyInterval(leaf) ? T.string : leaf)),
    );
  const shown = columns.map((column) => ({ ...column, value: asText(column.value) }));
  const withoutVoid = (type: SparkType) => mapLeaves(type, (leaf) => (leaf.kind === "void" ? T.int : leaf));
  return {
    sql: withFinalNames(sql, shown),
    sparkTypes: columns.map(({ value }) => typeNameOf({ ...value, type: withoutVoid(value.type) })),
  };
}

const typeNameOf = ({ type, charLength }: Value) =>
  charLength ? `char(${charLength})` : sparkTypeName(type);

/** Only Spark SQL reads a temporary view, so its values stay as they are. */
export function asView(
  { sql, columns }: Translated,
  view: { name: string; columns: string[]; replaces: boolean },
): Translation {
  const query = withFinalNames(sql, renamed(columns, view.columns));
  return {
    sql: `CREATE ${view.replaces ? "OR REPLACE " : ""}TEMP VIEW ${quoteName(view.name)} AS ${query}`,
    sparkTypes: columns.map(({ value }) => typeNameOf(value)),
  };
}

/** Spark's names may repeat. */
function withFinalNames(sql: string, columns: Named[]): string {
  const items = columns.map(({ name, value }) => {
    const from = value.type.kind === "void" ? `CAST(${value.sql} AS INTEGER)` : value.sql;
    return { from, to: quoteName(name || "_") };
  });
  if (items.every(({ from, to }) => from === to)) return sql;
  return `SELECT ${items.map(({ from, to }) => `${from} AS ${to}`).join(", ")}\nFROM (${sql})`;
}
