import * as v from "valibot";
import { CSV_PRESETS, type CsvPreset } from "../../../config/compat.ts";
import { DELIMITER_RULE, parseDelimiter } from "../../../config/delimiter.ts";
import type { Settings } from "../../../config/settings.ts";
import { oneOf, optionGroup } from "../../job-kind/options.ts";

const strftime = v.optional(
  v.pipe(v.string(), v.includes("%", "must be a strftime pattern, such as %d/%m/%Y")),
);

export const CSV_OPTIONS = optionGroup({
  preset: v.optional(oneOf(CSV_PRESETS)),
  delimiter: v.optional(
    v.pipe(v.string(), v.transform(parseDelimiter), v.string(`must be ${DELIMITER_RULE}`)),
  ),
  header: v.optional(v.boolean()),
  null_text: v.optional(v.string()),
  date_format: strftime,
  timestamp_format: strftime,
  line_end: v.optional(oneOf(["lf", "crlf"])),
  decimal: v.optional(v.picklist([".", ","], ({ received }) => `must be "." or ",", not ${received}`)),
  plain_numbers: v.optional(v.boolean()),
});

export type CsvOptions = v.InferOutput<typeof CSV_OPTIONS>;

/** `options.csv`, with the settings and the preset filled in. */
export interface CsvStyle {
  /** How values are spelled and quoted: RFC 4180, as Spark's writer does, or safe for a spreadsheet. */
  preset: CsvPreset;
  delimiter: string;
  header: boolean;
  nullText: string;
  lineEnd: "\n" | "\r\n";
  /** strftime patterns; absent, the preset decides. */
  dateFormat?: string;
  timestampFormat?: string;
  /** No exponent and no `-0.0`. */
  plainNumbers?: boolean;
  /** `1,5` for one and a half. */
  decimalComma?: boolean;
}

export function csvStyle(csv: CsvOptions, settings: Settings): CsvStyle {
  const preset = csv.preset ?? settings.compat.csvPreset;
  const delimiter = csv.delimiter ?? settings.csvDelimiter;
  const nullText = csv.null_text ?? "";
  if (/["\r\n]/.test(nullText) || nullText.includes(delimiter)) {
    throw new Error("options.csv.null_text cannot hold the delimiter, a quote or a line break");
  }
  return {
    preset,
    delimiter,
    header: csv.header ?? settings.csvHeader ?? preset !== "spark",
    nullText,
    lineEnd: (csv.line_end ?? (preset === "excel" ? "crlf" : "lf")) === "crlf" ? "\r\n" : "\n",
    dateFormat: csv.date_format,
    timestampFormat: csv.timestamp_format,
    plainNumbers: csv.plain_numbers,
    decimalComma: csv.decimal === ",",
  };
}
