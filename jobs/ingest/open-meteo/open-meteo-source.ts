import { readLocations } from "../locations.ts";
import type { IngestSource } from "../source.ts";
import type { Dataset } from "./datasets.ts";
import { readJob } from "./hourly-job.ts";
import { ingestHours } from "./ingest-hours.ts";
import { endpointOf } from "./question.ts";

export function openMeteoSource(dataset: Dataset, options: unknown): IngestSource {
  const job = readJob(dataset, options);
  return {
    fields: job.fields,
    request: job.request,
    async check({ run: { settings } }) {
      endpointOf(dataset, settings.openMeteo);
      await readLocations(job.locationsFile, settings.home);
    },
    ingest: (attempt) => ingestHours(job, attempt),
  };
}
