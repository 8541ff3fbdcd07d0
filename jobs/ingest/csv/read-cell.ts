import type { Conventions } from "./conventions.ts";
import { type CsvOptions, headerOf, isRequired } from "./csv-options.ts";
import { findRecord } from "./read-records.ts";
import { BadValue, numberReader, timeReader } from "./read-values.ts";
import type { TidyPart } from "./tidy-file.ts";

/** For each column, the rule for what a cell means. It gives text that SQL can cast, or throws `BadValue`. */
export function cellReaders({ mark, order, hasClock }: Conventions, options: CsvOptions) {
  const readers = {
    text: (text: string) => text,
    ...numberReader(mark, options),
    ...timeReader(order, options),
  };
  return options.columns.map((column, at) => (text: string): string | null => {
    const { type, one_of: allowed } = column;
    if (text === "" || options.null_values.includes(text)) {
      if (!isRequired(column, options)) return null;
      throw new BadValue("has no value, but every row needs one; fill it in, or remove the row");
    }
    if (allowed && !allowed.includes(text))
      throw new BadValue(`is not one of ${allowed.join(", ")}; correct it, or add it to the column's one_of`);
    const value = readers[type](text);
    // A bare date may mean midnight. But if no row has a time, a spreadsheet's date format dropped them.
    if (type !== "timestamp" || hasClock[at]) return value;
    throw new BadValue(
      "has no time of day, nor has any row; format the column as yyyy-mm-dd hh:mm:ss, and save again",
    );
  });
}

/** Reads a file again as far as a part's row that is known to be bad, and throws its line, cause and remedy. */
export async function refuseRow(file: TidyPart, row: number, options: CsvOptions): Promise<never> {
  const { line, cells = [] } = (await findRecord(file, options, file.firstRow + row)) ?? {};
  const [readers, headers] = [cellReaders(file.layout.conventions, options), options.columns.map(headerOf)];
  for (const [at, text] of cells.entries()) {
    try {
      readers[at]?.(text);
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      const cell = [headers[at], text && JSON.stringify(text.slice(0, 60))].filter(Boolean).join(" ");
      throw new Error(`${file.path}:${line}: ${cell} ${error.message}`, { cause: error });
    }
  }
  throw new Error(`${file.path} changed while it was being read; run again once it is complete`);
}
