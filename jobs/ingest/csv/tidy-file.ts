import { writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { type Conventions, findConventions } from "./conventions.ts";
import { type CsvOptions, DELIMITERS } from "./csv-options.ts";
import type { CsvFile } from "./decode-file.ts";
import { cleanPlain, RecordReader } from "./read-records.ts";

/** What DuckDB must know to read a tidy copy. Files that agree in it are read by one statement. */
export interface Layout {
  delimiter: string;
  width: number;
  /** Where each of `options.columns` is among a row's cells. */
  places: number[];
  conventions: Conventions;
  /** For each column, whether DuckDB's reader can parse all its cells. */
  isStandard: boolean[];
  hasLineBreaks: boolean;
  longestLineBytes: number;
}

/** A tidy copy of a file, or of a part of a large one. */
export interface TidyPart extends CsvFile {
  copy: string;
  /** How many of the file's rows come before it. */
  firstRow: number;
  rows: number;
  /** Its size, with each character counted as one byte. */
  bytes: number;
  /** Its `conventions` are the file's, and are complete once the file's last part is made. */
  layout: Layout;
}

const USUAL_LINE_BYTES = 2_000_000;

/**
 * Copies a file's rows as strict CSV in UTF-8, with no header. DuckDB's reader and a spreadsheet disagree about stray
 * quotes, short rows and titles, so DuckDB is given none of those. A part ends after about `partBytes`, unless its values
 * cannot be read until a later row shows how.
 */
export async function* tidyFile(
  file: CsvFile,
  options: CsvOptions,
  { stem, partBytes, signal }: { stem: string; partBytes: number; signal: AbortSignal },
): AsyncGenerator<TidyPart> {
  const reader = new RecordReader(file, options);
  const { conventions, study, isInDoubt } = findConventions(reader, options);
  const delimiter = () => DELIMITERS.find((each) => each === reader.header.delimiter) ?? ",";
  const pieces = reader.read();
  let [count, isAtEnd] = [0, false];

  function lineOf(cells: string[]): string {
    const all = Array<string>(reader.width ?? 0).fill("");
    for (const [at, place] of reader.header.places.entries())
      all[place] = `"${cells[at]?.replaceAll('"', '""')}"`;
    return `${all.join(delimiter())}\n`;
  }

  async function nextPart(): Promise<TidyPart> {
    const [firstRow, copy] = [count, `${stem}-${count}.csv`];
    let [bytes, hasLineBreaks, longestLineBytes] = [0, false, USUAL_LINE_BYTES];
    const output = await open(copy, "w");
    try {
      while (bytes < partBytes || isInDoubt()) {
        const piece = await pieces.next();
        if (piece.done) {
          isAtEnd = true;
          break;
        }
        signal.throwIfAborted();
        const texts = piece.value.map((rows) => {
          study(rows);
          count += rows.count;
          if ("text" in rows) return cleanPlain(rows.text);
          hasLineBreaks ||= rows.cells.some((cell) => cell.includes("\n"));
          return lineOf(rows.cells);
        });
        const text = texts.join("");
        // A stream would first make a buffer of each piece, which takes longer than this small write.
        writeFileSync(output.fd, text);
        bytes += text.length;
        longestLineBytes = Math.max(longestLineBytes, 3 * text.length + 1);
      }
    } finally {
      await output.close();
    }

    const { width = 0, header, spellings } = reader;
    // 1.234 is a standard number only once the file has shown its decimal mark.
    const isStandard = options.columns.map(
      ({ type }, at) => Boolean(spellings[at]) && (type !== "number" || conventions.mark === "."),
    );
    const shape = { delimiter: delimiter(), width, places: header.places };
    const layout = { ...shape, conventions, isStandard, hasLineBreaks, longestLineBytes };
    return { ...file, copy, firstRow, rows: count - firstRow, bytes, layout };
  }

  try {
    while (!isAtEnd) yield await nextPart();
  } finally {
    await pieces.return();
  }
}
