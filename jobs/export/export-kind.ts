import { join } from "node:path";
import { tryLock } from "../job-db/locks.ts";
import { bindChecks } from "../job-kind/checks/enforce-checks.ts";
import { atStep, type Attempt, type JobKind } from "../job-kind/job-kind.ts";
import { jobSignal } from "../job-kind/job-signal.ts";
import { prepareJob, readOnlyScript, withSparkFallback } from "../job-kind/prepare-job.ts";
import { renderJob } from "../job-kind/render-job.ts";
import { type ExportJobOptions, exportOptions } from "./export-options.ts";
import { exportReport } from "./export-report.ts";
import { fileNameOf } from "./file-name.ts";
import { lockName, outputPathOf, placesOf } from "./output-path.ts";
import { describeForeign, foreignExpired, retentionOf } from "./prune.ts";
import { Publication } from "./publish.ts";
import { prepareReport } from "./report-query.ts";
import { gateOf } from "./wait-for.ts";

const optionsOf = ({ job, run }: Attempt) => exportOptions(job.options, run.settings);

export default {
  plan(job, period, settings) {
    const options = exportOptions(job.options, settings);
    const { folder } = outputPathOf(job.tableName, period.date, options.extension, settings);
    const key = settings.outputPrefix + folder + fileNameOf(options, job.tableName, period);
    return settings.store.type === "s3"
      ? `s3://${settings.store.bucket}/${key}`
      : join(settings.store.path, key);
  },

  run: exportReport,

  render: (attempt) => renderJob(attempt, optionsOf(attempt)),

  async validate(attempt) {
    const options = optionsOf(attempt);
    await withSparkFallback(attempt, options, bindGate);
    return withSparkFallback(attempt, options, bindReport);
  },

  gate(job, settings) {
    const options = exportOptions(job.options, settings);
    return options.wait_for && gateOf(options.wait_for, options);
  },

  async foresee(attempt) {
    const options = optionsOf(attempt);
    const warnings: string[] = [];
    for (const place of placesOf(attempt.run)) {
      const foreign = await foreignExpired(place, retentionOf(place, options, attempt));
      if (foreign.length > 0) warnings.push(`a run will delete ${describeForeign(foreign, place)}`);
    }
    return warnings;
  },

  async clearLeftovers(job, period, run) {
    const { extension } = exportOptions(job.options, run.settings);
    const output = outputPathOf(job.tableName, period.date, extension, run.settings);
    // A run that holds the lock has cleared them itself.
    const lock = await tryLock(run.database, lockName(job.tableName, period.date));
    if (!lock) return;
    try {
      for (const place of placesOf(run)) await new Publication(place, output).clearLeftovers();
    } finally {
      await lock.close();
    }
  },
} satisfies JobKind;

async function bindReport(attempt: Attempt, options: ExportJobOptions) {
  const script = await readOnlyScript(await renderJob(attempt, options), options, attempt);
  const { signal } = jobSignal(attempt, options.timeout_seconds);
  const { session, dialect, query } = await prepareReport(attempt, options, script, signal);
  await bindChecks(options.checks, query.sql, { session, dialect, columns: query.columns });
  // A format refuses the columns that it cannot write. It knows them by DuckDB's types.
  if (dialect === "duckdb") await atStep("EXECUTE_SQL", () => options.format.copy(query.sql, query.columns));
  return query;
}

async function bindGate(attempt: Attempt, options: ExportJobOptions): Promise<void> {
  if (!options.wait_for) return;
  const script = await readOnlyScript(
    await gateOf(options.wait_for, options).script(attempt),
    options,
    attempt,
  );
  const { signal } = jobSignal(attempt, options.timeout_seconds);
  await (await prepareJob(attempt, options, script, signal)).release();
}
