import { UNITS } from "../../calendar/period.ts";
import { causeOf, type Failure, type JobStatus, receiverOf, type Unsent } from "../../job-db/job-status.ts";
import { fillsLake, isExport } from "../../job-db/jobs.ts";
import { headline, readStatusReport, type StatusReport } from "../../job-db/status-report.ts";
import { withDatabase } from "../../run/open-run.ts";
import { formatDuration, formatTime, shellWord } from "../../support/format.ts";
import { JSON_FLAG } from "../arguments.ts";
import { defineCommand, EXIT } from "../command.ts";
import { firstLine, print, printJson, printTable } from "../output.ts";

const UNSENT_SHOWN = 20;

export default defineCommand({
  usage: "status",
  summary:
    "Show each job's state, recent failures, and stale, missed and unsent periods; exit 1 if any needs attention",
  options: (parser) => parser.option("json", JSON_FLAG).example("$0 status", "How did the night go?"),
  async run(args, invocation) {
    const { settings, now } = invocation;
    const report = await withDatabase(invocation, (database) => readStatusReport(database, settings, now));
    if (args.json) printJson(report);
    else printReport(report, settings.zone);
    return report.healthy ? EXIT.ok : EXIT.failed;
  },
});

function printReport(report: StatusReport, zone: string): void {
  const section = (title: string, headings: string[], rows: Parameters<typeof printTable>[1]) => {
    if (rows.length === 0) return;
    print(title);
    printTable(headings, rows);
    print("");
  };
  const header = ["JOB", "TYPE", "STATE", "DATE", "LAST", "ROWS", "USUAL", "TIME", "USUAL"];
  section("Jobs", header, report.jobs.map(jobRow));
  section(
    `Recent failures${report.more_failures > 0 ? ` (${report.more_failures} more in view_etl_job_failure)` : ""}`,
    ["STARTED", "JOB", "DATE", "NOW", "STEP", "MESSAGE"],
    report.failures.map((failure) => failureRow(failure, zone)),
  );
  const { unsent } = report;
  section(
    `Not sent${unsent.length > UNSENT_SHOWN ? ` (${unsent.length - UNSENT_SHOWN} more in view_etl_job_unsent)` : ""}`,
    ["JOB", "DATE", "TO", "TO SEND IT", "WHY"],
    unsent.slice(0, UNSENT_SHOWN).map(unsentRow),
  );
  section(
    "Stale periods",
    ["JOB", "DATE", "WHY", "TO MEND IT"],
    report.stale.map((period) => [period.job_name, period.input_date, causeOf(period), period.command]),
  );
  section(
    "Late data may go unseen here; --restate runs these again and compares",
    ["JOB", "WHY"],
    report.jobs.flatMap(({ job_name, unwatched }) => (unwatched ? [[job_name, `it ${unwatched}`]] : [])),
  );
  section("Missed periods", ["JOB", "MISSED", "FROM", "TO", "TO FILL THEM"], missedRows(report));
  if (report.jobs.some(({ state }) => state === "invalid"))
    print("A job whose job_type is not 1 to 5 never runs; correct it in etl_job.");
  if (report.rows_on_disk > 0)
    print(`${report.rows_on_disk} log row(s) wait on disk; the next run writes them to etl_job_log.`);
  print(`${headline(report)}.`);
}

function jobRow(job: JobStatus) {
  return [
    job.job_name,
    [job.job_type && UNITS[job.job_type], fillsLake(job) && job.kind].filter(Boolean).join(" "),
    job.state,
    job.input_date,
    job.last_outcome ?? "never run",
    job.rows_inserted,
    job.usual_rows,
    formatDuration(job.execution_time_ms),
    formatDuration(job.usual_time_ms),
  ];
}

function failureRow(failure: Failure, zone: string) {
  return [
    formatTime(failure.started_at, zone),
    failure.kind ? failure.job_name : "(the run)",
    failure.input_date,
    failure.is_open ? failure.outcome : failure.mended_at ? "mended" : "inactive",
    failure.operation_type,
    firstLine(failure.message),
  ];
}

function unsentRow(unsent: Unsent) {
  return [unsent.job_name, unsent.input_date, receiverOf(unsent), unsent.command, unsent.problem];
}

function missedRows({ jobs, missed }: StatusReport) {
  return jobs
    .filter((job) => job.missed_periods > 0)
    .map((job) => {
      const { job_id, job_name, job_type } = job;
      const own = missed.filter((period) => period.job_id === job_id);
      const [from, to] = [own[0]?.period_start, own.at(-1)?.period_end];
      const command = isExport(job) ? `backfill ${job_type} --from ${from} --to ${to}` : job_type;
      return [job_name, own.length, from, to, `daybook ${command} --only ${shellWord(job_name)}`];
    });
}
