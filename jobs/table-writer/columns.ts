import type { Dialect } from "../../config/compat.ts";
import { didYouMean } from "../../config/suggest.ts";
import type { Column } from "../sql/probe.ts";
import { quoteName, sameName } from "../sql/quote.ts";

/** Finds a column, or throws an error that cites `namedBy`: the option or flag that gave the name. */
export function findColumn(name: string, columns: Column[], namedBy: string): Column {
  const column = columns.find((each) => sameName(each.name, name));
  if (column) return column;
  const names = columns.map((each) => each.name);
  const hint = didYouMean(name, names) || `; the columns are ${names.join(", ")}`;
  throw new Error(`${namedBy} names "${name}", which is not a column${hint}`);
}

/** The query's new columns. Throws if the query drops a column of the table or changes its type. */
export function addedColumns(ofTable: Column[], ofRows: Column[], table: string): Column[] {
  const problems = ofTable.flatMap(({ name, type }) => {
    const given = ofRows.find((each) => sameName(each.name, name));
    if (!given) return `column "${name}" is in ${table}, but the query no longer gives it`;
    if (sameName(given.type, type)) return [];
    return `column "${name}" is ${type} in ${table}, but the query gives ${given.type}`;
  });
  if (problems.length === 0)
    return ofRows.filter(({ name }) => !ofTable.some((each) => sameName(each.name, name)));
  const remedy =
    'Select or CAST it as it was, or rebuild the table with "--mode full --load-strategy overwrite"';
  throw Object.assign(new Error([...problems, remedy].join("\n")), { code: "SCHEMA_CHANGED" });
}

/** `alias."a", alias."b"` */
export function nameList(columns: Column[], dialect: Dialect, alias?: string): string {
  return columns.map(({ name }) => (alias ? `${alias}.` : "") + quoteName(name, dialect)).join(", ");
}

/** SQL for a column that can be sorted and compared. Spark's maps cannot be, so they are cast to text. */
export function comparable({ name, type }: Column, alias: string, dialect: Dialect): string {
  const column = `${alias}.${quoteName(name, dialect)}`;
  return dialect === "spark" && type.includes("map<") ? `CAST(${column} AS STRING)` : column;
}

/** A null-safe SQL condition: rows `s` and `t` are equal in all these columns. */
export function nullSafeEquals(columns: Column[], dialect: Dialect): string {
  const agree = (column: Column) =>
    `(${comparable(column, "s", dialect)} IS NOT DISTINCT FROM ${comparable(column, "t", dialect)})`;
  return columns.map(agree).join(" AND ") || "TRUE";
}
