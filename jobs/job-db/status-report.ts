import type { Settings } from "../../config/settings.ts";
import { clockOf } from "./clock.ts";
import type { Database } from "./database.ts";
import {
  type Failure,
  needsAttention,
  readFailures,
  readMissed,
  readStale,
  readStatuses,
  readUnsent,
} from "./job-status.ts";
import type { LogEntry } from "./log-entry.ts";
import { PendingLog } from "./pending-log.ts";

const FAILURES_SHOWN = 20;

/** The data shown by `daybook status` and the web overview page. */
export async function readStatusReport(database: Database, settings: Settings, now: Date) {
  const clock = clockOf(settings, now);
  const jobs = await readStatuses(database, clock);
  const logged = await readFailures(database, clock, FAILURES_SHOWN);
  const missed = jobs.some((job) => job.missed_periods > 0) ? await readMissed(database, clock) : [];
  const stale = jobs.some((job) => job.stale_periods > 0) ? await readStale(database, clock) : [];
  const waiting = await new PendingLog(settings.stateDir).peek();
  const onDisk = waiting.filter(({ error_level }) => error_level === "ERROR").map(asFailure);
  const failures = [
    ...onDisk,
    ...logged.failures.filter(({ attempt_id }) => !onDisk.some((row) => row.attempt_id === attempt_id)),
  ];
  return {
    healthy: !jobs.some(needsAttention) && !failures.some(({ is_open }) => is_open),
    jobs,
    failures,
    more_failures: logged.total - logged.failures.length,
    missed,
    stale,
    unsent: await readUnsent(database, clock),
    rows_on_disk: waiting.length,
  };
}

export type StatusReport = Awaited<ReturnType<typeof readStatusReport>>;

/** The report in one sentence. */
export function headline({ healthy, jobs }: StatusReport): string {
  const count = jobs.filter(needsAttention).length;
  const all = `${jobs.length} job${jobs.length === 1 ? "" : "s"}`;
  if (count > 0) return `${count} of ${all} need${count === 1 ? "s" : ""} attention`;
  if (!healthy) return "A run failed";
  return jobs.length === 0 ? "There is no active job" : `${all}, and none needs attention`;
}

function asFailure(entry: LogEntry): Failure {
  const { job_name, input_date, started_at, operation_type, message, attempt_id, run_id } = entry;
  return {
    ...{ job_name, input_date, started_at, operation_type, message, attempt_id, run_id },
    job_id: null,
    job_type: String(entry.job_type),
    kind: entry.kind ?? null,
    outcome: entry.status,
    mended_at: null,
    is_open: true,
    error_code: entry.error_code ?? null,
    rendered_sql: entry.rendered_sql ?? null,
  };
}
