// Some runners also wrote each report to a table, such as `ice.mart.revenue`. After a move, that table goes stale unnoticed.
import { messageOf } from "../../config/errors.ts";
import { fillsLake, isExport, type Job } from "../job-db/jobs.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { isRecord } from "../job-kind/options.ts";
import type { Findings } from "../run/validate-jobs.ts";
import { sameName } from "../sql/quote.ts";
import { formatSeconds } from "../support/format.ts";
import { type ListedTable, listTables } from "./browse-tables.ts";

/** `mart`, and also `data_mart`, `mart_sales` or `marts`. */
const MART = /(^|[_-]|data)marts?($|[_-])/i;

const PATIENCE_MS = 10_000;

/** Adds a warning to each export that has a namesake in a mart, unless a job fills that. */
export async function warnOfMartTables(all: Findings[], run: RunContext): Promise<void> {
  const exports = all.filter(({ job }) => isExport(job));
  if (exports.length === 0) return;
  for (const { name: catalog } of run.settings.catalogs) {
    const { tables, problems } = await listPatiently(catalog, run);
    for (const problem of problems)
      run.logger.warn(`cannot tell whether catalog "${catalog}" has mart tables: ${problem}`);
    const unfilled = tables.filter(
      (table) =>
        MART.test(table.namespace) && table.type !== "view" && !run.jobs.some((job) => fills(job, table)),
    );
    for (const { job, warnings } of exports)
      for (const { name } of unfilled.filter(({ table }) => sameName(table, job.tableName)))
        warnings.push(
          `the table ${name} exists, and Daybook will not fill it, since an export writes only files; ` +
            "if the old runner filled it and it is still read, add a load job for it (docs/migration.md)",
        );
  }
}

/** Someone is waiting for `check`, and a catalog that no job reads may be out of reach. */
async function listPatiently(catalog: string, run: RunContext) {
  const timeout = AbortSignal.timeout(PATIENCE_MS);
  try {
    return await listTables(`${catalog}.`, { ...run, signal: AbortSignal.any([run.signal, timeout]) });
  } catch (error) {
    run.signal.throwIfAborted();
    return {
      tables: [],
      problems: [timeout.aborted ? `no answer in ${formatSeconds(PATIENCE_MS)}` : messageOf(error)],
    };
  }
}

function fills(job: Job, { name }: ListedTable): boolean {
  const catalog =
    isRecord(job.options) && typeof job.options.catalog === "string" ? job.options.catalog : "lake";
  return job.isActive && fillsLake(job) && sameName(name, `${catalog}.${job.schemaName}.${job.tableName}`);
}
