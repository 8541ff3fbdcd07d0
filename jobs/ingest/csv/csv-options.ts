import { Info } from "luxon";
import * as v from "valibot";
import { columnList, oneOf, optionGroup, parseOptions } from "../../job-kind/options.ts";
import { sameName } from "../../sql/quote.ts";
import { LINEAGE_NAMES, SOURCE_OPTIONS, strategyOption } from "../source.ts";

/** Only these extensions are read, so that a job cannot point at a secrets file and leak it to the log. */
export const DATA_FILE = /\.(csv|tsv|txt)$/i;
export const DELIMITERS = [",", ";", "\t", "|"];

const OPTIONS = optionGroup({
  ...SOURCE_OPTIONS,
  path: v.pipe(v.string(), v.nonEmpty("must name a file or a folder")),
  columns: v.pipe(
    v.array(
      optionGroup({
        name: v.string(),
        type: oneOf(["text", "integer", "number", "date", "timestamp"]),
        header: v.optional(v.string()),
        required: v.optional(v.boolean()),
        one_of: v.optional(v.array(v.pipe(v.string(), v.normalize()), 'must be a list, such as ["a", "b"]')),
      }),
      'must be a list, such as [{"name": "id", "type": "text"}]',
    ),
    v.nonEmpty("must name a column"),
    v.check(
      (columns) => !columns.some(({ name }) => LINEAGE_NAMES.includes(name.toLowerCase())),
      `cannot have the name ${LINEAGE_NAMES.join(" or ")}, which every ingest adds; choose another, and set its "header"`,
    ),
  ),
  keys: columnList,
  latest_by: v.optional(columnList),
  time_column: v.optional(v.string()),
  strategy: strategyOption,
  time_zone: v.optional(
    v.pipe(v.string(), v.check(isZone, 'must be a zone such as "Asia/Ho_Chi_Minh" or "UTC+7"')),
    "UTC",
  ),
  encoding: v.optional(v.pipe(v.string(), v.check(isEncoding, 'must be a code page such as "windows-1258"'))),
  decimal: v.optional(v.picklist([".", ","], 'must be "." or ","')),
  date_order: v.optional(oneOf(["dmy", "mdy"])),
  null_values: v.optional(v.array(v.string(), 'must be a list, such as ["N/A"]'), []),
});

export type CsvOptions = v.InferOutput<typeof OPTIONS>;

export type CsvColumn = CsvOptions["columns"][number];

export function csvOptions(given: unknown): CsvOptions {
  return parseOptions(OPTIONS, given);
}

export const headerOf = ({ name, header }: CsvColumn) => header ?? name;

export function isRequired({ name, required }: CsvColumn, options: CsvOptions): boolean {
  const { keys, latest_by: latestBy = [], time_column: timeColumn = [] } = options;
  return required === true || [keys, latestBy, timeColumn].flat().some((each) => sameName(each, name));
}

function isZone(zone: string): boolean {
  return Info.normalizeZone(zone).isValid && !/^(local|system|default)$/i.test(zone);
}

function isEncoding(label: string): boolean {
  try {
    return Boolean(new TextDecoder(label));
  } catch {
    return false;
  }
}
