import { jobName } from "../../job-db/jobs.ts";
import { warnOfMartTables } from "../../project/mart-tables.ts";
import { inputDate } from "../../run/invocation.ts";
import { withRun } from "../../run/open-run.ts";
import { validateJobs } from "../../run/validate-jobs.ts";
import { DATE, JOB_TYPE } from "../arguments.ts";
import { defineCommand, EXIT } from "../command.ts";
import { print } from "../output.ts";

export default defineCommand({
  usage: "check [job_type] [date]",
  summary: "Render and bind every active job without writing, and list all problems",
  options: (parser) =>
    parser
      .positional("job_type", JOB_TYPE)
      .positional("date", DATE)
      .example("$0 check", "After editing a template or a job"),
  async run(args, invocation) {
    const { settings } = invocation;
    const all = await withRun(invocation, async (run) => {
      const findings = await validateJobs(args.job_type, inputDate(args.date, run), run);
      await warnOfMartTables(findings, run);
      return findings;
    });
    const show = (label: string, text: string) =>
      print(`  ${label}: ${settings.redact(text).replaceAll("\n", "\n    ")}`);
    for (const warning of settings.warnings) print(`warning: ${warning}`);
    for (const { job, errors, warnings } of all) {
      print(`${errors.length > 0 ? "FAIL" : "ok  "} ${jobName(job)} (job ${job.id})`);
      for (const error of errors) show("error", error);
      for (const warning of warnings) show("warning", warning);
    }
    const failing = all.filter(({ errors }) => errors.length > 0).length;
    print(`${all.length} job(s) checked, ${failing} with errors.`);
    return failing > 0 ? EXIT.failed : EXIT.ok;
  },
});
