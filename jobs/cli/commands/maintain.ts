import { UsageError } from "../../../config/errors.ts";
import { storesRows } from "../../run/kinds.ts";
import { withRun } from "../../run/open-run.ts";
import { lakeJobs } from "../../run/select-jobs.ts";
import { maintainTable } from "../../table-writer/maintain.ts";
import { numberOption, TABLES } from "../arguments.ts";
import { defineCommand } from "../command.ts";
import { forEachTable } from "../for-each-table.ts";
import { print } from "../output.ts";

const KEEP_DAYS = 30;

export default defineCommand({
  usage: "maintain [table..]",
  summary: "Compact lake tables; with no table, all of them",
  options: (parser) =>
    parser
      .positional("table", TABLES)
      .option("expire-snapshots", { type: "boolean", describe: "Also remove old Iceberg snapshots" })
      .option("older-than-days", {
        ...numberOption(`Which snapshots are old; by default, ${KEEP_DAYS}`),
        implies: "expire-snapshots",
      })
      .option("remove-orphans", { type: "boolean", describe: "Also remove files that no snapshot uses" })
      .example("$0 maintain trips --expire-snapshots --remove-orphans", "A weekly clean-up"),
  run({ table = [], expireSnapshots, olderThanDays = KEEP_DAYS, removeOrphans }, invocation) {
    if (!Number.isInteger(olderThanDays) || olderThanDays < 0 || olderThanDays > 36_500)
      throw new UsageError("--older-than-days must be a whole number from 0 to 36500");
    const options = { expireAfterDays: expireSnapshots ? olderThanDays : undefined, removeOrphans };
    return withRun(invocation, (run) => {
      const jobs = lakeJobs(table, run.jobs).filter(storesRows);
      if (jobs.length === 0) print("There is no table to maintain.");
      return forEachTable(jobs, run, (attempt) => maintainTable(attempt, options));
    });
  },
});
