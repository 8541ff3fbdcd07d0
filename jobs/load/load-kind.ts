import { atStep, type Attempt, type JobKind } from "../job-kind/job-kind.ts";
import { jobSignal } from "../job-kind/job-signal.ts";
import { loadFlagsOf } from "../job-kind/load-flags.ts";
import { prepareJob, readOnlyScript, withoutFallback, withSparkFallback } from "../job-kind/prepare-job.ts";
import { deleteRange } from "../table-writer/delete-range.ts";
import { namedForTable } from "../table-writer/held-names.ts";
import { writableNameOf } from "../table-writer/lake-name.ts";
import { validateWrite } from "../table-writer/lake-table.ts";
import { maintainAfter } from "../table-writer/maintain.ts";
import { analyzeTemplate } from "./analyze-template.ts";
import { loadOptions } from "./load-options.ts";
import { loadTable } from "./load-table.ts";
import { writeRequestOf } from "./load.ts";
import { renderSlice } from "./render-load.ts";

export default {
  plan(job, _period, settings) {
    loadOptions(job.options);
    return writableNameOf(job, settings).id;
  },

  run: (attempt) => withLoadFallback(attempt, (own) => atStep("LOAD_TABLE", () => runLoad(own))),

  render: renderForPeriod,

  validate: (attempt) => withLoadFallback(attempt, bindLoad),
} satisfies JobKind;

/** Spark fills the table itself, so it cannot take over one in a DuckDB file. Chunks that are committed stay. */
export function withLoadFallback<T>(attempt: Attempt, work: (attempt: Attempt) => Promise<T>): Promise<T> {
  const { job, run } = attempt;
  const { file, catalog } = writableNameOf(job, run.settings);
  if (!file) return withSparkFallback(attempt, loadOptions(job.options), work);
  const reason = `the catalog "${catalog}" is a DuckDB file, which Spark cannot write`;
  return withoutFallback(attempt, reason, () => work(attempt)).catch((error: unknown) => {
    // `options.engine` alone would be refused.
    if (error instanceof Error)
      error.message = error.message.replace(
        /(set) (options\.engine = "spark") to run this job on Spark/i,
        "$1 both options.catalog to one of Spark's Iceberg catalogs and $2, which builds the table there instead of in the DuckDB file",
      );
    throw error;
  });
}

async function runLoad(attempt: Attempt) {
  const { time_column: timeColumn, time_zone: timeZone, keys } = loadOptions(attempt.job.options);
  const isDeletion = loadFlagsOf(attempt).delete;
  return maintainAfter(
    await (isDeletion ? deleteRange({ timeColumn, timeZone, keys }, attempt) : loadTable(attempt)),
    attempt,
  );
}

async function bindLoad(attempt: Attempt) {
  const name = writableNameOf(attempt.job, attempt.run.settings);
  const options = { ...loadOptions(attempt.job.options), engine: name.engine };
  const analysis = await analyzeTemplate(options, attempt);
  const script = await readOnlyScript(await renderForPeriod(attempt), options, attempt);
  const { signal } = jobSignal(attempt, options.timeout_seconds);
  const { session, query: bound } = await prepareJob(attempt, options, script, signal);
  const query = await atStep("EXECUTE_SQL", () => namedForTable(bound, script, name, session));
  const request = writeRequestOf({ options, analysis, flags: {}, mode: "incremental" });
  await atStep("LOAD_TABLE", () => validateWrite(query, session, request, attempt));
  return query;
}

/** For `render` and `check`: uses the period as the range, since the real one depends on the table. */
function renderForPeriod(attempt: Attempt) {
  const { startUtc: start, endUtc: end } = attempt.period;
  return renderSlice({ start, end }, loadOptions(attempt.job.options), attempt);
}
