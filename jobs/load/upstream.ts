import { fillsLake, isCalled } from "../job-db/jobs.ts";
import { type Change, changesAfter } from "../job-db/table-changes.ts";
import type { Attempt } from "../job-kind/job-kind.ts";
import { readsOfJob } from "../job-kind/open-session.ts";
import { quotePath } from "../sql/quote.ts";
import type { Reads, TableRead } from "../sql/reads.ts";
import { lakeNameOf } from "../table-writer/lake-name.ts";

export interface Upstream {
  /** What other jobs have done to the sources since they were last loaded. */
  changes: Change[];
  /** To record once those are loaded. */
  seen: Record<string, number>;
}

/** Call before reading the sources, so that no change is marked as seen whose rows were not. */
export async function upstreamOf(own: string, reads: Reads, seen: Upstream["seen"], attempt: Attempt) {
  const tables = [...reads.tables, ...(reads.isComplete ? [] : await parentTables(attempt))]
    .map(({ parts }) => parts.join(".").toLowerCase())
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
async function parentTables({ job, run }: Attempt): Promise<TableRead[]> {
  const parents = run.jobs
    .filter(
      (other) => other.isActive && fillsLake(other) && job.dependsOn.some((name) => isCalled(other, name)),
    )
    .map((parent) => quotePath(lakeNameOf(parent, run.settings).id.split(".")));
  if (parents.length === 0) return [];
  return (await readsOfJob({ sql: `FROM ${parents.join(", ")}`, dialect: "duckdb" }, run)).tables;
}
