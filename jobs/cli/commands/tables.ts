import { didYouMean } from "../../../config/suggest.ts";
import type { RunContext } from "../../job-kind/job-kind.ts";
import { describeTable, type ListedTable, listTables, matching } from "../../project/browse-tables.ts";
import { withRun } from "../../run/open-run.ts";
import { defineCommand, EXIT } from "../command.ts";
import { print, printJson, printTable } from "../output.ts";

export default defineCommand({
  usage: "tables [pattern]",
  summary: "List the catalogs' tables, or show one table's columns and partitioning",
  options: (parser) =>
    parser
      .positional("pattern", {
        type: "string",
        describe: "A table's name or a part of it; * stands for any text",
      })
      .option("json", { type: "boolean", describe: "Print JSON" })
      .example("$0 tables", "All tables")
      .example("$0 tables 'ice.gold.*'", "Those of one namespace")
      .example("$0 tables lake.sample.stations", "Its columns and partitioning"),
  run: ({ pattern = "", json = false }, invocation) =>
    withRun(invocation, async (run) => {
      const { tables, problems } = await listTables(pattern, run);
      for (const problem of problems) run.logger.error(problem);
      const { found, isNamed } = matching(pattern, tables);
      if (found.length === 0 && problems.length > 0) return EXIT.failed;
      if (found.length === 0 && pattern) {
        const names = tables.map(({ name, table }) => (pattern.includes(".") ? name : table));
        const hint = didYouMean(pattern, new Set(names)) || '; "daybook tables" lists them all';
        throw new Error(`no table matches "${pattern}"${hint}`);
      }
      const [only, ...others] = found;
      if (only && others.length === 0 && isNamed) await printDetails(only, json, run);
      else printList(found, json);
      return problems.length > 0 ? EXIT.failed : EXIT.ok;
    }),
});

function printList(tables: ListedTable[], json: boolean): void {
  if (json)
    return printJson(tables.map(({ name, type, shortName }) => ({ name, type, short_name: shortName })));
  if (tables.length === 0) return print("No tables yet. Load one, or set CATALOG_<NAME>_TYPE and its _URI.");
  const hasShortNames = tables.some(({ shortName }) => shortName);
  printTable(
    ["table", "type", ...(hasShortNames ? ["short name"] : [])],
    tables.map(({ name, type, shortName }) => [name, type, shortName]),
  );
}

async function printDetails(table: ListedTable, json: boolean, run: RunContext): Promise<void> {
  const { name, type, shortName } = table;
  const { columns, partitioning } = await describeTable(table, run);
  if (json) return printJson({ name, type, short_name: shortName, columns, partitioning });
  print(`${name} (${type})${shortName ? `, or ${shortName} for short` : ""}\n`);
  printTable(
    ["column", "type"],
    columns.map((column) => [column.name, column.type]),
  );
  if (partitioning)
    print(partitioning.length > 0 ? `\nPartitioned by ${partitioning.join(", ")}` : "\nNot partitioned");
}
