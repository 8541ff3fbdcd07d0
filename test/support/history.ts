import { randomUUID } from "node:crypto";
import { addDays, todayIn } from "../../jobs/calendar/dates.ts";
import { periodOf } from "../../jobs/calendar/period.ts";

export const ZONE = "UTC+7";

export const daysAgo = (days) => addDays(todayIn(ZONE, new Date()), -days);

/** The row of a success, logged a second after its period ended; `columns` adds or overrides. */
export function logEntry(name, date, columns = {}) {
  const period = periodOf(columns.job_type ?? 1, date, ZONE);
  const [year, month, day] = date.split("-").map(Number);
  return {
    ...{ attempt_id: randomUUID(), run_id: randomUUID(), created_by: "daybook", year, month, day },
    ...{ job_name: name ?? "daybook", table_name: name, job_type: 1, kind: name && "export" },
    ...{ status: "success", operation_type: "EXPORT_CSV", error_level: "INFO", message: "exported" },
    input_date: date,
    period_start: period.startDate,
    period_end: period.endDate,
    start_utc: `${period.startUtc}Z`,
    end_utc: `${period.endUtc}Z`,
    started_at: new Date(Date.parse(`${period.endUtc}Z`) + 1000).toISOString(),
    ...columns,
  };
}

export const FAILED = {
  status: "failed",
  error_level: "ERROR",
  operation_type: "EXECUTE_SQL",
  message: "broke",
};
export const BLOCKED = { status: "skipped", error_level: "WARNING", error_code: "parent_failed" };
