import { optionGroup, parseOptions } from "../job-kind/options.ts";
import { filesSource } from "./ingest-files.ts";
import { locationsOption, readLocations } from "./locations.ts";
import { type IngestSource, SOURCE_OPTIONS, strategyOption, withLineage } from "./source.ts";
import { writeRows } from "./staged-rows.ts";

const OPTIONS = optionGroup({ ...SOURCE_OPTIONS, locations: locationsOption, strategy: strategyOption });

/** Ingests the locations file as a table, with the same parser that the Open-Meteo ingests use. */
export function locationsSource(given: unknown): IngestSource {
  const { locations, strategy, checks, timeout_seconds } = parseOptions(OPTIONS, given);
  return filesSource({
    fields: [
      { name: "location_id", type: "text" },
      { name: "location_name", type: "text" },
      { name: "latitude", type: "number" },
      { name: "longitude", type: "number" },
    ],
    request: { strategy, keys: ["location_id"], checks, timeoutSeconds: timeout_seconds },
    list: () => Promise.resolve([locations]),
    check: (_paths, { run }) => readLocations(locations, run.settings.home),
    async write({ table, fields, request, attempt: { run } }) {
      const rows = (await readLocations(locations, run.settings.home)).map(
        ({ id, name, latitude, longitude }) => [id, name, latitude, longitude].map(String),
      );
      const written = await writeRows([withLineage(rows, locations, run)], { table, fields, request }, run);
      return { written, filesRead: 1 };
    },
  });
}
