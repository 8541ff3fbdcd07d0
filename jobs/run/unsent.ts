import type { IsoDate } from "../calendar/dates.ts";
import { periodOf } from "../calendar/period.ts";
import { hasDeliveries } from "../export/delivery/deliver-option.ts";
import { periodsWithFilesDue } from "../job-db/deliveries.ts";
import type { Job } from "../job-db/jobs.ts";
import { donePeriods } from "../job-db/log-history.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import type { Task } from "./task.ts";

export type JobPeriod = Pick<Task, "job" | "period">;

/** The periods that are done and may have something to send: all of them, or those whose delivery failed. */
export async function periodsToSend(
  jobs: Job[],
  { from, to, which }: { from: IsoDate; to: IsoDate; which: "all" | "failed" },
  { database, settings }: RunContext,
): Promise<JobPeriod[]> {
  const found: JobPeriod[] = [];
  for (const job of jobs.filter(hasDeliveries)) {
    const due = await periodsWithFilesDue(database, job);
    for (const { start, date, has_failed } of await donePeriods(database, job, from, to)) {
      if (job.jobType && (which === "all" || has_failed || due.has(start)))
        found.push({ job, period: periodOf(job.jobType, date, settings.zone) });
    }
  }
  return found;
}

export const keyOf = ({ job, period }: JobPeriod) => `${job.id} ${period.date}`;

/** Marks the tasks of these periods as needing no query. */
export function markSendsOnly(tasks: Task[], toSend: JobPeriod[]): void {
  const keys = new Set(toSend.map(keyOf));
  for (const task of tasks) if (keys.has(keyOf(task))) task.sendsOnly = true;
}
