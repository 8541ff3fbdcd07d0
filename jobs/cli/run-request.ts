import { messageOf } from "../../config/errors.ts";
import { isExport, jobName } from "../job-db/jobs.ts";
import { executeRun, type RunRequest } from "../run/execute-run.ts";
import type { Invocation } from "../run/invocation.ts";
import { withRun } from "../run/open-run.ts";
import { formatBytes, formatDuration } from "../support/format.ts";
import { EXIT, type ExitCode } from "./command.ts";
import { firstLine, print, printTable, shortPath } from "./output.ts";
import { showProgress } from "./progress.ts";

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
  const { plan, entries, stoppedBy } = await executeRun(request, invocation, options).finally(
    progress?.close,
  );

  const rows = entries.map(({ job_name, input_date, status, rows_inserted, bytes, ...entry }) => {
    const result = shortPath(entry.output_location) ?? settings.redact(firstLine(entry.message));
    const time = formatDuration(entry.execution_time_ms);
    return [job_name, input_date, status, rows_inserted, formatBytes(bytes), time, result];
  });
  if (rows.length > 0) printTable(["JOB", "DATE", "STATUS", "ROWS", "SIZE", "TIME", "OUTPUT"], rows);
  plan.remarks.forEach((remark) => print(remark));

  if (!stoppedBy) return entries.some(({ status }) => status === "failed") ? EXIT.failed : EXIT.ok;
  logger.error(
    `the run stopped, with ${plan.tasks.length - entries.length} job(s) not started: ${messageOf(stoppedBy)}`,
  );
  return EXIT.fatal;
}

async function printPlan(request: RunRequest, invocation: Invocation): Promise<ExitCode> {
  const { tasks, remarks, noJobs } = await withRun(invocation, (run) => request.plan(run));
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
