// A workbook's one sheet. DuckDB writes its XML, a line for each row, and `xlsx-package.ts` zips that.
import type { Alarm } from "../../engine/engine.ts";
import type { Column } from "../../sql/probe.ts";
import { quoteText } from "../../sql/quote.ts";
import { decimalOf, isFloat, notFiniteAlarms } from "./numbers.ts";
import type { ReportFormat } from "./report-format.ts";
import { TIMESTAMP } from "./spark-csv.ts";
import { MOST_DECIMALS, packWorkbook, SHEET_NAMESPACE, STYLE } from "./xlsx-package.ts";

const [MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS, MOST_DIGITS] = [1_048_576, 16_384, 32_767, 15];

const TOO_MANY_ROWS =
  "a workbook holds at most 1,048,575 rows below its header, and the report has more; " +
  "use options.split_by, or the format csv or parquet";

export const xlsxFormat = (): ReportFormat => ({
  compression: "none",
  copy: sheetCopy,
  alarms: (columns) => [...notFiniteAlarms(columns), ...longDecimalAlarms(columns)],
  pack: packWorkbook,
});

function sheetCopy(query: string, columns: Column[]) {
  if (columns.length > MOST_COLUMNS)
    throw new Error(
      `a workbook holds at most 16,384 columns, and the query gives ${columns.length}; select fewer, or use the format csv`,
    );
  const row = `#${columns.length + 1}`;
  const cells = columns.map((column, at) => {
    const value = `#${at + 1}`;
    return `'<c r="${lettersOf(at)}', ${row}, '"', if(${value} IS NULL, '/>', ${cellOf(value, column)})`;
  });
  const number = "row_number() OVER () + 1";
  const checked = `if(${number} > ${MOST_ROWS}, error(${quoteText(TOO_MANY_ROWS)}), ${number})::VARCHAR`;
  return {
    select: `SELECT concat('<row r="', ${row}, '">', ${cells.join(", ")}, '</row>') AS line
             FROM (SELECT *, ${checked} FROM (${query}\n))`,
    options: [
      ...["FORMAT csv", "HEADER false", "QUOTE ''", "ESCAPE ''"],
      `PREFIX ${quoteText(sheetStart(columns))}`,
      "SUFFIX '\n</sheetData></worksheet>\n'",
    ],
  };
}

/** A, B, … Z, AA, AB, … */
function lettersOf(index: number): string {
  return (index < 26 ? "" : lettersOf(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));
}

/** All up to the end of the header row, which stays in view. */
function sheetStart(columns: Column[]): string {
  const widths = columns.map((column, at) => {
    const width = Math.max(widthOf(column.type), Math.min(column.name.length, 60)) + 3;
    return `<col min="${at + 1}" max="${at + 1}" width="${width}" customWidth="1"/>`;
  });
  const headings = columns.map(
    ({ name }, at) =>
      `<c r="${lettersOf(at)}1" s="${STYLE.heading}" t="inlineStr"><is>${headingText(name)}</is></c>`,
  );
  return (
    `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<worksheet xmlns="${SHEET_NAMESPACE}">` +
    '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>' +
    `<cols>${widths.join("")}</cols><sheetData>\n<row r="1">${headings.join("")}</row>\n`
  );
}

const INTEGER = /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER)$/;

/** In characters. Excel shows #### for a number or a date that does not fit. */
function widthOf(type: string): number {
  const decimal = decimalOf(type);
  if (decimal) return Math.min(decimal.precision - decimal.scale, MOST_DIGITS) + decimal.scale + 2;
  if (INTEGER.test(type) || isFloat(type)) return /BIG|HUGE|DOUBLE|FLOAT/.test(type) ? 18 : 11;
  return ["DATE", "TIME", "BOOLEAN"].includes(type) ? 10 : 20;
}

/** SQL for the rest of a cell, after its address. What Excel would change as a number or a date is text. */
function cellOf(value: string, { name, type }: Column): string {
  const text = `CAST(${value} AS VARCHAR)`;
  const numberOrText = (isNumber: string, style: number | string, number = text, fallback = text) =>
    `if(${isNumber}, concat(' s="', ${style}, '"><v>', ${number}, '</v></c>'), ${textCell(`'<t>' || ${fallback} || '</t>'`)})`;
  // Excel counts days from 1899-12-30, but only after the 29th of February that it believes 1900 to have had.
  const isInCalendar = (time: string) => `${time} BETWEEN '1900-03-01' AND '9999-12-31 23:59:59.999'`;

  if (type === "BOOLEAN") return `if(${value}, ' t="b"><v>1</v></c>', ' t="b"><v>0</v></c>')`;
  if (INTEGER.test(type)) return numberOrText(`abs(${value}::DOUBLE) < 1e15`, STYLE.decimals);
  if (isFloat(type)) {
    // Excel's general format would show an amount of twelve digits with an exponent.
    const style = `if(abs(${value}) >= 1e11 AND abs(${value}) < 1e15, ${STYLE.decimals + 2}, 0)`;
    return numberOrText(`isfinite(${value})`, style);
  }
  const decimal = decimalOf(type);
  if (decimal) {
    const digits = decimal.precision === decimal.scale ? `replace(${text}, '.', '0.')` : text;
    const fits = decimal.precision > MOST_DIGITS ? fitsExcel(value) : "true";
    return numberOrText(fits, STYLE.decimals + Math.min(decimal.scale, MOST_DECIMALS), digits, digits);
  }
  if (type === "DATE") return numberOrText(isInCalendar(value), STYLE.date, `${value} - DATE '1899-12-30'`);
  if (type === "TIME") return numberOrText("true", STYLE.time, `epoch_us(${value}) / 86400e6`);
  if (TIMESTAMP.test(type)) {
    const time = `if(isfinite(${value}), make_timestamp(epoch_us(${value})), NULL)`;
    return numberOrText(isInCalendar(time), STYLE.timestamp, `epoch_us(${value}) / 86400e6 + 25569`);
  }
  return textCell(valueText(text, name));
}

const textCell = (content: string) =>
  `concat(' s="${STYLE.text}" t="inlineStr"><is>', ${content}, '</is></c>')`;

function fitsExcel(decimal: string): string {
  const digits = `trim(replace(CAST(${decimal} AS VARCHAR), '.', ''), '-0')`;
  return `(strlen(${digits}) <= ${MOST_DIGITS} AND abs(${decimal}::DOUBLE) < 1e15)`;
}

function longDecimalAlarms(columns: Column[]): Alarm[] {
  return columns
    .filter(({ type }) => {
      const { precision = 0, scale = 0 } = decimalOf(type) ?? {};
      return precision > MOST_DIGITS && scale > 0;
    })
    .map((column) => ({
      column,
      when: (value) => `NOT ${fitsExcel(value)}`,
      warning: `the column "${column.name}" holds numbers of more than ${MOST_DIGITS} digits, which Excel would round; they are text cells, which a SUM leaves out, so round them in the query`,
    }));
}

// The next two functions apply one rule, in SQL and here. XML cannot hold most control characters, so a workbook spells
// them `_x0001_`. Text that itself looks like that is cut in two runs after the `_`, which every reader joins again.

const ENTITIES = Object.entries({
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "\n": "&#10;",
  "\r": "&#13;",
});
const NOT_IN_XML = "[\\x00-\\x08\\x0B\\x0C\\x0E-\\x1F\uFFFE\uFFFF]";
const LOOKS_SPELLED = "_(x[0-9A-Fa-f]{4})";
const TEXT_START = '<t xml:space="preserve">';
const CUT = `_</t></r><r>${TEXT_START}`;

function valueText(text: string, name: string): string {
  const escaped = ENTITIES.reduce((sql, [from, to]) => `replace(${sql}, '${from}', '${to}')`, text);
  const cut = `regexp_replace(${escaped}, '${LOOKS_SPELLED}', '${CUT}\\1', 'g')`;
  const spell = `lambda c: if(regexp_matches(c, '${NOT_IN_XML}'), printf('_x%04X_', unicode(c)), c)`;
  const spelled = `array_to_string(list_transform(string_split(${cut}, ''), ${spell}), '')`;
  // Excel counts a character outside the basic plane, such as an emoji, as two.
  const length = `length(regexp_replace(${text}, '[\\x{10000}-\\x{10FFFF}]', '..', 'g'))`;
  const tooLong = `the column "${name}" holds a text of more than 32,767 characters, which no cell of a workbook can; shorten it with left(), or use the format csv`;
  return `CASE WHEN strlen(${text}) > ${MOST_CHARACTERS} AND ${length} > ${MOST_CHARACTERS} THEN error(${quoteText(tooLong)})
    WHEN regexp_matches(${text}, '${NOT_IN_XML}|${LOOKS_SPELLED}') THEN '<r>${TEXT_START}' || ${spelled} || '</t></r>'
    ELSE '${TEXT_START}' || ${escaped} || '</t>' END`;
}

function headingText(name: string): string {
  const spell = (character: string) =>
    `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`;
  const text = ENTITIES.reduce((each, [from, to]) => each.replaceAll(from, to), name)
    .replace(new RegExp(LOOKS_SPELLED, "g"), `${CUT}$1`)
    .replace(new RegExp(NOT_IN_XML, "g"), spell);
  return text.includes(CUT) ? `<r>${TEXT_START}${text}</t></r>` : `${TEXT_START}${text}</t>`;
}
