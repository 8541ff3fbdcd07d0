import { createReadStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { DIALECTS } from "../../../config/compat.ts";
import { ignoring } from "../../../config/errors.ts";
import type { BoundQuery } from "../../engine/engine.ts";
import { exportOptions } from "../../export/export-options.ts";
import type { RunContext } from "../../job-kind/job-kind.ts";
import { openSession } from "../../job-kind/open-session.ts";
import { dialectOf } from "../../job-kind/render-job.ts";
import { withRun } from "../../run/open-run.ts";
import { countOption, requiredText } from "../arguments.ts";
import { defineCommand, EXIT } from "../command.ts";
import { print } from "../output.ts";
import { printRows } from "../print-rows.ts";

export default defineCommand({
  usage: "query <sql>",
  summary: "Run SQL on the catalogs and print the result",
  options: (parser) =>
    parser
      .positional("sql", requiredText("A query, after any set-up statements"))
      .option("format", { choices: ["table", "csv", "jsonl"] as const, default: "table" as const })
      .option(
        "limit",
        countOption("limit", "How many rows a table shows; other formats give all", 100, 100_000),
      )
      .option("dialect", { choices: DIALECTS, describe: "By default, that of COMPAT" })
      .option("engine", { choices: DIALECTS, describe: "By default, ENGINE" })
      .example(`$0 query "SELECT * FROM lake.sample.stations"`, ""),
  run: (args, invocation) =>
    withRun(invocation, async (run) => {
      const name = args.engine ?? run.settings.engine;
      const { dialect } = await run.engines.get(name);
      const session = await openSession(run, name, run.signal);
      try {
        const query = await session.prepare({ sql: args.sql, dialect: dialectOf(args, run.settings) });
        if (args.format !== "table") await printFile(query, args.format, run);
        else if ((await printRows({ ...query, session, dialect }, args.limit)).hasMore)
          print(`(only the first ${args.limit} rows; see --limit and --format)`);
        return EXIT.ok;
      } finally {
        await session.close();
      }
    }),
});

async function printFile(query: BoundQuery, format: string, { stagingDir, settings }: RunContext) {
  const path = join(stagingDir, "result");
  await query.writeFile(path, exportOptions({ format }, settings).format);
  await pipeline(createReadStream(path), process.stdout, { end: false }).catch(ignoring("EPIPE"));
}
