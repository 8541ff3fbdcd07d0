import { messageOf } from "../../../config/errors.ts";
import { type VerifiedDate, verifyTable } from "../../export/verify.ts";
import { isExport } from "../../job-db/jobs.ts";
import { withRun } from "../../run/open-run.ts";
import { jobsNamed } from "../../run/select-jobs.ts";
import { dateOption, ONLY } from "../arguments.ts";
import { defineCommand, EXIT } from "../command.ts";
import { print, printTable } from "../output.ts";

export default defineCommand({
  usage: "verify",
  summary: "Compare the store, the mirror and the log by checksum",
  options: (parser) =>
    parser
      .option("only", ONLY)
      .option("from", dateOption("The first date to read"))
      .option("to", dateOption("The last date to read"))
      .example("$0 verify --from 2025-01-01", "Read back every file since New Year"),
  run: ({ only, from = "0", to = "9" }, invocation) =>
    withRun(invocation, async (run) => {
      const exports = run.jobs.filter(isExport);
      const jobs = only ? jobsNamed(only, exports, "export") : exports.filter(({ isActive }) => isActive);
      const verdicts: VerifiedDate[] = [];
      for (const job of new Map(jobs.map((each) => [each.tableName, each])).values()) {
        try {
          verdicts.push(...(await verifyTable(job, (date) => date >= from && date <= to, run)));
        } catch (error) {
          run.signal.throwIfAborted();
          const problem = run.settings.redact(messageOf(error));
          verdicts.push({ table: job.tableName, date: "", problems: [problem] });
        }
      }
      const bad = verdicts.filter(({ problems }) => problems.length > 0);
      const rows = bad.map(({ table, date, problems }) => [table, date, problems.join("; ")]);
      if (rows.length > 0) printTable(["JOB", "DATE", "PROBLEM"], rows);
      print(`${verdicts.length} date(s) verified, ${bad.length} with problems.`);
      if (bad.length === 0) return EXIT.ok;
      print("To publish a date again: daybook <job_type> <date> --only <job>");
      return EXIT.failed;
    }),
});
