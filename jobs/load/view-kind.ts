import type { Session } from "../engine/engine.ts";
import { storedViews, storeView } from "../job-db/stored-views.ts";
import { bindChecks, enforceChecks } from "../job-kind/checks/enforce-checks.ts";
import { RESULT } from "../job-kind/checks/offending-rows.ts";
import { atStep, type Attempt, type JobKind, type Outcome } from "../job-kind/job-kind.ts";
import { jobSignal } from "../job-kind/job-signal.ts";
import { loadFlagsOf } from "../job-kind/load-flags.ts";
import { readsOfJob } from "../job-kind/open-session.ts";
import { prepareJob, withoutFallback } from "../job-kind/prepare-job.ts";
import { renderJob } from "../job-kind/render-job.ts";
import { refuseRepeatedNames } from "../sql/probe.ts";
import { quotePath } from "../sql/quote.ts";
import type { Reads } from "../sql/reads.ts";
import { type Script, splitScript } from "../sql/script.ts";
import { type LakeName, lakeNameOf } from "../table-writer/lake-name.ts";
import { lockTable } from "../table-writer/lake-table.ts";
import { columnsOf } from "../table-writer/read-table.ts";
import { changeFile } from "../table-writer/targets/duckdb-file.ts";
import { viewOptions } from "./load-options.ts";

export default {
  plan(job, _period, settings) {
    viewOptions(job.options);
    return lakeNameOf(job, settings).id;
  },

  run: (attempt) => atStep("LOAD_TABLE", () => defineView(attempt)),

  render: (attempt) => renderJob(attempt, viewOptions(attempt.job.options)),

  async validate(attempt) {
    const { name, view, checks, session, dialect, query } = await bindView(attempt);
    (await storedViews(attempt.run.database)).set(name.id, view);
    await bindChecks(checks, query.sql, { session, dialect, columns: query.columns });
    return query;
  },
} satisfies JobKind;

async function defineView(attempt: Attempt): Promise<Outcome> {
  const { job, run, resources } = attempt;
  if (loadFlagsOf(attempt).delete)
    throw new Error("a view has no rows to delete; name the table that it reads");
  resources.add(await lockTable(lakeNameOf(job, run.settings), attempt));
  const { name, view, reads, checks, session, dialect, query } = await bindView(attempt);
  if (checks.length > 0) {
    await session.rows(`CREATE OR REPLACE TEMPORARY VIEW ${RESULT} AS ${query.sql}`);
    await enforceChecks(checks, { session, dialect, columns: query.columns }, attempt);
  }

  const before = (await storedViews(run.database)).get(name.id);
  const operation = "LOAD_TABLE";
  if (before?.sql === view.sql && before.dialect === view.dialect)
    return { status: "skipped", operation, code: "no_new_data", message: "the view is up to date" };
  await storeView(run.database, name.id, view);
  if (name.file && dialect === "duckdb") await copyIntoFile(name, view, reads, session, attempt);
  return { status: "success", operation, message: `defined the view ${name.id}`, location: name.id };
}

async function bindView(attempt: Attempt) {
  const { job, run } = attempt;
  const name = lakeNameOf(job, run.settings);
  const options = { ...viewOptions(job.options), engine: name.engine };
  const { sql, dialect, source } = await renderJob(attempt, options);
  const { setUp, query } = splitScript(sql, dialect);
  if (setUp.length > 0)
    throw new Error(
      "a view is one query; turn the statements before it into WITH clauses, or make the job a load",
    );

  const view = { sql: query.sql, dialect };
  const views = await storedViews(run.database);
  const reads = await readsOfJob(view, run, [name.id]);
  if (reads.tables.some(({ parts }) => parts.join(".").toLowerCase() === name.id))
    throw new Error(`the view ${name.id} would read itself; give it another name than its source`);

  const { signal } = jobSignal(attempt, options.timeout_seconds);
  const prepared = await withoutFallback(attempt, "the job is a view", () =>
    prepareJob(attempt, options, { sql, dialect, source }, signal),
  );
  refuseRepeatedNames(prepared.query.columns);
  if (!views.has(name.id) && (await columnsOf(name, prepared.session))) {
    throw new Error(
      `${name.id} exists already, and a view would hide it; rename the job, or run "daybook reset ${name.namespace}.${name.table} --drop"`,
    );
  }
  return { ...prepared, name, view, reads, checks: options.checks };
}

/** Other programs that open the file see the view too, provided that it reads only the file's tables. */
async function copyIntoFile(name: LakeName, view: Script, reads: Reads, session: Session, { run }: Attempt) {
  const { tables, files, views, isComplete } = reads;
  const isInFile = tables.every(({ parts }) => parts[0]?.toLowerCase() === name.catalog);
  const fits = view.dialect === "duckdb" && isComplete && isInFile && files.length + views.length === 0;
  const path = quotePath([name.catalog, name.namespace, name.table]);
  const statements = [
    `CREATE SCHEMA IF NOT EXISTS ${quotePath([name.catalog, name.namespace])}`,
    fits ? `CREATE OR REPLACE VIEW ${path} AS ${view.sql}` : `DROP VIEW IF EXISTS ${path}`,
  ];
  await changeFile(name, statements, session, run.database);
}
