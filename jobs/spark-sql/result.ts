import { quoteName } from "../sql/quote.ts";
import { renamed, type Translated } from "./query/scope.ts";
import { refuse } from "./unsupported.ts";
import { isUnordered, refuseUnordered } from "./values/cast.ts";
import { containsType, isInterval } from "./values/types.ts";

/** Gives the columns Spark's names, which may repeat. */
export function withFinalNames({ sql, columns }: Translated, voidType: string, names: string[] = []): string {
  for (const { name, value } of columns) {
    if (isUnordered(value.type)) refuseUnordered(`the column ${name}`);
    if (containsType(value.type, isInterval))
      refuse(`the interval in the column ${name}`, "Use datediff or timestampdiff");
  }
  const items = renamed(columns, names).map(({ name, value }) => ({
    from: value.type.kind === "void" ? `CAST(${value.sql} AS ${voidType})` : value.sql,
    to: quoteName(name || "_"),
  }));
  if (items.every(({ from, to }) => from === to)) return sql;
  return `SELECT ${items.map(({ from, to }) => `${from} AS ${to}`).join(", ")}\nFROM (${sql})`;
}
