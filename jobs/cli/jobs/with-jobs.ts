import type { Database } from "../../job-db/database.ts";
import { noteJobNames } from "../../project/job-names.ts";
import type { Invocation } from "../../run/invocation.ts";
import { withDatabase } from "../../run/open-run.ts";

/** Lends the job database, and afterwards notes the jobs' names for shell completion. */
export function withJobs<T>(invocation: Invocation, work: (database: Database) => Promise<T>): Promise<T> {
  return withDatabase(invocation, async (database) => {
    const result = await work(database);
    await noteJobNames(database, invocation.settings);
    return result;
  });
}
