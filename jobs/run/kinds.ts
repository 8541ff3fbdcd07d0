import { didYouMean } from "../../config/suggest.ts";
import type { Job } from "../job-db/jobs.ts";
import type { JobKind } from "../job-kind/job-kind.ts";

interface KindEntry {
  /** Whether the job's table holds rows of its own, which can be emptied or compacted. */
  storesRows: boolean;
  /** Whether `sql_path` must name a template. */
  hasTemplate: boolean;
  /** Imports the kind's module lazily, so that a run loads only the code that it needs. */
  load(): Promise<{ default: JobKind }>;
}

/** Each value of `etl_job.kind`. All but `export` fill a lake table: see `fillsLake`. */
export const KINDS = {
  export: { storesRows: false, hasTemplate: true, load: () => import("../export/export-kind.ts") },
  load: { storesRows: true, hasTemplate: true, load: () => import("../load/load-kind.ts") },
  view: { storesRows: false, hasTemplate: true, load: () => import("../load/view-kind.ts") },
  ingest: { storesRows: true, hasTemplate: false, load: () => import("../ingest/ingest-kind.ts") },
} satisfies Record<string, KindEntry>;

export const KIND_NAMES = Object.keys(KINDS) as (keyof typeof KINDS)[];

const ENTRIES = new Map<string, KindEntry>(Object.entries(KINDS));

export async function importKind(name: string): Promise<JobKind> {
  const entry = ENTRIES.get(name);
  if (entry) return (await entry.load()).default;
  throw new Error(
    `kind is "${name}"; it must be one of ${KIND_NAMES.join(", ")}${didYouMean(name, KIND_NAMES)}`,
  );
}

/** True for an unknown kind too, so that commands report such a job instead of skipping it. */
export const storesRows = ({ kind }: Job) => ENTRIES.get(kind)?.storesRows ?? true;
