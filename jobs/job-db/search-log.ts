import type { Database } from "./database.ts";
import type { LogEntry } from "./log-entry.ts";

export interface LogFilter {
  table?: string;
  jobType?: number;
  status?: string;
  level?: string;
  runId?: string;
  /** Bounds on the input date, both inclusive. */
  from?: string;
  to?: string;
  limit: number;
}

/** Any column may be NULL in a row from the runner that Daybook replaced. */
export type LogRow = { [Column in keyof LogEntry]-?: LogEntry[Column] | null } & {
  id: number;
  created_at: string;
};

/** The latest rows that match, oldest first. */
export async function searchLog(database: Database, filter: LogFilter): Promise<LogRow[]> {
  const inputDate = "year::int * 10000 + month::int * 100 + day::int";
  const conditions: [string, unknown][] = [
    ["table_name = ?", filter.table],
    ["job_type::text = ?", filter.jobType?.toString()],
    ["status = ?", filter.status],
    ["error_level::text = ?", filter.level],
    ["starts_with(run_id::text, ?)", filter.runId],
    [`${inputDate} >= ?`, filter.from && Number(filter.from.replaceAll("-", ""))],
    [`${inputDate} <= ?`, filter.to && Number(filter.to.replaceAll("-", ""))],
  ];
  const used = conditions.filter(([, value]) => value !== undefined);
  const where = used.map(([condition], index) => condition.replace("?", () => `$${index + 2}`));
  const rows = await database.query<{ row: LogRow }>(
    `SELECT to_json(log) AS row FROM etl_job_log log WHERE ${["true", ...where].join(" AND ")} ORDER BY id DESC LIMIT $1`,
    [filter.limit, ...used.map(([, value]) => value)],
  );
  return rows.map(({ row }) => row).reverse();
}
