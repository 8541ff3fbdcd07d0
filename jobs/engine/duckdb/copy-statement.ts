import type { Column } from "../../sql/probe.ts";
import { quoteName, quoteText } from "../../sql/quote.ts";
import type { CsvFormat, FileFormat } from "../file-format.ts";

interface Copy {
  select: string;
  options: string[];
}

/** Per-thread parts lose ORDER BY, so one COPY writes one file. */
export async function copyStatement(query: string, columns: Column[], path: string, format: FileFormat) {
  const { select, options } = await copyAs(format, query, columns);
  const compression = format.type === "parquet" ? "snappy" : format.gzip ? "gzip" : "none";
  // Without a temporary file, the upload can follow the output as it grows.
  const all = [...options, `COMPRESSION ${quoteText(compression)}`, "USE_TMP_FILE false"];
  return `COPY (${select}) TO ${quoteText(path)} (${all.join(", ")})`;
}

async function copyAs(format: FileFormat, query: string, columns: Column[]): Promise<Copy> {
  if (format.type === "parquet")
    return { select: project(query, columns, exactInParquet), options: ["FORMAT parquet"] };
  if (format.type === "jsonl")
    return { select: project(query, columns, validInJson), options: ["FORMAT json"] };
  if (format.preset === "spark") return (await import("./spark-csv.ts")).sparkCsvCopy(query, columns, format);
  if (format.preset === "excel") return excelCsv(query, columns, format);
  return { select: query, options: [...csvOptions(format), `HEADER ${format.header}`] };
}

function csvOptions({ delimiter, nullText, lineEnd, dateFormat, timestampFormat }: CsvFormat): string[] {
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

function excelCsv(query: string, columns: Column[], format: CsvFormat): Copy {
  const heading = ({ name }: Column) => {
    const text = name.replace(new RegExp(FORMULA_START), "'$&");
    return /["\r\n]/.test(text) || text.includes(format.delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const keepAsText = (column: string, type: string) =>
    /^(VARCHAR|JSON|BLOB|ENUM\(.*\)|UNION\(.*\))$/s.test(type)
      ? `regexp_replace(${column}::VARCHAR, ${quoteText(FORMULA_START)}, '''\\0')`
      : column;
  // The byte-order mark comes before the header, so both are written as the prefix.
  const prefix = `\uFEFF${format.header ? columns.map(heading).join(format.delimiter) + format.lineEnd : ""}`;
  return {
    select: project(query, columns, keepAsText),
    options: [
      ...csvOptions(format),
      "HEADER false",
      `PREFIX ${quoteText(prefix)}`,
      `SUFFIX '${format.lineEnd}'`,
    ],
  };
}

/** DuckDB would round a HUGEINT, which every SUM of integers is, to a DOUBLE. */
function exactInParquet(column: string, type: string): string {
  const exact = type.replace(/"(?:[^"]|"")*"|'(?:[^']|'')*'|\bU?HUGEINT\b/g, (word) =>
    word.endsWith("HUGEINT") ? "DECIMAL(38,0)" : word,
  );
  return exact === type ? column : `${column}::${exact}`;
}

/** JSON has no NaN or Infinity. */
function validInJson(column: string, type: string): string {
  return type === "DOUBLE" || type === "FLOAT" ? `CASE WHEN isfinite(${column}) THEN ${column} END` : column;
}

function project(
  query: string,
  columns: Column[],
  convert: (column: string, type: string) => string,
): string {
  const list = columns.map(
    ({ name, type }, index) => `${convert(`#${index + 1}`, type)} AS ${quoteName(name)}`,
  );
  return `SELECT ${list.join(", ")} FROM (${query})`;
}
