import type { RunContext } from "../job-kind/job-kind.ts";
import { readsOfJob } from "../job-kind/open-session.ts";
import { mayReachSpark } from "../job-kind/prepare-job.ts";
import { typeOf } from "../sources/catalog-types.ts";
import { mayOpenFiles } from "../sql/reads.ts";
import type { Script } from "../sql/script.ts";
import type { ExportJobOptions } from "./export-options.ts";

/** Whether a job could open the file that the export before it is still publishing. In doubt, it could. */
export async function mayReadExports(script: Script, options: ExportJobOptions, run: RunContext) {
  // Any files can be a table of Spark's, and a check's SQL can name any.
  if (mayReachSpark(script, options, run.settings)) return true;
  if (options.checks.some(({ type }) => type === "sql")) return true;
  // The step that runs the script reports what is wrong with it.
  const reads = await readsOfJob(script, run).catch(() => undefined);
  if (!reads || mayOpenFiles(reads)) return true;

  // What looks like a table in a DuckDB file may be a view of files.
  const { catalogs } = run.engines.duckdb;
  const dimensions = reads.shortNames.length > 0 ? catalogs.dimensions.tables : [];
  const names = [
    ...reads.tables.map(({ parts }) => parts[0]),
    ...dimensions.map(({ source }) => source.catalog),
  ];
  return names.some((name = "") => {
    const catalog = catalogs.settingsOf(name);
    return !catalog || typeOf(catalog).tables === "duckdb";
  });
}
