import type { Dialect } from "../../config/compat.ts";
import { didYouMean } from "../../config/suggest.ts";
import type { Column } from "../sql/probe.ts";
import { quoteName, sameName } from "../sql/quote.ts";
import { type LakeName, loadCommand } from "./lake-name.ts";

/** Finds a column, or throws an error that cites `namedBy`: the option or flag that gave the name. */
export function findColumn(name: string, columns: Column[], namedBy: string): Column {
  const column = columns.find((each) => sameName(each.name, name));
  if (column) return column;
  const names = columns.map((each) => each.name);
  const hint = didYouMean(name, names) || `; the columns are ${names.join(", ")}`;
  throw new Error(`${namedBy} names "${name}", which is not a column${hint}`);
}

const INTEGER_DIGITS: Record<string, number> = {
  tinyint: 3,
  smallint: 5,
  int: 10,
  integer: 10,
  bigint: 19,
  hugeint: 38,
};

/** The digits before and after the point of an exact number. */
function digitsOf(type: string): [whole: number, fraction: number] | undefined {
  const [, precision, scale] = /^decimal\((\d+), ?(\d+)\)$/.exec(type) ?? [];
  if (precision) return [Number(precision) - Number(scale), Number(scale)];
  const digits = INTEGER_DIGITS[type];
  return digits ? [digits, 0] : undefined;
}

/** Whether a column of one type can take the other's values, as a DOUBLE takes a day's whole numbers. */
function canHold(stored: string, given: string): boolean {
  const [wide, narrow] = [stored.toLowerCase(), given.toLowerCase()];
  const [room, needed] = [digitsOf(wide), digitsOf(narrow)];
  if (wide === "double") return narrow === "float" || Object.hasOwn(INTEGER_DIGITS, narrow);
  // A whole number that does not fit a decimal fails its cast, so no digit is lost unseen.
  if (wide.startsWith("decimal") && Object.hasOwn(INTEGER_DIGITS, narrow)) return true;
  return (
    !!room &&
    !!needed &&
    room[0] >= needed[0] &&
    room[1] >= needed[1] &&
    wide.startsWith("decimal") === narrow.startsWith("decimal")
  );
}

/** Whether a table's column keeps its type for this one of a query. Spark SQL puts either kind of timestamp into either. */
export function staysAs(stored: string, { type, sparkType }: Column): boolean {
  const alike = (name: string) =>
    (sparkType ? name.replaceAll(" WITH TIME ZONE", "") : name).replace(
      /\btimestamp_ntz\b(?![:"])/g,
      "timestamp",
    );
  return canHold(stored, type) || alike(stored) === alike(type);
}

/** Spark's intervals, whose names are in lower case. DuckDB's own INTERVAL can be stored. */
export function refuseInterval({ name, type, sparkType = type }: Column): void {
  if (!/\binterval\b(?!:)/.test(sparkType.replace(/"[^"]*"|'[^']*'/g, ""))) return;
  throw new Error(
    `a table cannot hold the interval in the column "${name}"; cast it to a number or a string in the query`,
  );
}

/** The query's new columns. Throws if the query drops a column of the table or changes its type. */
export function addedColumns(ofTable: Column[], ofRows: Column[], table: LakeName): Column[] {
  const problems = ofTable.flatMap(({ name, type }) => {
    const given = ofRows.find((each) => sameName(each.name, name));
    if (!given) return `column "${name}" is in ${table.id}, but the query no longer gives it`;
    if (sameName(given.type, type)) return [];
    return `column "${name}" is ${type} in ${table.id}, but the query gives ${given.type}`;
  });
  if (problems.length === 0)
    return ofRows.filter(({ name }) => !ofTable.some((each) => sameName(each.name, name)));
  const remedy = `Select or CAST it as it was, or rebuild the table: ${loadCommand(table)} --mode full --load-strategy overwrite`;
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
