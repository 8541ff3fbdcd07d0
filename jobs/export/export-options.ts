import * as v from "valibot";
import type { Settings } from "../../config/settings.ts";
import { checksOption } from "../job-kind/checks/check-options.ts";
import { oneOf, optionGroup, parseOptions, TEMPLATE_OPTIONS, wholeNumber } from "../job-kind/options.ts";
import type { SqlProbe } from "../sql/probe.ts";
import { haveSameCells, haveSameParquetRows, haveSameRecords } from "./compare-files.ts";
import { DELIVER, deliveriesOf } from "./delivery/deliver-option.ts";
import { FILE_NAME, namePattern } from "./file-name.ts";
import { CSV_OPTIONS, type CsvStyle, csvStyle } from "./formats/csv-style.ts";
import { csvFormat, csvLocalTime } from "./formats/csv.ts";
import { jsonlFormat } from "./formats/jsonl.ts";
import { parquetFormat } from "./formats/parquet.ts";
import type { ReportFormat } from "./formats/report-format.ts";
import { asClock, inZone, type Spelling, TIME_ZONE, withOwnOffset } from "./formats/time-zone.ts";
import { xlsxFormat } from "./formats/xlsx.ts";
import { WAIT_FOR } from "./wait-for.ts";

interface FormatEntry {
  /** Whether `options.csv` applies. */
  isCsv: boolean;
  create: (csv: CsvStyle) => ReportFormat;
  /** How it writes a time of `options.time_zone`. */
  localTime: (csv: CsvStyle, zone: string) => Spelling;
  /** Whether two unpacked files with equally many rows have the same ones, in any order. */
  haveSameRows: (a: string, b: string, duckdb: SqlProbe, csv: CsvStyle) => Promise<boolean>;
}

const CSV: FormatEntry = {
  isCsv: true,
  create: csvFormat,
  localTime: csvLocalTime,
  haveSameRows: (a, b, duckdb, csv) => haveSameRecords(a, b, csv, duckdb),
};

const JSONL: FormatEntry = {
  isCsv: false,
  create: jsonlFormat,
  localTime: () => withOwnOffset,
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
  parquet: {
    isCsv: false,
    create: parquetFormat,
    localTime: () => asClock,
    haveSameRows: haveSameParquetRows,
  },
  jsonl: JSONL,
  "jsonl.gz": gzipped(JSONL),
  xlsx: { isCsv: false, create: xlsxFormat, localTime: () => asClock, haveSameRows: haveSameCells },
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
  file_name: v.optional(FILE_NAME),
  split_by: v.optional(v.pipe(v.string("must be the name of one column"), v.nonEmpty("must name a column"))),
  time_zone: v.optional(TIME_ZONE),
  deliver: v.optional(DELIVER, []),
});

export type ExportJobOptions = ReturnType<typeof exportOptions>;

/** An export job's options, with the settings filled in where it has none. */
export function exportOptions(given: unknown, settings: Settings) {
  const { format, csv, retention_days = settings.retentionDays, ...rest } = parseOptions(OPTIONS, given);
  const extension = format === "gzip" ? "csv.gz" : format;
  const entry: FormatEntry = FORMATS[extension];
  if (csv && !entry.isCsv)
    throw new Error(`options.csv has no effect when options.format is ${extension}; remove one`);
  const style = csvStyle(csv ?? {}, settings);
  const zone = rest.time_zone;
  const formatOf = ({ create, localTime }: FormatEntry, csv = style) =>
    zone ? inZone(create(csv), zone, localTime(csv, zone)) : create(csv);
  return {
    ...rest,
    file_name: namePattern(rest),
    deliver: deliveriesOf(rest.deliver, rest, settings),
    extension,
    csv: style,
    showsNames: !entry.isCsv || style.header,
    format: { ...formatOf(entry), splitBy: rest.split_by },
    /** The same values as one CSV file, whatever the job publishes. */
    asCsv: (csv?: CsvStyle) => formatOf(CSV, csv),
    haveSameRows: (a: string, b: string, duckdb: SqlProbe) => entry.haveSameRows(a, b, duckdb, style),
    retention_days,
  };
}
