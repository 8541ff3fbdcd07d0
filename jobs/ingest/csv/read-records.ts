import { CsvError, parse } from "csv-parse/sync";
import { findHeader, fold, type Header } from "./find-header.ts";

export interface CsvRecord {
  line: number;
  /** The trimmed values of the wanted columns, in the order in which they were requested. */
  cells: string[];
}

/** The rows below the header, less empty ones and repeats of the header. */
export function readRecords(text: string, names: string[], path: string): CsvRecord[] {
  const header = findHeader(text, names, path);
  const { delimiter, places } = header;
  const records: CsvRecord[] = [];
  const folded = names.map(fold);
  let nextLine = header.line + 1;
  let width: number | undefined;

  const keep = (all: string[], line: number) => {
    const cells = places.map((place) => clean(all[place] ?? ""));
    if (!all.some(clean) || cells.every((cell, at) => fold(cell) === folded[at])) return;
    width ??= all.length;
    if (!fits(all, width, header)) {
      throw new Error(
        `${path}:${line}: this row has ${all.length} value(s), which do not line up with the header's ${header.cells.length}; ` +
          `complete or remove the row, and put quotes round any value that holds ${JSON.stringify(delimiter)}`,
      );
    }
    records.push({ line, cells });
  };
  try {
    const body = text.replace(new RegExp(`^([^\n]*\n?){${header.line}}`), "");
    parse(body, {
      ...{ delimiter, record_delimiter: "\n", trim: true, relax_column_count: true },
      on_record(cells, { lines }) {
        keep(cells, nextLine);
        nextLine = header.line + lines + 1;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const finding =
      error.code === "CSV_QUOTE_NOT_CLOSED" ? "a quote is never closed" : "a quote is in mid-value";
    const remedy = "put quotes round the whole value, and double those inside it";
    throw new Error(`${path}:${nextLine}: ${finding}; ${remedy}`, { cause: error });
  }
  return records;
}

/** Whether a row lines up with the header. Extra cells must be empty padding, the same in every row. */
function fits(cells: string[], usualWidth: number, header: Header): boolean {
  const named = header.cells.findLastIndex(clean) + 1;
  return cells.length === usualWidth && cells.length >= named && !cells.slice(named).some(clean);
}

/** Normalises invisible characters and Unicode forms, so that keys that look equal are equal. */
function clean(cell: string): string {
  return cell
    .replace(/[\u200B\uFEFF]/g, "")
    .replaceAll("\u00A0", " ")
    .trim()
    .normalize();
}
