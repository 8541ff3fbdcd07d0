import { messageOf } from "../../config/errors.ts";
import { periodOf } from "../calendar/period.ts";
import { isExport } from "../job-db/jobs.ts";
import type { LogEntry } from "../job-db/log-entry.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { untilAborted } from "../support/retry.ts";
import { importKind } from "./kinds.ts";
import type { Task } from "./plan.ts";

/** Checks that the store and mirror are writable, and cleans up after killed attempts, before any job. */
export async function preflight(tasks: Task[], killed: LogEntry[], run: RunContext): Promise<void> {
  const { store, mirror, engines, settings, signal } = run;
  const exports = new Set(tasks.map(({ job }) => job).filter(isExport));
  if (exports.size > 0)
    await untilAborted(Promise.all([store.check(settings.outputPrefix), mirror.check("")]), signal);
  for (const entry of killed) await clearLeftovers(entry, run);

  const ofDayOrWeek = [...exports].filter(({ jobType }) => jobType === 1 || jobType === 2);
  if (ofDayOrWeek.length > 1) engines.duckdb.expectSharedReads();
}

async function clearLeftovers(entry: LogEntry, run: RunContext): Promise<void> {
  const { job_name, input_date, run_id } = entry;
  run.logger.warn(`${job_name} ${input_date}: run ${run_id} was killed, and is now logged as interrupted`);
  const job = run.jobs.find(
    ({ kind, tableName, jobType }) =>
      kind === entry.kind && tableName === entry.table_name && jobType === entry.job_type,
  );
  if (!job?.jobType) return;
  try {
    const kind = await importKind(job.kind);
    await kind.clearLeftovers?.(job, periodOf(job.jobType, input_date, run.settings.zone), run);
  } catch (error) {
    run.logger.warn(`${job_name} ${input_date}: could not clear what it left: ${messageOf(error)}`);
  }
}
