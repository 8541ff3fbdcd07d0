import { fillsLake } from "../../job-db/jobs.ts";
import { type PastLoad, pastLoads } from "../../job-db/log-history.ts";
import { openSession } from "../../job-kind/open-session.ts";
import { storesRows } from "../../run/kinds.ts";
import { withRun, withTable } from "../../run/open-run.ts";
import { oneJob } from "../../run/select-jobs.ts";
import { formatDuration } from "../../support/format.ts";
import { lakeNameOf } from "../../table-writer/lake-name.ts";
import { type Snapshot, snapshotsOf } from "../../table-writer/read-table.ts";
import { countOption, JSON_FLAG, requiredText } from "../arguments.ts";
import { defineCommand, EXIT } from "../command.ts";
import { firstLine, print, printJson, printTable } from "../output.ts";

export default defineCommand({
  usage: "history <table>",
  summary: "List a lake table's loads and snapshots",
  options: (parser) =>
    parser
      .positional("table", requiredText("table or schema.table of a job"))
      .option("limit", countOption("limit", "How many of each at most", 20, 100_000))
      .option("json", JSON_FLAG)
      .example("$0 history gold.daily", ""),
  run: ({ table, limit, json }, invocation) =>
    withRun(invocation, async (run) => {
      const job = oneJob(table, run.jobs.filter(fillsLake));
      const name = lakeNameOf(job, run.settings);
      const loads = await pastLoads(run.database, job, limit);
      const snapshots = await withTable(job, run, async ({ resources }) => {
        if (!storesRows(job)) return [];
        const session = resources.add(await openSession(run, name.engine, run.signal));
        return (await snapshotsOf(name, session)).slice(-limit);
      });
      if (json) printJson({ table: name.id, loads, snapshots });
      else printHistory(name.id, loads, snapshots);
      return EXIT.ok;
    }),
});

function printHistory(table: string, loads: PastLoad[], snapshots: Snapshot[]): void {
  const rows = loads.map(({ started_at, run_id, status, rows, execution_time_ms: ms, message }) => {
    return [started_at, run_id.slice(0, 8), status, rows, formatDuration(ms), firstLine(message)];
  });
  if (rows.length === 0) print(`${table} has not been loaded yet.`);
  else printTable(["STARTED (UTC)", "RUN", "STATUS", "ROWS", "TIME", "MESSAGE"], rows);
  if (snapshots.length === 0) return;
  print("");
  printTable(
    ["COMMITTED (UTC)", "SNAPSHOT", "OPERATION"],
    snapshots.map(({ committed_at, id, operation }) => [committed_at, id, operation]),
  );
}
