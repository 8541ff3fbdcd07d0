import { STATUSES } from "../../job-db/log-entry.ts";
import { type LogRow, searchLog } from "../../job-db/log-history.ts";
import { withDatabase } from "../../run/open-run.ts";
import { formatDuration } from "../../support/format.ts";
import { countOption, dateOption, JOB_TYPE, JSON_FLAG, textOption } from "../arguments.ts";
import { defineCommand, EXIT } from "../command.ts";
import { daysOf } from "../dates.ts";
import { firstLine, print, printJson, printTable } from "../output.ts";

export default defineCommand({
  usage: "logs",
  summary: "Show the latest rows of etl_job_log",
  options: (parser) =>
    parser
      .option("table", { alias: "job", type: "string", requiresArg: true, describe: "Of this table_name" })
      .option("job-type", { ...JOB_TYPE, requiresArg: true })
      .option("status", { choices: STATUSES, describe: "With this status" })
      .option("level", {
        choices: ["INFO", "WARNING", "ERROR"],
        coerce: (level: string) => level.toUpperCase(),
      })
      .option("run-id", textOption("Of this run; its first digits will do"))
      .option("date", {
        ...dateOption("For this input date, or those of a period such as 2025-01"),
        conflicts: ["from", "to"],
      })
      .option("from", dateOption("For this input date or later"))
      .option("to", dateOption("For this input date or earlier"))
      .option("limit", countOption("limit", "How many rows at most", 50, 100_000))
      .option("json", { ...JSON_FLAG, describe: "Print every column, as JSON" })
      .example("$0 logs --status failed --json", "Failures, with their stacks and SQL"),
  async run(args, invocation) {
    const days = args.date === undefined ? undefined : daysOf(args.date, invocation);
    const filter = { ...args, from: days?.first ?? args.from, to: days?.last ?? args.to };
    const rows = await withDatabase(invocation, (database) => searchLog(database, filter));
    if (args.json) printJson(rows);
    else if (rows.length === 0) print("No log rows match.");
    else
      printTable(
        ["LOGGED", "RUN", "JOB", "DATE", "STATUS", "STEP", "ROWS", "TIME", "MESSAGE"],
        rows.map(summary),
      );
    return EXIT.ok;
  },
});

function summary(row: LogRow) {
  const date =
    row.year && [row.year, row.month, row.day].map((part) => String(part).padStart(2, "0")).join("-");
  return [
    row.created_at?.replace("T", " ").replace(/\.\d+/, ""),
    row.run_id?.slice(0, 8),
    row.table_name || row.job_name,
    date,
    row.status ?? row.error_level,
    row.operation_type,
    row.rows_inserted,
    formatDuration(row.execution_time_ms),
    firstLine(row.message),
  ];
}
