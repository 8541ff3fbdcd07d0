import { messageOf } from "../../config/errors.ts";
import { describeStale } from "../job-db/job-status.ts";
import { isExport, jobName } from "../job-db/jobs.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { executeRun, type RunPlan, type RunRequest } from "../run/execute-run.ts";
import type { Invocation } from "../run/invocation.ts";
import { withRun } from "../run/open-run.ts";
import { knownRestatements } from "../run/review.ts";
import { foresee } from "../run/validate-jobs.ts";
import { formatBytes, formatDuration } from "../support/format.ts";
import { EXIT, type ExitCode } from "./command.ts";
import { firstLine, print, printTable, shortPath } from "./output.ts";
import { showProgress } from "./progress.ts";

const STALE_SHOWN = 20;

export interface RequestFlags {
  dryRun?: boolean;
  parallel?: number;
  withProgress?: boolean;
}

/** Runs a request and prints its results. With `--dry-run`, prints only the plan. */
export async function runRequest(
  request: RunRequest,
  flags: RequestFlags,
  invocation: Invocation,
): Promise<ExitCode> {
  if (flags.dryRun) return printPlan(request, invocation);
  const { id, logger, settings } = invocation;
  print(`RUN_ID=${id}`);
  const progress = flags.withProgress ? await showProgress(logger) : undefined;
  const options = { parallel: flags.parallel, onProgress: progress?.update };
  const { plan, entries, stoppedBy, stale } = await executeRun(request, invocation, options).finally(
    progress?.close,
  );

  const rows = entries.map(({ job_name, input_date, status, rows_inserted, bytes, ...entry }) => {
    const place =
      status !== "success" || entry.details?.is_untouched ? undefined : shortPath(entry.output_location);
    const result = place ?? settings.redact(firstLine(entry.message));
    const time = formatDuration(entry.execution_time_ms);
    return [job_name, input_date, status, rows_inserted, formatBytes(bytes), time, result];
  });
  if (rows.length > 0) printTable(["JOB", "DATE", "STATUS", "ROWS", "SIZE", "TIME", "OUTPUT"], rows);
  plan.remarks.forEach((remark) => print(remark));
  for (const period of stale.slice(0, STALE_SHOWN)) logger.warn(describeStale(period));
  if (stale.length > STALE_SHOWN)
    logger.warn(`${stale.length - STALE_SHOWN} more period(s) are stale; "daybook status" lists them`);

  if (!stoppedBy) return entries.some(({ status }) => status === "failed") ? EXIT.failed : EXIT.ok;
  logger.error(
    `the run stopped, with ${plan.tasks.length - entries.length} job(s) not started: ${messageOf(stoppedBy)}`,
  );
  return EXIT.fatal;
}

async function printPlan(request: RunRequest, invocation: Invocation): Promise<ExitCode> {
  const { tasks, remarks, noJobs } = await withRun(invocation, (run) =>
    preview(request, { ...run, restates: request.restates }),
  );
  const rows = tasks.map(({ job, period, output, problem }) => [
    jobName(job),
    period.date,
    isExport(job) ? `${period.startUtc} to ${period.endUtc}` : "",
    job.sqlPath,
    problem ? `would fail: ${problem}` : shortPath(output),
  ]);
  if (noJobs) print(noJobs);
  else printTable(["JOB", "DATE", "PERIOD (UTC)", "TEMPLATE", "OUTPUT"], rows);
  remarks.forEach((remark) => print(remark));
  return tasks.some(({ problem }) => problem) ? EXIT.failed : EXIT.ok;
}

/** The plan, with the restatements that are known to be due, and with warnings of what would be deleted. */
async function preview(request: RunRequest, run: RunContext): Promise<RunPlan> {
  const plan = await request.plan(run);
  const { tasks, remarks, review } = plan;
  for (const task of request.prunes ? tasks : []) {
    if (task.problem || task.period !== request.period) continue;
    for (const warning of await foresee(task, run)) remarks.push(`${jobName(task.job)}: ${warning}`);
  }
  if (review) tasks.push(...(await knownRestatements(review, tasks, run)));
  if (request.restates) remarks.push("the run will also restate any period that it finds to have changed");
  return plan;
}
