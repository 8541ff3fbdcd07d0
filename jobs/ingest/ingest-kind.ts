import * as v from "valibot";
import { atStep, type JobKind } from "../job-kind/job-kind.ts";
import { loadFlagsOf } from "../job-kind/load-flags.ts";
import { oneOf, parseOptions } from "../job-kind/options.ts";
import { prepareJob } from "../job-kind/prepare-job.ts";
import { deleteRange } from "../table-writer/delete-range.ts";
import { writableNameOf } from "../table-writer/lake-name.ts";
import { validateWrite } from "../table-writer/lake-table.ts";
import { maintainAfter } from "../table-writer/maintain.ts";
import { csvSource } from "./csv/csv-source.ts";
import { locationsSource } from "./locations-source.ts";
import { AIR_QUALITY, WEATHER } from "./open-meteo/datasets.ts";
import { openMeteoSource } from "./open-meteo/open-meteo-source.ts";
import type { IngestSource } from "./source.ts";
import { withoutRows } from "./staged-rows.ts";

/** Each value of `options.source`. */
const SOURCES = {
  "open-meteo-air-quality": (options: unknown) => openMeteoSource(AIR_QUALITY, options),
  "open-meteo-weather": (options: unknown) => openMeteoSource(WEATHER, options),
  locations: locationsSource,
  csv: csvSource,
};

const NAMES = Object.keys(SOURCES) as (keyof typeof SOURCES)[];
const NAMING_A_SOURCE = v.object({ source: oneOf(NAMES) }, `is required: one of ${NAMES.join(", ")}`);

export default {
  plan(job, _period, settings) {
    sourceOf(job.options);
    return writableNameOf(job, settings).id;
  },

  run: (attempt) =>
    atStep("INGEST", async () => {
      const source = sourceOf(attempt.job.options);
      return maintainAfter(
        await (loadFlagsOf(attempt).delete ? deleteRange(source.request, attempt) : source.ingest(attempt)),
        attempt,
      );
    }),

  async validate(attempt) {
    const { job, run } = attempt;
    const source = sourceOf(job.options);
    const { engine } = writableNameOf(job, run.settings);
    const script = withoutRows(source.fields, engine);
    const { session, query } = await prepareJob(attempt, { engine }, script, run.signal);
    await atStep("LOAD_TABLE", () => validateWrite(query, session, source.request, attempt));
    await atStep("INGEST", () => source.check(attempt));
    return query;
  },
} satisfies JobKind;

function sourceOf(options: unknown): IngestSource {
  return SOURCES[parseOptions(NAMING_A_SOURCE, options).source](options);
}
