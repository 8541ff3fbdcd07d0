import { Info } from "luxon";
import * as v from "valibot";
import { messageOf } from "../../config/errors.ts";
import { parseInstant } from "../calendar/time-range.ts";
import { checksOption } from "../job-kind/checks/check-options.ts";
import { type LoadFlags, STRATEGIES } from "../job-kind/load-flags.ts";
import {
  columnList,
  oneOf,
  optionGroup,
  parseOptions,
  TEMPLATE_OPTIONS,
  wholeNumber,
} from "../job-kind/options.ts";
import { parsePartitionField } from "../table-writer/partitions.ts";
import { TABLE_OPTIONS } from "../table-writer/table-options.ts";

/** A schema for a string that `parse` converts. An error from `parse` becomes the validation message. */
function parsed<T>(parse: (text: string) => T) {
  return v.pipe(
    v.string(),
    v.rawTransform(({ dataset, addIssue, NEVER }) => {
      try {
        return parse(dataset.value);
      } catch (error) {
        addIssue({ message: `is wrong: ${messageOf(error)}` });
        return NEVER;
      }
    }),
  );
}

const isZone = (zone: string) => Info.normalizeZone(zone).isValid && !/^(local|system|default)$/i.test(zone);

const VIEW_OPTIONS = { ...TEMPLATE_OPTIONS, catalog: v.optional(v.string()), checks: checksOption };

const OPTIONS = optionGroup({
  ...VIEW_OPTIONS,
  ...TABLE_OPTIONS,
  strategy: v.optional(oneOf(STRATEGIES), "merge"),
  time_column: v.optional(v.string()),
  time_zone: v.optional(
    v.pipe(v.string(), v.check(isZone, 'must be a zone such as "Asia/Ho_Chi_Minh" or "UTC+7"')),
    "UTC",
  ),
  partition_by: v.optional(v.pipe(columnList, v.array(parsed(parsePartitionField)))),
  keys: v.optional(columnList),
  latest_by: v.optional(columnList),
  lookback_hours: v.optional(wholeNumber(0, 24 * 36_500), 48),
  earliest_start: v.optional(parsed((text) => parseInstant(text, "start"))),
  chunk_days: v.optional(wholeNumber(1, 36_500)),
});

export type LoadJobOptions = v.InferOutput<typeof OPTIONS>;

/** Parses a load job's options. `--load-strategy` and `--chunk-days` override them. */
export function loadOptions(given: unknown, flags: LoadFlags = {}): LoadJobOptions {
  const options = parseOptions(OPTIONS, given);
  const { strategy = options.strategy, chunkDays = options.chunk_days } = flags;
  if (strategy === "upsert" && !options.keys)
    throw new Error("the upsert strategy needs options.keys: the columns that identify a row");
  if (options.latest_by && !options.keys)
    throw new Error("options.latest_by needs options.keys: the columns that identify a row");
  return { ...options, strategy, chunk_days: chunkDays };
}

export function viewOptions(given: unknown) {
  return parseOptions(optionGroup(VIEW_OPTIONS), given);
}
