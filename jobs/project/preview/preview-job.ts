// A job's rows and its checks' verdict, without publishing, loading or logging anything.
import type { Dialect } from "../../../config/compat.ts";
import { causesOf, codeOf, messageOf, UsageError } from "../../../config/errors.ts";
import type { Session } from "../../engine/engine.ts";
import { type ExportJobOptions, exportOptions } from "../../export/export-options.ts";
import { prepareReport } from "../../export/report-query.ts";
import { fillsLake, hasName, jobName } from "../../job-db/jobs.ts";
import type { Check } from "../../job-kind/checks/check-options.ts";
import { type Checked, enforceChecks } from "../../job-kind/checks/enforce-checks.ts";
import { RESULT } from "../../job-kind/checks/offending-rows.ts";
import { type Attempt, JobError } from "../../job-kind/job-kind.ts";
import { jobSignal } from "../../job-kind/job-signal.ts";
import type { TemplateOptions } from "../../job-kind/options.ts";
import { mayReachSpark, type Prepared, prepareJob, withSparkFallback } from "../../job-kind/prepare-job.ts";
import { withUnloggedAttempt } from "../../job-kind/unlogged-attempt.ts";
import { withLoadFallback } from "../../load/load-kind.ts";
import { loadOptions, viewOptions } from "../../load/load-options.ts";
import { importKind, type KINDS } from "../../run/kinds.ts";
import type { Column } from "../../sql/probe.ts";
import type { Script } from "../../sql/script.ts";
import { shellWord } from "../../support/format.ts";
import { readBatch, shapeOf } from "../../table-writer/batch.ts";
import type { Target } from "../../table-writer/target.ts";
import { refuseUnsafeRows } from "../../table-writer/unsafe-rows.ts";
import { harmlessScript } from "./harmless-script.ts";

export interface Preview {
  session: Session;
  dialect: Dialect;
  /** Gives the rows, in that session. */
  sql: string;
  columns: Column[];
  /** Known only if the checks needed all of them. */
  total?: number;
  verdicts: Verdict[];
  /** The zone in which the file would show timestamps. The preview does not apply it. */
  fileZone?: string;
}

export interface Verdict {
  check: string;
  /** Absent if it passed. */
  failure?: { severity: "error" | "warning"; finding: string };
}

/** Reads a preview's rows. That is part of the job, since DuckDB may still refuse a value. */
type Show<T> = (preview: Preview) => Promise<T>;

const PREVIEWS: Record<keyof typeof KINDS, <T>(attempt: Attempt, show: Show<T>) => Promise<T>> = {
  export: (attempt, show) =>
    withSparkFallback(attempt, exportOptions(attempt.job.options, attempt.run.settings), (own, options) =>
      previewExport(own, options).then(show),
    ),

  async view(attempt, show) {
    const options = viewOptions(attempt.job.options);
    // It refuses set-up statements, among other things.
    await withUnloggedAttempt(attempt, attempt.run, async (own) => (await importKind("view")).validate(own));
    return show(await checked(await prepare(options, attempt), options.checks, attempt));
  },

  load: (attempt, show) => withLoadFallback(attempt, (own) => previewLoad(own).then(show)),

  ingest() {
    throw new UsageError(
      'an ingest job has no query to preview; "daybook check" tries its files and options',
    );
  },
};

export async function previewJob<T>(attempt: Attempt, show: Show<T>): Promise<T> {
  const { job, period, run } = attempt;
  (await importKind(job.kind)).plan(job, period, run.settings);
  try {
    return await PREVIEWS[job.kind as keyof typeof KINDS](attempt, show);
  } catch (error) {
    const lacksTable = causesOf(error).some((cause) => codeOf(cause) === "Catalog");
    const parents = run.jobs.filter(
      (each) => fillsLake(each) && job.dependsOn.some((name) => hasName(each, name)),
    );
    if (lacksTable && parents.length > 0) {
      const names = parents.map((parent) => shellWord(jobName(parent))).join(" ");
      attempt.notes.warnings.push(
        `a preview runs no parent; if one has yet to fill its table: daybook load ${names}`,
      );
    }
    throw error;
  }
}

/** `bind` is how the job's kind prepares a script. */
async function prepare<Options extends TemplateOptions>(
  options: Options,
  attempt: Attempt,
  bind: (
    attempt: Attempt,
    options: Options,
    script: Script,
    signal: AbortSignal,
  ) => Promise<Prepared> = prepareJob,
): Promise<Prepared> {
  const { job, run, notes } = attempt;
  const rendered = await (await importKind(job.kind)).render?.(attempt);
  if (!rendered) throw new Error(`a job of kind ${job.kind} has no SQL`);
  const { script, skipped } = harmlessScript(
    rendered,
    mayReachSpark(rendered, options, run.settings),
    run.settings,
  );
  for (const { line } of skipped)
    notes.warnings.push(
      `the statement at line ${line} of the rendered SQL may write, so it was left out; a run's rows may differ`,
    );
  return bind(attempt, options, script, jobSignal(attempt, options.timeout_seconds).signal);
}

/** Without checks, the query need only run as far as its first rows. */
async function checked(
  { session, dialect, query }: Prepared,
  checks: Check[],
  attempt: Attempt,
): Promise<Preview> {
  const rows = { session, dialect, columns: query.columns };
  if (checks.length === 0) return { ...rows, sql: query.sql, verdicts: [] };
  await query.keepAs(RESULT);
  const total = Number((await session.rows(`SELECT count(*) FROM ${RESULT}`))[0]?.[0]);
  return {
    ...rows,
    sql: `SELECT * FROM ${RESULT}`,
    total,
    verdicts: await verdictsOf(checks, rows, attempt),
  };
}

async function previewExport(attempt: Attempt, options: ExportJobOptions): Promise<Preview> {
  const needsRows: Check = { type: "row_count", min: 1, name: "on_empty", severity: "error" };
  const checks = options.on_empty === "fail" ? [...options.checks, needsRows] : options.checks;
  const preview = await checked(await prepare(options, attempt, prepareReport), checks, attempt);
  return { ...preview, fileZone: options.time_zone };
}

/** A load's checks see the rows after `latest_by` has chosen among them. */
async function previewLoad(attempt: Attempt): Promise<Preview> {
  const options = loadOptions(attempt.job.options);
  const { session, dialect, query } = await prepare(options, attempt);
  const { strategy, keys, time_column: timeColumn, time_zone: timeZone, latest_by: latestBy } = options;
  // Nothing is stored, so each column keeps its type, and no rows would empty no table.
  const request = {
    strategy,
    keys,
    timeColumn,
    timeZone,
    latestBy,
    partitionBy: options.partition_by,
    force: true,
  };
  const nowhere = { storedType: (type) => type } as Target;
  const batch = await readBatch(query, shapeOf(query.columns, request, nowhere, dialect), session);
  const verdicts = await verdictsOf(options.checks, batch, attempt);
  await refuseUnsafeRows(batch, request, undefined).catch((error: unknown) => {
    if (!(error instanceof JobError)) throw error;
    verdicts.push({ check: "loadable", failure: { severity: "error", finding: messageOf(error) } });
  });
  return {
    session,
    dialect,
    columns: batch.columns,
    sql: `SELECT * FROM ${RESULT}`,
    total: batch.rows,
    verdicts,
  };
}

async function verdictsOf(checks: Check[], rows: Checked, attempt: Attempt): Promise<Verdict[]> {
  const verdicts: Verdict[] = [];
  for (const check of checks) {
    // As a warning, a failed check leaves its finding in the notes and throws nothing.
    const notes: Attempt["notes"] = { warnings: [], details: {} };
    await enforceChecks([{ ...check, severity: "warning" }], rows, { ...attempt, notes });
    const name = check.name ?? check.type;
    const finding = notes.warnings[0]?.replace(`check ${name} failed: `, "");
    verdicts.push({ check: name, failure: finding ? { severity: check.severity, finding } : undefined });
  }
  return verdicts;
}
