import { isNtz } from "../../export/formats/spark-csv.ts";
import { UsageError } from "../../../config/errors.ts";
import { UNITS } from "../../calendar/period.ts";
import { jobName } from "../../job-db/jobs.ts";
import type { Attempt } from "../../job-kind/job-kind.ts";
import { withUnloggedAttempt } from "../../job-kind/unlogged-attempt.ts";
import { previewJob, type Verdict } from "../../project/preview/preview-job.ts";
import { withRun } from "../../run/open-run.ts";
import { oneJob } from "../../run/select-jobs.ts";
import { formatCount } from "../../support/format.ts";
import { countOption, DATE, JOB } from "../arguments.ts";
import { defineCommand, EXIT, type ExitCode } from "../command.ts";
import { periodFor } from "../dates.ts";
import { plainText, print } from "../output.ts";
import { printRows } from "../print-rows.ts";

export default defineCommand({
  usage: "preview <job> [date]",
  summary: "Print a job's first rows and its checks' verdict, writing nothing",
  options: (parser) =>
    parser
      .positional("job", JOB)
      .positional("date", DATE)
      .option("limit", countOption("limit", "How many rows to show", 20, 100_000))
      .example("$0 preview revenue 2025-01-15", "While writing a report"),
  // A project without jobs gets no sample here, since that would write.
  run: (args, invocation) =>
    withRun({ ...invocation, onNoJobs: undefined }, (run) => {
      const job = oneJob(args.job, run.jobs);
      if (!job.jobType) throw new UsageError(`job ${job.id} has no valid job_type; set it to 1 to 5`);
      const period = periodFor(job.jobType, args.date, run);
      return withUnloggedAttempt({ job, period }, run, (attempt) =>
        printPreview(attempt, args.limit).finally(() => {
          for (const warning of attempt.notes.warnings) run.logger.warn(warning);
        }),
      );
    }),
});

async function printPreview(attempt: Attempt, limit: number): Promise<ExitCode> {
  const { job, period, run } = attempt;
  const { shown, hasMore, total, verdicts, columns, fileZone } = await previewJob(
    attempt,
    async (preview) => ({
      ...preview,
      ...(await printRows(preview, limit)),
    }),
  );

  const all = total === undefined ? "" : ` of ${formatCount(total)}`;
  const count = hasMore ? `The first ${formatCount(shown)}${all}` : formatCount(shown);
  const days =
    period.jobType === 1
      ? period.date
      : `the ${UNITS[period.jobType]} ${period.startDate} to ${period.endDate}`;
  print("");
  print(plainText(`${count} row(s) of ${jobName(job)} for ${days}. Nothing was written.`));
  if (fileZone && columns.some((column) => /^timestamp/i.test(column.type) && !isNtz(column)))
    print(`Timestamps above are UTC, unless they show another offset; the file has them in ${fileZone}.`);
  for (const verdict of verdicts) print(plainText(run.settings.redact(describe(verdict))));
  if (verdicts.length === 0) print("The job has no checks.");
  return verdicts.some(({ failure }) => failure?.severity === "error") ? EXIT.failed : EXIT.ok;
}

function describe({ check, failure }: Verdict): string {
  if (!failure) return `ok    check ${check}`;
  return `${failure.severity === "error" ? "FAIL" : "warn"}  check ${check}: ${failure.finding}`;
}
