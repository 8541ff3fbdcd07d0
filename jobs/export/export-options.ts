import * as v from "valibot";
import type { Settings } from "../../config/settings.ts";
import type { FileFormat } from "../engine/engine.ts";
import { checksOption } from "../job-kind/checks/check-options.ts";
import { oneOf, optionGroup, parseOptions, TEMPLATE_OPTIONS, wholeNumber } from "../job-kind/options.ts";
import type { SqlProbe } from "../sql/probe.ts";
import { haveSameParquetRows, haveSameRecords } from "./compare-files.ts";
import { DELIVER, deliveriesOf } from "./delivery/deliver-option.ts";
import { CSV_OPTIONS, type CsvStyle, csvStyle } from "./formats/csv-style.ts";
import { csvFormat } from "./formats/csv.ts";
import { jsonlFormat } from "./formats/jsonl.ts";
import { parquetFormat } from "./formats/parquet.ts";
import { WAIT_FOR } from "./wait-for.ts";

interface FormatEntry {
  /** Whether `options.csv` applies. */
  isCsv: boolean;
  create: (csv: CsvStyle) => FileFormat;
  /** Whether two unpacked files with equally many rows have the same ones, in any order. */
  haveSameRows: (a: string, b: string, duckdb: SqlProbe, csv: CsvStyle) => Promise<boolean>;
}

const CSV: FormatEntry = {
  isCsv: true,
  create: csvFormat,
  haveSameRows: (a, b, duckdb, csv) => haveSameRecords(a, b, csv, duckdb),
};

const JSONL: FormatEntry = {
  isCsv: false,
  create: jsonlFormat,
  // JSON escapes a quote with a backslash, as Spark's CSV does.
  haveSameRows: (a, b, duckdb) => haveSameRecords(a, b, { preset: "spark" }, duckdb),
};

const gzipped = (entry: FormatEntry): FormatEntry => ({
  ...entry,
  create: (csv) => ({ ...entry.create(csv), compression: "gzip" }),
});

/** Each value of `options.format`, which is also the ending of the file's name. */
const FORMATS = {
  csv: CSV,
  "csv.gz": gzipped(CSV),
  parquet: { isCsv: false, create: parquetFormat, haveSameRows: haveSameParquetRows },
  jsonl: JSONL,
  "jsonl.gz": gzipped(JSONL),
} satisfies Record<string, FormatEntry>;

const FORMAT_NAMES = Object.keys(FORMATS) as (keyof typeof FORMATS)[];

const OPTIONS = optionGroup({
  ...TEMPLATE_OPTIONS,
  format: v.optional(oneOf([...FORMAT_NAMES, "gzip"]), "csv"),
  csv: v.optional(CSV_OPTIONS),
  retention_days: v.optional(wholeNumber(0, 36_500)),
  keep_last: v.optional(wholeNumber(0, 36_500), 0),
  wait_for: v.optional(WAIT_FOR),
  on_empty: v.optional(oneOf(["skip", "header", "fail"]), "skip"),
  checks: checksOption,
  split_by: v.optional(v.string()),
  deliver: v.optional(DELIVER, []),
});

export type ExportJobOptions = ReturnType<typeof exportOptions>;

/** An export job's options, with the settings filled in where it has none. */
export function exportOptions(given: unknown, settings: Settings) {
  const { format, csv, retention_days = settings.retentionDays, ...rest } = parseOptions(OPTIONS, given);
  const extension = format === "gzip" ? "csv.gz" : format;
  const { isCsv, create, haveSameRows }: FormatEntry = FORMATS[extension];
  if (csv && !isCsv)
    throw new Error(`options.csv has no effect when options.format is ${extension}; remove one`);
  const style = csvStyle(csv ?? {}, settings);
  return {
    ...rest,
    deliver: deliveriesOf(rest.deliver, rest, settings),
    extension,
    csv: style,
    format: create(style),
    haveSameRows: (a: string, b: string, duckdb: SqlProbe) => haveSameRows(a, b, duckdb, style),
    retention_days,
  };
}
