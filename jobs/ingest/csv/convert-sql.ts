import { escapeGlob, quoteText } from "../../sql/quote.ts";
import { SQL_TYPES } from "../staged-rows.ts";
import { dateSql, localTimeSql, numberSql, utcTimeSql } from "./common-spellings.ts";
import type { Conventions } from "./conventions.ts";
import { type CsvColumn, type CsvOptions, isRequired } from "./csv-options.ts";
import type { Layout } from "./tidy-file.ts";

export const pathList = (paths: string[]) =>
  `[${paths.map((path) => quoteText(escapeGlob(path))).join(", ")}]`;

/**
 * A query on tidy copies, which `files` maps from their numbers. It gives that number as `file`, and for column 0:
 * - `value0`, where the spelling is a common one;
 * - `local0` in its place, for a time that has no offset;
 * - `rare0`, the text itself, where it is rare or wrong.
 */
export function convertSql(files: Map<number, string>, layout: Layout, options: CsvOptions): string {
  const { delimiter, width, places, conventions, hasLineBreaks, longestLineBytes } = layout;
  const types = Array.from({ length: width }, (_, place) => `cell${place}: 'VARCHAR'`);
  // A thread that starts in mid-file has to guess whether it is between quotes.
  const from = `read_csv(${pathList([...files.values()])}, columns = {${types.join(", ")}}, auto_detect = false,
    header = false, delim = ${quoteText(delimiter)}, quote = '"', escape = '"', new_line = '\\n', hive_partitioning = false,
    parallel = ${!hasLineBreaks}, max_line_size = ${longestLineBytes}, buffer_size = ${4 * longestLineBytes})`;

  const noValue = textList(["", ...options.null_values]);
  const columns = options.columns.map((column, at) => {
    const [cell, text] = [`cell${places[at]}`, `text${at}`];
    const { value, local = "NULL" } = valueSql(text, column, at, conventions, options);
    const isAllowed = column.one_of ? `${text} IN ${textList(column.one_of)}` : `${text} IS NOT NULL`;
    const missing = isRequired(column, options) ? "''" : "NULL";
    return {
      trimmed: `CASE WHEN ${cell} LIKE ' %' OR ${cell} LIKE '% ' THEN trim(${cell}) ELSE ${cell} END AS trimmed${at}`,
      text: `CASE WHEN trimmed${at} NOT IN ${noValue} THEN trimmed${at} END AS ${text}`,
      local: `CAST(CASE WHEN ${isAllowed} THEN ${local} END AS TIMESTAMP) AS local${at}`,
      value: `CAST(CASE WHEN local${at} IS NULL AND ${isAllowed} THEN ${value} END AS ${SQL_TYPES[column.type]}) AS value${at}`,
      result: `value${at}, ${column.type === "timestamp" ? `local${at},` : ""}
        CASE WHEN value${at} IS NULL AND local${at} IS NULL THEN coalesce(${text}, ${missing}) END AS rare${at}`,
    };
  });
  const each = (step: keyof (typeof columns)[number]) => columns.map((column) => column[step]).join(", ");
  return `SELECT file, ${each("result")} FROM (
    SELECT *, ${each("value")} FROM (
    SELECT *, ${each("local")} FROM (
    SELECT file, ${each("text")} FROM (
    SELECT [${[...files.keys()].join(", ")}][CAST(file_index AS INTEGER) + 1] AS file, ${each("trimmed")} FROM ${from}))))`;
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
