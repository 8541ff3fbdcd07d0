import { messageOf, UsageError } from "../../../config/errors.ts";
import { type VerifiedDate, verifyTable } from "../../export/verify.ts";
import { isExport } from "../../job-db/jobs.ts";
import { withRun } from "../../run/open-run.ts";
import { jobsNamed } from "../../run/select-jobs.ts";
import { dateOption, ONLY, TABLES } from "../arguments.ts";
import { defineCommand, EXIT } from "../command.ts";
import { print, printTable } from "../output.ts";
import { verifyLake } from "../verify-lake.ts";

export default defineCommand({
  usage: "verify [table..]",
  summary: "Compare the store, the mirror and the log by checksum; or, with --lake, tables with a rebuild",
  options: (parser) =>
    parser
      .positional("table", TABLES)
      .option("lake", {
        type: "boolean",
        describe: "Compare the tables of load jobs with a rebuild",
        conflicts: ["only", "from", "to"],
      })
      .option("only", ONLY)
      .option("from", dateOption("The first date to read"))
      .option("to", dateOption("The last date to read"))
      .example("$0 verify --from 2025-01-01", "Read back every file since New Year")
      .example("$0 verify --lake gold.daily", "Find the days on which a table differs from its source"),
  run: ({ table = [], lake, only, from = "0", to = "9" }, invocation) =>
    withRun(invocation, async (run) => {
      if (lake) return verifyLake(table, run);
      if (table.length > 0)
        throw new UsageError("to verify a lake table, add --lake; to name an export, use --only");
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
