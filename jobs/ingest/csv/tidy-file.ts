import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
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
  hasLineBreaks: boolean;
  longestLineBytes: number;
}

export interface TidyFile extends CsvFile {
  copy: string;
  rows: number;
  bytes: number;
  layout: Layout;
}

const USUAL_LINE_BYTES = 2_000_000;

/**
 * Copies a file's rows as strict CSV in UTF-8, with no header. DuckDB's reader and a spreadsheet disagree about stray
 * quotes, short rows and titles, so DuckDB is given none of those.
 */
export async function tidyFile(
  file: CsvFile,
  copy: string,
  options: CsvOptions,
  signal: AbortSignal,
): Promise<TidyFile> {
  const reader = new RecordReader(file, options);
  const { conventions, study } = findConventions(reader, options);
  const delimiter = () => DELIMITERS.find((each) => each === reader.header.delimiter) ?? ",";
  let [count, hasLineBreaks, longestLineBytes] = [0, false, USUAL_LINE_BYTES];

  function lineOf(cells: string[]): string {
    const all = Array<string>(reader.width ?? 0).fill("");
    for (const [at, place] of reader.header.places.entries())
      all[place] = `"${cells[at]?.replaceAll('"', '""')}"`;
    hasLineBreaks ||= cells.some((cell) => cell.includes("\n"));
    return `${all.join(delimiter())}\n`;
  }
  async function* pieces() {
    for await (const piece of reader.read()) {
      signal.throwIfAborted();
      const texts = piece.map((rows) => {
        study(rows);
        count += rows.count;
        return "cells" in rows ? lineOf(rows.cells) : cleanPlain(rows.text);
      });
      const bytes = Buffer.from(texts.join(""));
      longestLineBytes = Math.max(longestLineBytes, bytes.length + 1);
      yield bytes;
    }
  }
  const output = createWriteStream(copy, { highWaterMark: 2 ** 20 });
  await pipeline(pieces, output);

  const { width = 0, header } = reader;
  const layout = {
    delimiter: delimiter(),
    width,
    places: header.places,
    conventions,
    hasLineBreaks,
    longestLineBytes,
  };
  return { ...file, copy, rows: count, bytes: output.bytesWritten, layout };
}
