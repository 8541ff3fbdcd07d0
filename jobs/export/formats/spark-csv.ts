import type { Column } from "../../sql/probe.ts";
import { quoteName, quoteText } from "../../sql/quote.ts";
import type { CsvStyle } from "./csv-style.ts";
import { TEXT, TIMESTAMP, valueText } from "./spark-csv-value.ts";

/** The characters of numbers, dates and timestamps. */
const IN_PLAIN_VALUES = /[\w.:+-]/;

/**
 * The parts of a COPY that writes what Spark 3.5's CSV writer would. DuckDB's own quoting differs
 * (it quotes every `#` and trims nothing), so it is switched off and each field is finished in SQL.
 */
export function sparkCsvCopy(
  query: string,
  columns: Column[],
  style: CsvStyle,
): { select: string; options: string[] } {
  const { delimiter, nullText, lineEnd } = style;
  const values = columns.map((column, index) => {
    const field = valueField(`#${index + 1}`, column, index === 0, style);
    return nullText ? `coalesce(${field}, ${quoteText(constantField(nullText, index === 0, style))})` : field;
  });
  const headings = headingFields(columns, style);
  const headerLine = style.header ? headings.join(delimiter) : "";

  // DuckDB renames a repeated or empty heading, so then the whole line becomes one column.
  const distinct = new Set(["", ...headings.map((heading) => heading.toLowerCase())]).size > headings.length;
  const list =
    distinct && columns.length > 1
      ? values.map((value, index) => `${value} AS ${quoteName(headings[index] ?? "")}`).join(", ")
      : `concat(${values.join(`, ${quoteText(delimiter)}, `)}) AS ${quoteName(headerLine || "line")}`;
  const select = `SELECT ${list} FROM (\n${query}\n)`;
  return {
    // Spark writes no empty line, which only a single column can give.
    select: columns.length > 1 ? select : `SELECT * FROM (${select}) WHERE strlen(#1) > 0`,
    options: [
      "FORMAT csv",
      `HEADER ${headerLine !== ""}`,
      `DELIMITER ${quoteText(delimiter)}`,
      `NEW_LINE '${lineEnd === "\n" ? "\\n" : "\\r\\n"}'`,
      "QUOTE ''",
      "ESCAPE ''",
    ],
  };
}

function valueField(value: string, column: Column, isFirst: boolean, style: CsvStyle): string {
  const pattern =
    column.type === "DATE" ? style.dateFormat : TIMESTAMP.test(column.type) && style.timestampFormat;
  const text = pattern ? `strftime(${value}, ${quoteText(pattern)})` : valueText(value, column);
  const mayNeedQuotes = pattern || TEXT.test(column.type) || IN_PLAIN_VALUES.test(style.delimiter);
  return mayNeedQuotes ? textField(text, isFirst, style) : text;
}

// The next two functions apply one rule, in SQL and here. Spaces and control characters are trimmed from both
// ends. A field is quoted if it starts the line with #, or if, before its end is trimmed, it holds a quote,
// a line break or the delimiter.

function textField(text: string, isFirst: boolean, { delimiter, lineEnd }: CsvStyle): string {
  const special = (of: string) =>
    ['"', "\n", "\r", delimiter].map((character) => `contains(${of}, ${quoteText(character)})`).join(" OR ");
  const started = `regexp_replace(${text}, '^[\\x00- ]+', '')`;
  const trimmed = `regexp_replace(${started}, '[\\x00- ]+$', '')`;
  const escaped = `replace(replace(${trimmed}, '\\', '\\\\'), '"', '\\"')`;
  const quoted = `'"' || replace(${escaped}, '\n', '${lineEnd}') || '"'`;
  const needsQuotes = `${special(started)}${isFirst ? ` OR (ascii(${text}) = 35)` : ""}`;
  // A regular expression for every value would take most of the export's time.
  const isUnusual = `ascii(${text}) <= 35 OR ascii(${text}[-1]) <= 32 OR ${special(text)}`;
  return `CASE WHEN ${isUnusual} THEN if(${needsQuotes}, ${quoted}, ${trimmed}) ELSE ${text} END`;
}

function constantField(
  text: string,
  isFirst: boolean,
  { delimiter, lineEnd }: CsvStyle,
  trims = true,
): string {
  const started = trims ? text.replace(/^[\0- ]+/, "") : text;
  const field = trims ? trim(text) : text;
  const needsQuotes =
    /["\n\r]/.test(started) || started.includes(delimiter) || (isFirst && text.startsWith("#"));
  return needsQuotes ? `"${field.replace(/["\\]/g, "\\$&").replaceAll("\n", lineEnd)}"` : field;
}

/** Spark's library drops single quotes around a name, and does not trim one that another would then equal. */
function headingFields(columns: Column[], style: CsvStyle): string[] {
  return columns.map(({ name }, index) => {
    const isQuoted = /^'.+'$/s.test(trim(name));
    const clashes = columns.some(
      (other) => other.name !== name && trim(other.name).toLowerCase() === trim(name).toLowerCase(),
    );
    return constantField(isQuoted ? name.slice(1, -1) : name, index === 0, style, !clashes);
  });
}

function trim(text: string): string {
  return text.replace(/^[\0- ]+|[\0- ]+$/g, "");
}
