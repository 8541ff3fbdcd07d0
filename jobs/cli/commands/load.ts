import { UsageError } from "../../../config/errors.ts";
import type { KeyValues } from "../../job-db/table-changes.ts";
import { type LoadFlags, STRATEGIES } from "../../job-kind/load-flags.ts";
import { loadRun } from "../../run/requests.ts";
import { countOption, listOption, numberOption, TABLES, textOption } from "../arguments.ts";
import { defineCommand } from "../command.ts";
import { instantFor } from "../dates.ts";
import { confirm } from "../output.ts";
import { runRequest } from "../run-request.ts";

export default defineCommand({
  usage: "load [table..]",
  summary: "Bring lake tables up to date, parents first; with no table, all of them",
  options: (parser) =>
    parser
      .positional("table", TABLES)
      .option("mode", {
        choices: ["incremental", "full"] as const,
        describe: "What is new (the default), or everything",
      })
      .option("start", textOption("Backfill from this date or time, in UTC"))
      .option("end", textOption("Backfill until this time; a date includes that day"))
      .option("load-strategy", { choices: STRATEGIES, describe: "In place of options.strategy" })
      .option("chunk-days", {
        ...numberOption("Commit this many days at a time; a rerun resumes"),
        coerce: countOption("chunk-days", "", 1, 36_500).coerce,
      })
      .option("key", { ...listOption("Only rows with column=value; may be repeated"), coerce: parseKeys })
      .option("delete", { type: "boolean", describe: "Remove the rows of --start to --end, or of --key" })
      .option("force", {
        type: "boolean",
        describe: "Load unchanged sources too, and delete rows that the source has lost",
      })
      .option("location-id", listOption("Ingest only this location; may be repeated"))
      .option("update-from-db", { type: "boolean", describe: "Ingest from each location's latest row on" })
      .option("yes", {
        type: "boolean",
        describe: "Do not ask before a long ingest, or a rebuild that loses history",
      })
      .option("dry-run", { type: "boolean", describe: "Print the plan, and run nothing" })
      .example("$0 load", "What is new, for every table")
      .example("$0 load trips --start 2025-01-01 --end 2025-01-31 --chunk-days 7", "Backfill January")
      .example("$0 load trips --mode full --load-strategy overwrite", "Rebuild a table"),
  run(args, invocation) {
    const { table: tables = [], mode, chunkDays, force, updateFromDb, yes } = args;
    const start = instantFor(args.start, "start", invocation);
    const end = instantFor(args.end, "end", invocation);
    if (start && end && start >= end) throw new UsageError("--start must be before --end");
    if (args.delete && (tables.length === 0 || !((start && end) || args.key) || mode || args.loadStrategy))
      throw new UsageError(
        "--delete needs a table, and --start with --end or else --key; it takes no --mode or --load-strategy",
      );
    const flags: LoadFlags = {
      ...{ mode, start, end, chunkDays, force, updateFromDb, yes },
      delete: args.delete,
      strategy: args.loadStrategy,
      only: args.key,
      locationIds: args.locationId,
    };
    const ask = (warning: string) => confirm(warning, invocation.signal);
    const withFlags = { ...invocation, load: { tables, flags, confirm: ask } };
    return runRequest(loadRun(tables, invocation), { dryRun: args.dryRun }, withFlags);
  },
});

function parseKeys(pairs: string[]): KeyValues {
  const keys = new Map<string, string[]>();
  for (const pair of pairs) {
    const [, column, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (!column || value === undefined) throw new UsageError(`--key must be column=value, not "${pair}"`);
    keys.set(column, [...(keys.get(column) ?? []), value]);
  }
  return Object.fromEntries(keys);
}
