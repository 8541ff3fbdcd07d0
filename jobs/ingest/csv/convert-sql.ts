import { escapeGlob, quoteText } from "../../sql/quote.ts";
import { SQL_TYPES } from "../staged-rows.ts";
import { dateSql, localTimeSql, numberSql, utcTimeSql } from "./common-spellings.ts";
import type { Conventions } from "./conventions.ts";
import { type CsvColumn, type CsvOptions, isRequired } from "./csv-options.ts";
import type { Layout } from "./tidy-file.ts";

export const pathList = (paths: string[]) =>
  `[${paths.map((path) => quoteText(escapeGlob(path))).join(", ")}]`;

/**
 * A query on tidy copies, which `copies` maps from their numbers. It gives that number as `part`, and for column 0:
 * - `value0`, where the spelling is a common one;
 * - `local0` in its place, for a time that has no offset;
 * - `rare0`, the text itself, where it is rare or wrong.
 * A column in its standard spelling has only `local0` if it holds times, and otherwise only `value0`.
 */
export function convertSql(copies: Map<number, string>, layout: Layout, options: CsvOptions): string {
  const { delimiter, width, places, conventions, isStandard, hasLineBreaks, longestLineBytes } = layout;
  const types = Array.from({ length: width }, (_, place) => {
    const at = places.indexOf(place);
    const column = isStandard[at] ? options.columns[at] : undefined;
    return `cell${place}: '${column ? SQL_TYPES[column.type] : "VARCHAR"}'`;
  });
  // A thread that starts in mid-file has to guess whether it is between quotes.
  const from = `read_csv(${pathList([...copies.values()])}, columns = {${types.join(", ")}}, auto_detect = false,
    header = false, delim = ${quoteText(delimiter)}, quote = '"', escape = '"', new_line = '\\n', hive_partitioning = false,
    parallel = ${!hasLineBreaks}, max_line_size = ${longestLineBytes}, buffer_size = ${4 * longestLineBytes})`;

  const columns = options.columns.map((column, at) =>
    isStandard[at]
      ? parsedSteps(`cell${places[at]}`, column, at)
      : textSteps(`cell${places[at]}`, column, at, conventions, options),
  );
  const each = (step: keyof Steps) =>
    columns.flatMap((column) => (column[step] ? `, ${column[step]}` : [])).join("");
  const numbers = [...copies.keys()].join(", ");
  const part = copies.size > 1 ? `[${numbers}][CAST(file_index AS INTEGER) + 1]` : numbers;
  return `SELECT part${each("result")} FROM (
    SELECT *${each("value")} FROM (
    SELECT *${each("local")} FROM (
    SELECT *${each("text")} FROM (
    SELECT ${part} AS part${each("read")} FROM ${from}))))`;
}

/** The columns that each step from a cell to its value adds. Each may use those of the steps before it. */
type Steps = Partial<Record<"read" | "text" | "local" | "value" | "result", string>>;

function parsedSteps(cell: string, { type }: CsvColumn, at: number): Steps {
  const name = type === "timestamp" ? `local${at}` : `value${at}`;
  return { read: `${cell} AS ${name}`, result: name };
}

function textSteps(
  cell: string,
  column: CsvColumn,
  at: number,
  conventions: Conventions,
  options: CsvOptions,
): Steps {
  const text = `text${at}`;
  const { value, local = "NULL" } = valueSql(text, column, at, conventions, options);
  const isAllowed = column.one_of ? `${text} IN ${textList(column.one_of)}` : `${text} IS NOT NULL`;
  const missing = isRequired(column, options) ? "''" : "NULL";
  return {
    read: `CASE WHEN ${cell} LIKE ' %' OR ${cell} LIKE '% ' THEN trim(${cell}) ELSE ${cell} END AS trimmed${at}`,
    text: `CASE WHEN trimmed${at} NOT IN ${textList(["", ...options.null_values])} THEN trimmed${at} END AS ${text}`,
    local: `CAST(CASE WHEN ${isAllowed} THEN ${local} END AS TIMESTAMP) AS local${at}`,
    value: `CAST(CASE WHEN local${at} IS NULL AND ${isAllowed} THEN ${value} END AS ${SQL_TYPES[column.type]}) AS value${at}`,
    result: `value${at}, ${column.type === "timestamp" ? `local${at},` : ""}
      CASE WHEN value${at} IS NULL AND local${at} IS NULL THEN coalesce(${text}, ${missing}) END AS rare${at}`,
  };
}

function valueSql(
  text: string,
  { type }: CsvColumn,
  at: number,
  { mark, order, hasClock }: Conventions,
  options: CsvOptions,
): { value: string; local?: string } {
  const rules = { order, allowsShortYear: options.date_order !== undefined };
  switch (type) {
    case "text":
      return { value: text };
    case "integer":
      return { value: numberSql(text, "BIGINT", mark) };
    case "number":
      return { value: numberSql(text, "DOUBLE", mark) };
    case "date":
      return { value: dateSql(text, rules) };
    case "timestamp":
      return hasClock[at] ? { value: utcTimeSql(text), local: localTimeSql(text, rules) } : { value: "NULL" };
  }
}

function textList(texts: string[]): string {
  return `(${texts.map((text) => quoteText(text)).join(", ") || "NULL"})`;
}
