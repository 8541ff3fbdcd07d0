import { backfillRun } from "../../run/requests.ts";
import { dateOption, JOB_TYPE, planOptions } from "../arguments.ts";
import { defineCommand } from "../command.ts";
import { runRequest } from "../run-request.ts";

export default defineCommand({
  usage: "backfill <job_type>",
  summary: "Export each period in a range of dates; run it again to resume",
  options: (parser) =>
    planOptions(parser)
      .positional("job_type", { ...JOB_TYPE, demandOption: true })
      .option("from", { ...dateOption("The first date"), demandOption: true })
      .option("to", { ...dateOption("The last date"), demandOption: true })
      .option("force", { type: "boolean", describe: "Also run the periods that have succeeded" })
      .option("deliver", {
        type: "boolean",
        describe: "Also send the files to the destinations of options.deliver",
      })
      .option("resend", {
        type: "string",
        array: true,
        describe: "Deliver, and send to these destinations also the files that they have had",
      })
      .example("$0 backfill 1 --from 2025-01-01 --to 2025-01-31", "Every day of January")
      .example("$0 backfill month --from 2024 --to 2025-Q1", "Fifteen months"),
  run(args, invocation) {
    const request = backfillRun(args.job_type, args, invocation.settings.zone);
    return runRequest(request, { ...args, withProgress: true }, invocation);
  },
});
