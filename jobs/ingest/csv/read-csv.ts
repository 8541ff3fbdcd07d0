import { isUtf8 } from "node:buffer";
import { decodeText, detectEncoding } from "../../../config/decode-text.ts";
import { messageOf } from "../../../config/errors.ts";
import { sameName } from "../../sql/quote.ts";
import type { IngestType, Row } from "../source.ts";
import type { CsvOptions } from "./csv-options.ts";
import { type CsvRecord, readRecords } from "./read-records.ts";
import { BadValue, hasClock, numberReader, timeReader } from "./read-values.ts";

/** Reads a CSV file as a spreadsheet may have saved it. Ambiguous values are errors, never guessed. */
export function readCsv(bytes: Buffer, path: string, options: CsvOptions): Row[] {
  const { columns, keys, latest_by: latestBy = [], time_column: timeColumn = [] } = options;
  const headers = columns.map(({ name, header }) => header ?? name);
  const records = readRecords(decodeCsv(bytes, path, options.encoding), headers, path);
  const identifying = [keys, latestBy, timeColumn].flat();
  const readers = readersFor(records, options);

  const cellReaders = columns.map(({ name, type, required, one_of: allowed }, at) => {
    const isRequired = required || identifying.some((each) => sameName(each, name));
    // A bare date may mean midnight. But if no row has a time, a spreadsheet's date format dropped them.
    const lostItsTimes = type === "timestamp" && !records.some(({ cells }) => hasClock(cells[at] ?? ""));
    return (text: string): string | null => {
      if (text === "" || options.null_values.includes(text)) {
        if (isRequired)
          throw new BadValue("has no value, but every row needs one; fill it in, or remove the row");
        return null;
      }
      if (allowed && !allowed.includes(text))
        throw new BadValue(
          `is not one of ${allowed.join(", ")}; correct it, or add it to the column's one_of`,
        );
      const value = readers[type](text);
      if (lostItsTimes)
        throw new BadValue(
          "has no time of day, nor has any row; format the column as yyyy-mm-dd hh:mm:ss, and save again",
        );
      return value;
    };
  });

  return records.map(({ line, cells }) =>
    cellReaders.map((read, at) => {
      const text = cells[at] ?? "";
      try {
        return read(text);
      } catch (error) {
        if (!(error instanceof BadValue)) throw error;
        const cell = [headers[at], text && JSON.stringify(text.slice(0, 60))].filter(Boolean).join(" ");
        throw new Error(`${path}:${line}: ${cell} ${error.message}`, { cause: error });
      }
    }),
  );
}

function readersFor(records: CsvRecord[], options: CsvOptions): Record<IngestType, (text: string) => string> {
  const textsOf = (...types: IngestType[]) => {
    const places = options.columns.flatMap(({ type }, at) => (types.includes(type) ? [at] : []));
    return new Set(records.flatMap(({ cells }) => places.map((at) => cells[at] ?? "")));
  };
  return {
    text: (text) => text,
    ...numberReader(textsOf("number", "integer"), options.decimal),
    ...timeReader(textsOf("date", "timestamp"), options),
  };
}

/** The first bytes of .xlsx and .ods, and of .xls. */
const WORKBOOK = /^(504b0304|d0cf11e0)/;

/** Decodes a file. `codePage` applies only if it is not Unicode, so a folder may mix encodings. */
function decodeCsv(bytes: Buffer, path: string, codePage: string | undefined): string {
  if (WORKBOOK.test(bytes.toString("hex", 0, 4)))
    throw new Error(`${path} is a workbook or an archive, whatever its name says; save it as CSV`);
  const hasUtf8Mark = bytes.toString("hex", 0, 3) === "efbbbf";
  if (detectEncoding(bytes) !== "utf-8" || hasUtf8Mark || isUtf8(bytes)) return decodeText(bytes, path);
  try {
    return decodeText(codePage ? fromCodePage(bytes, codePage) : bytes, path);
  } catch (error) {
    const finding = codePage
      ? `${path} is neither UTF-8 nor ${codePage}; save it as UTF-8`
      : messageOf(error);
    throw new Error(`${finding}, or name its code page in options.encoding`, { cause: error });
  }
}

function fromCodePage(bytes: Buffer, codePage: string): Buffer {
  // Without `stream`, Node 20 decodes Windows-1252 as Latin-1 and loses the euro sign.
  const decoder = new TextDecoder(codePage, { fatal: true });
  return Buffer.from(decoder.decode(bytes, { stream: true }) + decoder.decode());
}
