import { parse } from "csv-parse/sync";
import { DELIMITERS } from "./csv-options.ts";

export interface Header {
  line: number;
  delimiter: string;
  cells: string[];
  /** Where each wanted column is among the cells. */
  places: number[];
}

export const LINES_SEARCHED = 50;

/** Finds the first line that names all the columns, skipping title lines and a `sep=` line. */
export function findHeader(text: string, names: string[], path: string): Header {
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
export function fold(name: string): string {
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
