import { storesRows } from "../../run/kinds.ts";
import { withRun } from "../../run/open-run.ts";
import { lakeJobs, pipelineOf } from "../../run/select-jobs.ts";
import { lakeNameOf } from "../../table-writer/lake-name.ts";
import { resetTable } from "../../table-writer/maintain.ts";
import { TABLES, YES } from "../arguments.ts";
import { defineCommand, EXIT } from "../command.ts";
import { forEachTable } from "../for-each-table.ts";
import { confirm, print } from "../output.ts";

export default defineCommand({
  usage: "reset [table..]",
  summary: "Empty lake tables and forget their progress; with no table, those of all active jobs",
  options: (parser) =>
    parser
      .positional("table", TABLES)
      .option("pipeline", { type: "boolean", describe: "Also all that depends_on links to them" })
      .option("drop", { type: "boolean", describe: "Drop the tables and views altogether" })
      .option("yes", YES)
      .example("$0 reset gold.daily --pipeline", "Start a pipeline afresh"),
  run: ({ table = [], pipeline, drop, yes }, invocation) =>
    withRun(invocation, async (run) => {
      const named = lakeJobs(table, run.jobs);
      const jobs = (pipeline ? pipelineOf(named, lakeJobs([], run.jobs)) : named).filter(
        (job) => drop || storesRows(job),
      );
      if (jobs.length === 0) {
        print("There is no table to reset.");
        return EXIT.ok;
      }
      const names = jobs.map((job) => lakeNameOf(job, run.settings).id).join(", ");
      if (
        !yes &&
        !(await confirm(`this would ${drop ? "drop" : "delete every row of"} ${names}`, run.signal))
      ) {
        print("Nothing was changed.");
        return EXIT.failed;
      }
      return forEachTable(jobs, run, (attempt) => resetTable(attempt, drop ? "drop" : "empty"));
    }),
});
