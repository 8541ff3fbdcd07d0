import { didYouMean } from "../../config/suggest.ts";
import type { JobKind } from "../job-kind/job-kind.ts";

/** Each value of `etl_job.kind`. A kind's code is loaded only by a run that has such a job. */
const KINDS = new Map<string, () => Promise<JobKind>>([
  ["export", async () => (await import("../export/export-kind.ts")).exportKind],
  ["load", async () => (await import("../load/load-kind.ts")).loadKind],
  ["view", async () => (await import("../load/view-kind.ts")).viewKind],
  ["ingest", async () => (await import("../ingest/ingest-kind.ts")).ingestKind],
]);

export const KIND_NAMES = [...KINDS.keys()];

export function importKind(name: string): Promise<JobKind> {
  const load = KINDS.get(name);
  if (load) return load();
  throw new Error(
    `kind is "${name}"; it must be one of ${KIND_NAMES.join(", ")}${didYouMean(name, KIND_NAMES)}`,
  );
}
