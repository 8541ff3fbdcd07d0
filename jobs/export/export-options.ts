import * as v from "valibot";
import type { Settings } from "../../config/settings.ts";
import type { FileFormat } from "../engine/engine.ts";
import { checksOption } from "../job-kind/checks/check-options.ts";
import { oneOf, optionGroup, parseOptions, TEMPLATE_OPTIONS, wholeNumber } from "../job-kind/options.ts";
import { CSV_OPTIONS, type CsvStyle, csvStyle } from "./formats/csv-style.ts";
import { csvFormat } from "./formats/csv.ts";
import { jsonlFormat } from "./formats/jsonl.ts";
import { parquetFormat } from "./formats/parquet.ts";

interface FormatEntry {
  /** Whether `options.csv` applies. */
  isCsv: boolean;
  create: (csv: CsvStyle) => FileFormat;
}

const gzipped = (entry: FormatEntry): FormatEntry => ({
  ...entry,
  create: (csv) => ({ ...entry.create(csv), compression: "gzip" }),
});

/** Each value of `options.format`, which is also the ending of the file's name. */
const FORMATS = {
  csv: { isCsv: true, create: csvFormat },
  "csv.gz": gzipped({ isCsv: true, create: csvFormat }),
  parquet: { isCsv: false, create: parquetFormat },
  jsonl: { isCsv: false, create: jsonlFormat },
  "jsonl.gz": gzipped({ isCsv: false, create: jsonlFormat }),
} satisfies Record<string, FormatEntry>;

const FORMAT_NAMES = Object.keys(FORMATS) as (keyof typeof FORMATS)[];

const OPTIONS = optionGroup({
  ...TEMPLATE_OPTIONS,
  format: v.optional(oneOf([...FORMAT_NAMES, "gzip"]), "csv"),
  csv: v.optional(CSV_OPTIONS),
  retention_days: v.optional(wholeNumber(0, 36_500)),
  on_empty: v.optional(oneOf(["skip", "header", "fail"]), "skip"),
  checks: checksOption,
});

export type ExportJobOptions = ReturnType<typeof exportOptions>;

/** An export job's options, with the settings filled in where it has none. */
export function exportOptions(given: unknown, settings: Settings) {
  const { format, csv, retention_days = settings.retentionDays, ...rest } = parseOptions(OPTIONS, given);
  const extension = format === "gzip" ? "csv.gz" : format;
  const { isCsv, create }: FormatEntry = FORMATS[extension];
  if (csv && !isCsv)
    throw new Error(`options.csv has no effect when options.format is ${extension}; remove one`);
  const style = csvStyle(csv ?? {}, settings);
  return { ...rest, extension, csv: style, format: create(style), retention_days };
}
