import { CsvError, parse } from "csv-parse/sync";
import { type CsvOptions, DELIMITERS, headerOf } from "./csv-options.ts";
import { type CsvFile, decodeFile } from "./decode-file.ts";
import { findHeader, fold, type Header, LINES_SEARCHED } from "./find-header.ts";
import { PlainRows } from "./plain-rows.ts";
import { type Spellings, standardSpellings } from "./standard-spellings.ts";

/** Rows that follow each other in a file, from `line` on. */
export type Rows = { line: number; count: number } & (
  | { /** Plain rows, a line each. */ text: string; plain: PlainRows }
  | { /** One row's cleaned values, in the order of `options.columns`. */ cells: string[] }
);

/** A quote that is still open after this many characters is taken to be never closed. */
const LONGEST_RECORD = 32 * 2 ** 20;

/** Splits a file into the rows below its header, less empty ones and repeats of the header. Refuses a broken layout. */
export class RecordReader {
  /** How many cells each row has. Known from the first row on. */
  width: number | undefined;
  header: Header = { line: 0, delimiter: ",", cells: [], places: [] };
  /** The standard spelling of each column in which no row so far has had another. */
  spellings: Spellings = [];
  private readonly names: string[];
  private readonly folded: string[];
  private named = 0;
  private line = 1;
  private plain: PlainRows | undefined;
  private cell: RegExp | undefined;

  constructor(
    private readonly file: CsvFile,
    private readonly options: CsvOptions,
  ) {
    this.names = options.columns.map(headerOf);
    this.folded = this.names.map(fold);
  }

  /** Gives the rows of one piece of the file at a time. */
  async *read(): AsyncGenerator<Rows[], void> {
    let [text, needed] = ["", 0];
    for await (const piece of decodeFile(this.file, this.options.encoding)) {
      text += piece;
      if (text.length < needed) continue;
      const rows: Rows[] = [];
      text = this.take(text, false, rows);
      // Waiting for twice as much keeps a very long record from being scanned once for every piece.
      needed = 2 * text.length;
      yield rows;
    }
    const rows: Rows[] = [];
    this.take(`${text}\n`, true, rows);
    yield rows;
  }

  /** The cleaned values of one line of plain rows. */
  cellsOf(line: string): string[] {
    return this.wanted(this.split(line));
  }

  /** Adds the complete rows of `text` to `rows`, and returns the rest. */
  private take(text: string, isLast: boolean, rows: Rows[]): string {
    let at = this.header.line > 0 ? 0 : this.skipHeader(text, isLast);
    if (at === undefined) return text;
    for (;;) {
      const { plain, line } = this;
      const run: { rows: number; end: number } | undefined = plain?.runAt(text, at);
      if (plain && run?.rows) {
        rows.push({ line, count: run.rows, text: text.slice(at, run.end), plain });
        this.line += run.rows;
        at = run.end;
      }
      const end: number =
        endOfRecord(text, at) ?? (isLast || text.length - at > LONGEST_RECORD ? text.length : -1);
      if (end < 0 || at >= text.length) return text.slice(at);
      const record = text.slice(at, end);
      const cells = this.checked(this.split(record));
      if (cells) rows.push({ line: this.line, count: 1, cells });
      this.line += record.split("\n").length;
      at = end + 1;
    }
  }

  /** Where the rows begin. `undefined` while more text is needed to tell. */
  private skipHeader(text: string, isLast: boolean): number | undefined {
    const lines = text.split("\n", LINES_SEARCHED + 1);
    const isEnough = lines.length > LINES_SEARCHED && text.trim() !== "";
    if (!isLast && !isEnough && text.length <= LONGEST_RECORD) return undefined;
    this.header = findHeader(text, this.names, this.file.path);
    const { line, delimiter, cells, places } = this.header;
    this.spellings = standardSpellings(this.options, places);
    this.named = cells.findLastIndex(clean) + 1;
    this.line = line + 1;
    if (DELIMITERS.includes(delimiter))
      this.cell = new RegExp(`(?: *"([^"]*(?:""[^"]*)*)" *|([^"${delimiter}]*))([${delimiter}]|$)`, "y");
    return lines.slice(0, line).join("\n").length + 1;
  }

  /** The wanted cells, or `undefined` for a row to leave out. Cells beyond the header must be empty padding, alike in every row. */
  private checked(all: string[]): string[] | undefined {
    const { header, named } = this;
    const cells = this.wanted(all);
    if (!all.some(clean) || cells.every((cell, at) => fold(cell) === this.folded[at])) return undefined;
    if (all.length !== (this.width ?? all.length) || all.length < named || all.slice(named).some(clean)) {
      throw new Error(
        `${this.file.path}:${this.line}: this row has ${all.length} value(s), which do not line up with the header's ${header.cells.length}; ` +
          `complete or remove the row, and put quotes round any value that holds ${JSON.stringify(header.delimiter)}`,
      );
    }
    this.width = all.length;
    this.dropSpellings(all, cells);
    this.plain ??= PlainRows.of(header, named, all.length, this.spellings);
    return cells;
  }

  /** Lets each column in which this row is not standard have any text from now on. */
  private dropSpellings(all: string[], cleaned: string[]): void {
    for (const [at, place] of this.header.places.entries()) {
      const spelling = this.spellings[at];
      if (!spelling || (spelling.fits(all[place] ?? "") && spelling.fits(cleaned[at] ?? ""))) continue;
      this.spellings = this.spellings.with(at, undefined);
      this.plain = undefined;
    }
  }

  private wanted(all: string[]): string[] {
    return this.header.places.map((place) => clean(all[place] ?? ""));
  }

  /** Each call of csv-parse is slow to start, so it gets only the records whose quotes are unusual or wrong. */
  private split(record: string): string[] {
    const { delimiter } = this.header;
    if (!record.includes('"')) return record.split(delimiter);
    try {
      const options = { delimiter, record_delimiter: "\n", trim: true, relax_column_count: true };
      return (this.cell && splitQuoted(record, this.cell)) ?? parse(record, options)[0] ?? [];
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      const finding =
        error.code === "CSV_QUOTE_NOT_CLOSED" ? "a quote is never closed" : "a quote is in mid-value";
      const remedy = "put quotes round the whole value, and double those inside it";
      throw new Error(`${this.file.path}:${this.line}: ${finding}; ${remedy}`, { cause: error });
    }
  }
}

/** The line and values of a file's row, counted from 0. */
export async function findRecord(file: CsvFile, options: CsvOptions, row: number) {
  const reader = new RecordReader(file, options);
  let left = row;
  for await (const piece of reader.read()) {
    for (const rows of piece) {
      if (left < rows.count) {
        const cells = "cells" in rows ? rows.cells : reader.cellsOf(rows.text.split("\n")[left] ?? "");
        return { line: rows.line + left, cells };
      }
      left -= rows.count;
    }
  }
  return undefined;
}

/** The first line end that is not between quotes. */
function endOfRecord(text: string, start: number): number | undefined {
  let isQuoted = false;
  for (let at = start; at < text.length; at++) {
    if (text[at] === '"') isQuoted = !isQuoted;
    else if (text[at] === "\n" && !isQuoted) return at;
  }
  return undefined;
}

function splitQuoted(record: string, cell: RegExp): string[] | undefined {
  const cells: string[] = [];
  cell.lastIndex = 0;
  for (let match = cell.exec(record); match; match = cell.exec(record)) {
    const [, quoted, bare = "", delimiter] = match;
    cells.push(quoted?.replaceAll('""', '"') ?? bare);
    if (!delimiter) return cells;
  }
  return undefined;
}

/** Normalises invisible characters and Unicode forms, so that keys that look equal are equal. */
function clean(cell: string): string {
  return cleanPlain(cell.replace(/[\u200B\uFEFF]/g, "").trim());
}

/** All that `clean` does to plain rows, but for the spaces round their cells. */
export function cleanPlain(text: string): string {
  if (Buffer.byteLength(text) === text.length) return text;
  return text.replaceAll("\u00A0", " ").normalize();
}
