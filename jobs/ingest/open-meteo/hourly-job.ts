import * as v from "valibot";
import { messageOf } from "../../../config/errors.ts";
import { parseInstant } from "../../calendar/time-range.ts";
import { optionGroup, parseOptions, wholeNumber } from "../../job-kind/options.ts";
import type { WriteRequest } from "../../table-writer/write-request.ts";
import { locationsOption } from "../locations.ts";
import { type IngestColumn, LINEAGE, LINEAGE_NAMES, SOURCE_OPTIONS, strategyOption } from "../source.ts";
import type { Dataset } from "./datasets.ts";

const OPTIONS = optionGroup({
  ...SOURCE_OPTIONS,
  locations: locationsOption,
  strategy: strategyOption,
  variables: v.optional(
    v.pipe(
      v.array(v.pipe(v.string(), v.regex(/^[a-z]\w*$/i, 'must be one name, such as "pm2_5"'))),
      v.nonEmpty("must name a variable"),
      v.check((names) => new Set(names).size === names.length, "names a variable twice"),
    ),
  ),
  chunk_days: v.optional(wholeNumber(1, 36_500), 10),
  lookback_hours: v.optional(wholeNumber(0, 24 * 36_500)),
  earliest_start: v.optional(v.string()),
});

/** An Open-Meteo job, with every default filled in. */
export type HourlyJob = ReturnType<typeof readJob>;

export function readJob(dataset: Dataset, given: unknown) {
  const options = parseOptions(OPTIONS, given);
  const variables = options.variables ?? dataset.variables;
  const fields: IngestColumn[] = [
    { name: "location_id", type: "text" },
    { name: "ts", type: "timestamp" },
    ...variables.map((name): IngestColumn => ({ name, type: "number" })),
    ...LINEAGE,
  ];
  const request: WriteRequest = {
    strategy: options.strategy,
    timeColumn: "ts",
    keys: ["location_id", "ts"],
    partitionBy: [{ column: "ts", unit: "month" }],
    stamps: LINEAGE_NAMES,
    checks: options.checks,
    timeoutSeconds: options.timeout_seconds,
  };
  return {
    ...{ dataset, variables, fields, request },
    source: options.source,
    locationsFile: options.locations,
    chunkDays: options.chunk_days,
    lookbackHours: options.lookback_hours ?? dataset.settlingDays * 24,
    earliestStart: options.earliest_start === undefined ? undefined : readStart(options.earliest_start),
  };
}

function readStart(text: string) {
  try {
    return parseInstant(text, "start");
  } catch (error) {
    throw new Error(`options.earliest_start is wrong: ${messageOf(error)}`, { cause: error });
  }
}
