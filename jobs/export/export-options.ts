import * as v from "valibot";
import { CSV_PRESETS } from "../../config/compat.ts";
import { DELIMITER_RULE, parseDelimiter } from "../../config/delimiter.ts";
import type { Settings } from "../../config/settings.ts";
import type { CsvFormat, FileFormat } from "../engine/file-format.ts";
import { checksOption } from "../job-kind/checks/check-options.ts";
import { oneOf, optionGroup, parseOptions, TEMPLATE_OPTIONS, wholeNumber } from "../job-kind/options.ts";

const strftime = v.optional(
  v.pipe(v.string(), v.includes("%", "must be a strftime pattern, such as %d/%m/%Y")),
);

const CSV = optionGroup({
  preset: v.optional(oneOf(CSV_PRESETS)),
  delimiter: v.optional(
    v.pipe(v.string(), v.transform(parseDelimiter), v.string(`must be ${DELIMITER_RULE}`)),
  ),
  header: v.optional(v.boolean()),
  null_text: v.optional(v.string()),
  date_format: strftime,
  timestamp_format: strftime,
  line_end: v.optional(oneOf(["lf", "crlf"])),
});

const OPTIONS = optionGroup({
  ...TEMPLATE_OPTIONS,
  format: v.optional(oneOf(["csv", "csv.gz", "gzip", "parquet", "jsonl", "jsonl.gz"]), "csv"),
  csv: v.optional(CSV),
  retention_days: v.optional(wholeNumber(0, 36_500)),
  on_empty: v.optional(oneOf(["skip", "header", "fail"]), "skip"),
  checks: checksOption,
});

export type ExportJobOptions = ReturnType<typeof exportOptions>;

/** An export job's options, with the settings filled in where it has none. */
export function exportOptions(given: unknown, settings: Settings) {
  const { format, csv, retention_days, ...rest } = parseOptions(OPTIONS, given);
  const extension = format === "gzip" ? "csv.gz" : format;
  return {
    ...rest,
    extension,
    format: fileFormat(extension, csv, settings),
    retention_days: retention_days ?? settings.retentionDays,
  };
}

function fileFormat(
  extension: string,
  csv: v.InferOutput<typeof CSV> | undefined,
  settings: Settings,
): FileFormat {
  const gzip = extension.endsWith(".gz");
  if (extension.startsWith("csv")) return { ...csvFormat(csv ?? {}, settings), gzip };
  if (csv) throw new Error(`options.csv has no effect when options.format is ${extension}; remove one`);
  return extension === "parquet" ? { type: "parquet" } : { type: "jsonl", gzip };
}

export function csvFormat(csv: v.InferOutput<typeof CSV>, settings: Settings): CsvFormat {
  const preset = csv.preset ?? settings.compat.csvPreset;
  const delimiter = csv.delimiter ?? settings.csvDelimiter;
  const nullText = csv.null_text ?? "";
  if (/["\r\n]/.test(nullText) || nullText.includes(delimiter)) {
    throw new Error("options.csv.null_text cannot hold the delimiter, a quote or a line break");
  }
  return {
    type: "csv",
    gzip: false,
    preset,
    delimiter,
    header: csv.header ?? settings.csvHeader ?? preset !== "spark",
    nullText,
    lineEnd: (csv.line_end ?? (preset === "excel" ? "crlf" : "lf")) === "crlf" ? "\r\n" : "\n",
    dateFormat: csv.date_format,
    timestampFormat: csv.timestamp_format,
  };
}
