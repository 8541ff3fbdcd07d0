import { scheduledRun } from "../../run/requests.ts";
import { DATE, JOB_TYPE, planOptions } from "../arguments.ts";
import { defineCommand } from "../command.ts";
import { periodFor } from "../dates.ts";
import { runRequest } from "../run-request.ts";

export default defineCommand({
  usage: "run <job_type> [date]",
  summary: "Run the active jobs of a type for the period that holds a date",
  options: (parser) =>
    planOptions(parser)
      .positional("job_type", { ...JOB_TYPE, demandOption: true })
      .positional("date", DATE)
      .option("catch-up", {
        type: "boolean",
        describe: "First run the recent periods that were missed, empty or failed",
      })
      .example("$0 1 2025-01-15", "The daily reports of 15 January")
      .example("$0 month 2025-01", "The monthly reports of January")
      .example("$0 run month --only revenue", "One monthly report, for yesterday's month"),
  run(args, invocation) {
    const period = periodFor(args.job_type, args.date, invocation);
    return runRequest(scheduledRun(period, args), { ...args, withProgress: args.catchUp }, invocation);
  },
});
