import type { CsvPreset } from "../../../config/compat.ts";
import { type Alarm, convertColumns, type FileFormat } from "../../engine/engine.ts";
import type { Column } from "../../sql/probe.ts";
import { quoteText } from "../../sql/quote.ts";
import type { CsvStyle } from "./csv-style.ts";
import { decimalOf, isFloat, notFiniteAlarms, plainFloat } from "./numbers.ts";
import { sparkCsvCopy, valueText } from "./spark-csv.ts";
import { asClock, asSpark, byPattern, type Spelling, withOwnOffset } from "./time-zone.ts";

const PRESETS: Record<CsvPreset, typeof sparkCsvCopy> = {
  standard: (query, _, style) => ({
    select: query,
    options: [...csvOptions(style), `HEADER ${style.header}`],
  }),
  spark: sparkCsvCopy,
  excel: excelCsv,
};

export const csvFormat = (style: CsvStyle): FileFormat => ({
  compression: "none",
  // Spark's preset writes its own Z, and a spreadsheet takes a time with an offset for text.
  ignoresZones: style.preset !== "standard",
  copy(query, columns) {
    const texts = columns.map((column) => asText("", column, style) !== undefined);
    if (!texts.includes(true)) return PRESETS[style.preset](query, columns, style);
    const spelled = convertColumns(
      query,
      columns,
      (value, _, column) => asText(value, column, style) ?? value,
    );
    // A number is no formula, however it is spelled, so the excel preset must not take it for text.
    const staysNumber = ({ type }: Column) => style.preset === "excel" && (isFloat(type) || decimalOf(type));
    const retyped = columns.map((column, at) =>
      texts[at] && !staysNumber(column) ? { ...column, type: "VARCHAR" } : column,
    );
    return PRESETS[style.preset](spelled, retyped, style);
  },
  alarms: (columns) => [...notFiniteAlarms(columns), ...blankLineAlarms(columns, style)],
});

/** How a style writes a time of `options.time_zone`. A spreadsheet reads no offset. */
export function csvLocalTime({ preset, timestampFormat }: CsvStyle, zone: string): Spelling {
  if (timestampFormat) return byPattern(timestampFormat, zone);
  return { standard: withOwnOffset, spark: asSpark, excel: asClock }[preset];
}

/** SQL for a value's text, where the style asks for a spelling that the presets do not give. */
function asText(value: string, column: Column, style: CsvStyle) {
  const { type } = column;
  const { preset, plainNumbers, decimalComma, timestampFormat } = style;
  if (timestampFormat && /^TIMESTAMP_(S|MS|NS)$/.test(type))
    return `strftime(${value}${type === "TIMESTAMP_NS" ? "" : "::TIMESTAMP"}, ${quoteText(timestampFormat)})`;
  const decimal = decimalOf(type);
  if (!(decimal ?? isFloat(type)) || !(plainNumbers || decimalComma)) return undefined;

  const cast = `CAST(${value} AS VARCHAR)`;
  // DuckDB writes `.5` for a decimal with no room for a whole part, and Spark `1E-7`.
  const digits = decimal && decimal.precision === decimal.scale ? `replace(${cast}, '.', '0.')` : cast;
  const usual = preset === "spark" ? valueText(value, column) : digits;
  const plain = decimal ? digits : `CASE WHEN isfinite(${value}) THEN ${plainFloat(value)} ELSE ${usual} END`;
  if (decimalComma) return `replace(${plainNumbers ? plain : usual}, '.', ',')`;
  return decimal && digits === cast && decimal.scale <= 6 ? undefined : plain;
}

function blankLineAlarms([column, ...others]: Column[], { preset, nullText }: CsvStyle): Alarm[] {
  if (!column || others.length > 0 || nullText) return [];
  const effect = preset === "spark" ? "Spark's CSV leaves out" : "is a blank line that readers skip";
  const warning = `the only column, "${column.name}", holds NULL, which ${effect}; set options.csv.null_text`;
  return [{ column, when: (value) => `${value} IS NULL`, warning }];
}

function csvOptions({ delimiter, nullText, lineEnd, dateFormat, timestampFormat }: CsvStyle): string[] {
  const options = {
    FORMAT: "csv",
    DELIMITER: delimiter,
    NULLSTR: nullText,
    NEW_LINE: lineEnd === "\n" ? "\\n" : "\\r\\n",
    DATEFORMAT: dateFormat,
    TIMESTAMPFORMAT: timestampFormat,
  };
  return Object.entries(options).flatMap(([name, value]) => (value ? `${name} ${quoteText(value)}` : []));
}

/** What a spreadsheet would take for the start of a formula. */
const FORMULA_START = "^[=+\\-@\\t\\r]";

/** Such as `-3.50` or `-1.234,5`. A plus keeps its guard, since a spreadsheet would drop it from a phone number. */
const NEGATIVE_NUMBER = "-[.,]?\\d[\\d.,]*";

function excelCsv(query: string, columns: Column[], style: CsvStyle) {
  const heading = ({ name }: Column) => {
    const text = name.replace(new RegExp(FORMULA_START), "'$&");
    return /["\r\n]/.test(text) || text.includes(style.delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const keepAsText = (column: string, type: string) =>
    /^(VARCHAR|JSON|BLOB|ENUM\(.*\)|UNION\(.*\))$/s.test(type)
      ? `if(regexp_full_match(${column}::VARCHAR, '${NEGATIVE_NUMBER}'), ${column}::VARCHAR,
            regexp_replace(${column}::VARCHAR, ${quoteText(FORMULA_START)}, '''\\0'))`
      : column;
  // The byte-order mark comes before the header, so both are written as the prefix.
  const prefix = `\uFEFF${style.header ? columns.map(heading).join(style.delimiter) + style.lineEnd : ""}`;
  const framing = ["HEADER false", `PREFIX ${quoteText(prefix)}`, `SUFFIX '${style.lineEnd}'`];
  return { select: convertColumns(query, columns, keepAsText), options: [...csvOptions(style), ...framing] };
}
