import { javaNumberText } from "../../spark-sql/java-number-text.ts";
import { viaNarrowDecimal } from "../../spark-sql/wide-decimal.ts";
import type { Column } from "../../sql/probe.ts";
import { quoteName, quoteText } from "../../sql/quote.ts";
import type { CsvStyle } from "./csv-style.ts";
import { decimalOf } from "./numbers.ts";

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

const NUMBER_OR_BOOLEAN = /^(BOOLEAN|U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|BIGNUM|"?NULL"?)$/;
export const TEXT = /^(VARCHAR|JSON|UUID|TIME|ENUM\(.*\))$/s;
export const TIMESTAMP = /^TIMESTAMP(_S|_MS|_NS|TZ| WITH TIME ZONE)?$/;

/** Spark's timestamp without a zone: a clock's reading, which is no instant. */
export const isNtz = ({ sparkType }: Column) => sparkType === "timestamp_ntz";

/** SQL for the text that Spark gives a value, before it trims and quotes. */
export function valueText(value: string, column: Column): string {
  const { name, type, sparkType } = column;
  if (sparkType === "interval")
    throw new Error(
      `cannot write the column "${name}": Spark's CSV has no calendar interval; cast it to a string in the query`,
    );
  if (NUMBER_OR_BOOLEAN.test(type) || TEXT.test(type)) return `CAST(${value} AS VARCHAR)`;
  if (type === "DOUBLE") return doubleText(value);
  if (type === "FLOAT") return javaNumberText(value, type);
  if (type === "DATE") return withJavaYear(value, name, "-%m-%d", `CAST(${value} AS VARCHAR)`);
  if (TIMESTAMP.test(type)) {
    // A cast would round nanoseconds, and with a zone takes a slow path. The session's zone is UTC.
    const zoned = type.includes("Z")
      ? `if(isinf(${value}), 'infinity', make_timestamp(epoch_us(${value})))`
      : value;
    return withJavaYear(zoned, name, `-%m-%dT%H:%M:%S.%g${isNtz(column) ? "" : "Z"}`);
  }
  const decimal = decimalOf(type);
  if (decimal) return decimalText(value, decimal.precision, decimal.scale);
  const finding =
    type === "INTERVAL"
      ? "Spark spells an interval by its declared fields, which DuckDB does not keep"
      : "Spark's CSV has no such type";
  throw new Error(
    `cannot write the column "${name}" (${type}): ${finding}; turn it into text or a number in the query`,
  );
}

/** Java writes 10^7 and more with an exponent. Amounts in dong are that large, so they get a short cut. */
function doubleText(value: string): string {
  const size = `abs(${value})`;
  const decades = [7, 8, 9, 10, 11, 12, 13, 14].map((power) => {
    // Up to 15 digits survive the division exactly. A number with a fraction has no trailing zeros to drop.
    const whole = `CAST(${value} / 1e${power} AS VARCHAR) || 'E${power}'`;
    const first = `CAST(trunc(${value}) AS BIGINT) // ${10 ** power}`;
    const fractional = `concat(${first}, '.', replace(CAST(${size} AS VARCHAR)[2:], '.', ''), 'E${power}')`;
    return `WHEN ${size} < 1e${power + 1} THEN if(${value} = trunc(${value}), ${whole}, ${fractional})`;
  });
  const isLarge = `${size} >= 1e7 AND ${size} < 1e15`;
  return `CASE WHEN ${isLarge} THEN CASE ${decades.join(" ")} END ELSE ${javaNumberText(value, "DOUBLE")} END`;
}

/** Java gives a year at least four digits, and a sign outside 0 to 9999. */
export function withJavaYear(
  value: string,
  name: string,
  rest: string,
  usual = `strftime(${value}, '%Y${rest}')`,
): string {
  const year = `printf(if(year(${value}) BETWEEN 0 AND 9999, '%04d', '%+05d'), year(${value}))`;
  const infinite = `the column "${name}" holds an infinite date, which Spark's CSV cannot spell; replace it in the query`;
  return (
    `CASE WHEN ${value} BETWEEN '1678-01-01' AND '2261-12-31' THEN ${usual} ` +
    `WHEN isinf(${value}) THEN error(${quoteText(infinite)}) ELSE ${year} || strftime(${value}, '${rest}') END`
  );
}

/** As Java's BigDecimal: `0.5` where DuckDB has `.5`, and an exponent below a millionth, as in `0E-10`. */
function decimalText(value: string, precision: number, scale: number): string {
  const cast = `CAST(${value} AS VARCHAR)`;
  const quick = viaNarrowDecimal(value, { precision, scale }, (each) => `CAST(${each} AS VARCHAR)`);
  const plain = precision === scale ? `replace(${cast}, '.', '0.')` : quick;
  if (scale <= 6) return plain;
  const digits = `coalesce(nullif(ltrim(${cast}, '-0.'), ''), '0')`;
  const mantissa = `if(${value} < 0, '-', '') || regexp_replace(${digits}, '^(.)(.)', '\\1.\\2')`;
  return `CASE WHEN ${value} = '0' THEN '0E-${scale}' WHEN ${value} > '-0.000001' AND ${value} < '0.000001' THEN ${mantissa} || 'E' || (length(${digits}) - ${scale + 1}) ELSE ${plain} END`;
}
