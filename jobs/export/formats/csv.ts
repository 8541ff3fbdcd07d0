import type { CsvPreset } from "../../../config/compat.ts";
import { convertColumns, type FileFormat } from "../../engine/engine.ts";
import type { Column } from "../../sql/probe.ts";
import { quoteText } from "../../sql/quote.ts";
import type { CsvStyle } from "./csv-style.ts";
import { sparkCsvCopy } from "./spark-csv.ts";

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
  copy: (query, columns) => PRESETS[style.preset](query, columns, style),
});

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

function excelCsv(query: string, columns: Column[], style: CsvStyle) {
  const heading = ({ name }: Column) => {
    const text = name.replace(new RegExp(FORMULA_START), "'$&");
    return /["\r\n]/.test(text) || text.includes(style.delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const keepAsText = (column: string, type: string) =>
    /^(VARCHAR|JSON|BLOB|ENUM\(.*\)|UNION\(.*\))$/s.test(type)
      ? `regexp_replace(${column}::VARCHAR, ${quoteText(FORMULA_START)}, '''\\0')`
      : column;
  // The byte-order mark comes before the header, so both are written as the prefix.
  const prefix = `\uFEFF${style.header ? columns.map(heading).join(style.delimiter) + style.lineEnd : ""}`;
  const framing = ["HEADER false", `PREFIX ${quoteText(prefix)}`, `SUFFIX '${style.lineEnd}'`];
  return { select: convertColumns(query, columns, keepAsText), options: [...csvOptions(style), ...framing] };
}
