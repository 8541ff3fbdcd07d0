import { fillsLake, isCalled } from "../job-db/jobs.ts";
import { storedViews } from "../job-db/stored-views.ts";
import { type Change, changesAfter } from "../job-db/table-changes.ts";
import type { Attempt } from "../job-kind/job-kind.ts";
import { lakeNameOf } from "../table-writer/lake-name.ts";
import { type Sources, throughViews } from "./scan-sources.ts";

export interface Upstream {
  /** What other jobs have done to the sources since they were last loaded. */
  changes: Change[];
  /** To record once those are loaded. */
  seen: Record<string, number>;
}

/** Call before reading the sources, so that no change is marked as seen whose rows were not. */
export async function upstreamOf(own: string, sources: Sources, seen: Upstream["seen"], attempt: Attempt) {
  const tables = [...sources.tables, ...(sources.isComplete ? [] : await parentTables(attempt))]
    .map((parts) => parts.join(".").toLowerCase())
    .filter((id) => id !== own);
  const upstream: Upstream = {
    changes: [],
    seen: Object.fromEntries(tables.map((id) => [id, seen[id] ?? 0])),
  };
  for (const { id, table, change, isSettled } of await changesAfter(attempt.run.database, upstream.seen)) {
    upstream.changes.push(change);
    // Its commit may yet come, so it has to be loaded again.
    if (isSettled) upstream.seen[table] = id;
  }
  return upstream;
}

/** Where the template does not show all that it reads, `depends_on` may. */
async function parentTables({ job, run }: Attempt): Promise<string[][]> {
  const tables = run.jobs
    .filter((other) => other.isActive && fillsLake(other))
    .filter((other) => job.dependsOn.some((name) => isCalled(other, name)))
    .map((parent) => lakeNameOf(parent, run.settings).id.split("."));
  const named = { tables, files: [], views: [], isComplete: false, stamps: [] };
  return throughViews(named, await storedViews(run.database)).tables;
}
