import type { Dialect } from "../../../config/compat.ts";
import { recentRowCounts } from "../../job-db/log-history.ts";
import type { Column, SqlProbe } from "../../sql/probe.ts";
import { atStep, type Attempt } from "../job-kind.ts";
import type { Check } from "./check-options.ts";
import { offendingRows, RESULT, type RowCheck } from "./offending-rows.ts";

/** A session in which the rows to check are the table `result`. */
export interface Checked {
  session: SqlProbe;
  dialect: Dialect;
  columns: Column[];
}

/** Runs every check. Failed warnings are noted; failed errors end the job, all in one message. */
export function enforceChecks(checks: Check[], rows: Checked, attempt: Attempt): Promise<void> {
  return atStep("CHECK_DATA", async () => {
    const total = await count(`SELECT 1 FROM ${RESULT}`, rows);
    const errors: string[] = [];
    for (const check of checks) {
      const finding = await findingOf(check, total, rows, attempt);
      const list = check.severity === "error" ? errors : attempt.notes.warnings;
      if (finding) list.push(`check ${check.name ?? check.type} failed: ${finding}`);
    }
    if (errors.length === 0) return;
    const remedy = `None of the ${total} row(s) were published; correct the data, or the job's options.checks`;
    throw Object.assign(new Error([...errors, remedy].join("\n")), { code: "CHECK_FAILED" });
  });
}

/** Binds each check's SQL against a query, without reading a row. */
export function bindChecks(
  checks: Check[],
  query: string,
  { session, dialect, columns }: Checked,
): Promise<void> {
  return atStep("CHECK_DATA", async () => {
    for (const check of checks.filter(isRowCheck)) {
      const { sql } = offendingRows(check, columns, dialect);
      await session.columns(`WITH ${RESULT} AS (${query}\n) SELECT count(*) FROM (${sql}) offending`);
    }
  });
}

async function findingOf(
  check: Check,
  total: number,
  rows: Checked,
  attempt: Attempt,
): Promise<string | false> {
  if (isRowCheck(check)) {
    const { sql, are } = offendingRows(check, rows.columns, rows.dialect);
    const offending = await count(sql, rows);
    return offending > 0 && `${offending} ${are}`;
  }
  if (check.type === "row_count") {
    const { min = 0, max = Infinity } = check;
    return total < min
      ? `${total} row(s), fewer than ${min}`
      : total > max && `${total} row(s), more than ${max}`;
  }
  const { run, job, period } = attempt;
  const recent = await recentRowCounts(run.database, job, period.startDate, check.runs);
  const usual = median(recent);
  if (total * 100 >= usual * (100 - check.max_percent)) return false;
  const drop = (100 * (1 - total / usual)).toFixed(1);
  return `${total} row(s), ${drop}% below the median of ${usual} in the last ${recent.length} period(s); the limit is ${check.max_percent}%`;
}

function isRowCheck(check: Check): check is RowCheck {
  return check.type !== "row_count" && check.type !== "row_drop";
}

async function count(query: string, { session }: Checked): Promise<number> {
  return Number((await session.rows(`SELECT count(*) FROM (${query}) offending`))[0]?.[0]);
}

/** Zero for no values, so a job's first run passes. */
function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? 0) + (sorted[sorted.length >> 1] ?? 0)) / 2;
}
