import { randomUUID } from "node:crypto";
import { withCleanUp } from "../support/resources.ts";
import type { Attempt, RunContext } from "./job-kind.ts";

/** Runs `work` with an attempt that is not written to `etl_job_log`, as `check` does. */
export function withUnloggedAttempt<T>(
  { job, period }: Pick<Attempt, "job" | "period">,
  run: RunContext,
  work: (attempt: Attempt) => Promise<T>,
): Promise<T> {
  return withCleanUp(run.logger, (resources) =>
    work({ id: randomUUID(), job, period, run, resources, notes: { warnings: [], details: {} } }),
  );
}
