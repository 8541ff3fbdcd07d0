import { CsvError, parse } from "csv-parse/sync";
import { DELIMITERS } from "./csv-options.ts";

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

interface Header {
  line: number;
  delimiter: string;
  cells: string[];
  /** Where each wanted column is among the cells. */
  places: number[];
}

const LINES_SEARCHED = 50;

/** Finds the first line that names all the columns, skipping title lines and a `sep=` line. */
function findHeader(text: string, names: string[], path: string): Header {
  const lines = text.split("\n", LINES_SEARCHED);
  const declared = /^"?sep=(.)/i.exec(text)?.[1];
  const wanted = names.map(fold);
  let nearest: Header | undefined;
  const countFound = (header?: Header) => header?.places.filter((place) => place >= 0).length ?? 0;

  for (const [index, line] of lines.entries()) {
    for (const delimiter of declared ? [declared, ...DELIMITERS] : DELIMITERS) {
      const cells = cellsOf(line, delimiter);
      const folded = cells.map(fold);
      const places = wanted.map((name) => folded.indexOf(name));
      const header = { line: index + 1, delimiter, cells, places };
      if (countFound(header) > countFound(nearest)) nearest = header;
      if (countFound(header) < names.length) continue;
      const twice = names.find((name) => folded.indexOf(fold(name)) !== folded.lastIndexOf(fold(name)));
      if (twice)
        throw new Error(`${path}:${header.line}: two columns are named ${twice}; rename or remove one`);
      return header;
    }
  }
  if (!text.trim()) throw new Error(`${path}:1: the file is empty; save it again, or remove it`);
  if (!nearest) throw new Error(`${path}:1: there is no header; add a line that names ${names.join(", ")}`);
  const missing = names.filter((_, at) => nearest.places[at] === -1);
  throw new Error(
    `${path}:${nearest.line}: the header lacks ${missing.join(", ")}; it has ${nearest.cells.join(", ")}. Add or rename the column`,
  );
}

/** `Facility Code`, `facility-code` and `FACILITY_CODE` are one name. */
function fold(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_\p{Cf}-]/gu, "");
}

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parse(line, { delimiter, trim: true, relax_quotes: true })[0] ?? [];
  } catch {
    return [];
  }
}
