// How an earlier runner spelled its CSV. These are guesses: `compare` proves each by writing the rows that way.
import { parseDelimiter } from "../../config/delimiter.ts";
import { sameName } from "../sql/quote.ts";
import { recordsAsLines, type Surplus } from "./compare-files.ts";
import type { CsvStyle } from "./formats/csv-style.ts";

export type StyleChange = Partial<Pick<CsvStyle, "delimiter" | "header" | "lineEnd" | "nullText">>;

const SAMPLE_RECORDS = 100;
/** Each costs a run of the query. */
const MOST_NULL_TEXTS = 3;
const USUAL_DELIMITERS = [",", "|", ";", "\t"];
/** Any other text where ours has NULL, such as 0, is more likely a difference in the data. */
const LOOKS_LIKE_NULL = /^[^\p{L}\p{N}"\r\n]*(null|nil|none|missing|n\/?a|nan|\\N)?[^\p{L}\p{N}"\r\n]*$/iu;

/** The first records of some files, each with its line end. */
export async function firstRecords(paths: string[], style: CsvStyle): Promise<string[]> {
  for await (const lines of recordsAsLines(paths, style)) {
    const records = lines.split("\n", SAMPLE_RECORDS).filter(Boolean);
    if (records.length > 0) return records.map((record) => Buffer.from(record, "base64").toString());
  }
  return [];
}

/** Where the delimiter, header and line end of these records are not those of `style`. */
export function guessLayout(records: string[], names: string[], style: CsvStyle): StyleChange {
  const [first = ""] = records;
  const candidates = [style.delimiter, ...USUAL_DELIMITERS, ...[...new Set(first)].filter(parseDelimiter)];
  const fits = (delimiter: string) =>
    records.every((record) => fieldsOf(record, { ...style, delimiter }).length === names.length);
  const delimiter = candidates.find(fits);
  if (!delimiter) return {};
  // A header with other names is still a header, and shows as a row that differs.
  const fields = fieldsOf(first, { ...style, delimiter });
  const headings = fields.filter((field, at) => sameName(field, names[at] ?? "")).length;
  const header = headings * 2 >= names.length;
  const lineEnd = first.endsWith("\r\n") ? "\r\n" : "\n";
  return {
    ...(delimiter !== style.delimiter && { delimiter }),
    ...(header !== style.header && { header }),
    ...(lineEnd !== style.lineEnd && { lineEnd }),
  };
}

/** The texts that could stand for NULL, from the rows that only the old file has and then from its first `records`. */
export function guessNullTexts(records: string[], theirs: Surplus, style: CsvStyle): string[] {
  const rows = [...theirs.first.map(({ text }) => text), ...records];
  // Spark's CSV has no line for a row whose only value is NULL.
  return [...new Set([...rows.flatMap((row) => fieldsOf(row, style)), ""])]
    .filter(
      (text) => LOOKS_LIKE_NULL.test(text) && text !== style.nullText && !text.includes(style.delimiter),
    )
    .slice(0, MOST_NULL_TEXTS);
}

function fieldsOf(record: string, { delimiter, preset }: CsvStyle): string[] {
  const mark = `\\x${delimiter.charCodeAt(0).toString(16).padStart(2, "0")}`;
  const inQuotes = preset === "spark" ? String.raw`(?:\\.|[^"\\])*` : '(?:""|[^"])*';
  const field = new RegExp(`(?:"(${inQuotes})"|([^${mark}]*))${mark}`, "gsy");
  const line = record.replace(/^\uFEFF|\r?\n$/g, "") + delimiter;
  return [...line.matchAll(field)].map(([, quoted, plain]) => quoted ?? plain ?? "");
}
