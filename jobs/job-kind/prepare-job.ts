import type { Dialect } from "../../config/compat.ts";
import { causesOf } from "../../config/errors.ts";
import type { Settings } from "../../config/settings.ts";
import type { BoundQuery, Session } from "../engine/engine.ts";
import { sparkIdiomWarnings } from "../spark-sql/idiom-warnings.ts";
import { UnsupportedSparkSql } from "../spark-sql/unsupported.ts";
import type { Script } from "../sql/script.ts";
import { withoutWrites } from "../sql/statements.ts";
import { tokenize } from "../sql/tokens.ts";
import { Resources } from "../support/resources.ts";
import { atStep, type Attempt, JobError } from "./job-kind.ts";
import { openSession } from "./open-session.ts";
import { isRecord, type TemplateOptions } from "./options.ts";
import { dialectOf } from "./render-job.ts";

export interface Prepared {
  session: Session;
  /** Of the engine that took the job. */
  dialect: Dialect;
  query: BoundQuery;
  /** Ends the session before the attempt does, so that the next job can have the engine. */
  release(): Promise<void>;
}

/** Opens a session for the rest of the attempt, runs the script's set-up and binds its query. */
export function prepareJob(attempt: Attempt, options: TemplateOptions, script: Script, signal: AbortSignal) {
  const { settings, engines, logger } = attempt.run;
  const sessions = attempt.resources.add(new Resources(logger));
  const name = options.engine ?? settings.engine;
  return atStep("EXECUTE_SQL", async (): Promise<Prepared> => {
    const { dialect } = await engines.get(name);
    const session = sessions.add(await openSession(attempt.run, name, signal));
    attempt.notes.details.engine = name;
    return { session, dialect, query: await session.prepare(script), release: () => sessions.close() };
  });
}

/**
 * `SPARK_FALLBACK`: if DuckDB refuses the job's Spark SQL, before it runs or at a value, all that `work` has opened or
 * staged is released, and it starts again as if `options.engine` were "spark". So it must be safe to repeat.
 */
export async function withSparkFallback<T, Options extends TemplateOptions>(
  attempt: Attempt,
  options: Options,
  work: (attempt: Attempt, options: Options) => Promise<T>,
): Promise<T> {
  const { job, run, notes } = attempt;
  const { sparkFallback, engine } = run.settings;
  if (options.engine === "duckdb")
    return withoutFallback(attempt, 'options.engine is "duckdb"', () => work(attempt, options));
  if (!sparkFallback || options.engine || engine === "spark" || dialectOf(options, run.settings) !== "spark")
    return work(attempt, options);

  const resources = attempt.resources.add(new Resources(run.logger));
  let refusal;
  try {
    return await work({ ...attempt, resources }, options);
  } catch (error) {
    refusal = causesOf(error).find((cause) => cause instanceof UnsupportedSparkSql);
    if (!refusal || run.signal.aborted) throw error;
  }
  await resources.close();
  const warning = `sent to Spark (SPARK_FALLBACK), since ${refusal.message}`;
  notes.warnings.push(warning);
  const onSpark = { ...job, options: { ...(isRecord(job.options) && job.options), engine: "spark" } };
  try {
    return await work({ ...attempt, job: onSpark }, { ...options, engine: "spark" });
  } catch (error) {
    // The log of a job that fails before it publishes has no warnings.
    if (error instanceof JobError && !error.published) error.message += `\nThe job was ${warning}`;
    throw error;
  } finally {
    notes.warnings = [...new Set(notes.warnings)];
  }
}

/** For a job that `SPARK_FALLBACK` does not send to Spark. A refusal then gives the `reason`. */
export async function withoutFallback<T>(
  { run }: Attempt,
  reason: string,
  work: () => Promise<T>,
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const isRefusal = causesOf(error).some((cause) => cause instanceof UnsupportedSparkSql);
    if (run.settings.sparkFallback && isRefusal && error instanceof Error)
      error.message += `\nSPARK_FALLBACK does not apply, since ${reason}.`;
    throw error;
  }
}

export function mayReachSpark({ dialect }: Script, options: TemplateOptions, settings: Settings): boolean {
  return (options.engine ?? settings.engine) === "spark" || (settings.sparkFallback && dialect === "spark");
}

/** The script as `check` may run it, which is without writing. Notes what is worth a warning. */
export function readOnlyScript(script: Script, options: TemplateOptions, { run, notes }: Attempt) {
  const { sql, dialect } = script;
  return atStep("EXECUTE_SQL", (): Script => {
    const safe = withoutWrites(sql, dialect, !mayReachSpark(script, options, run.settings));
    for (const { line } of safe.skipped)
      notes.warnings.push(`the statement at line ${line} writes, so it was not tried`);
    for (const { kind, source } of tokenize(sql, dialect)) {
      if (kind !== "string" || !/[\u00A0\u200B\u202F]/.test(source)) continue;
      notes.warnings.push(
        `${source} holds a non-breaking or zero-width space, which no plain space equals; retype it`,
      );
    }
    if (dialect === "duckdb") notes.warnings.push(...sparkIdiomWarnings(sql));
    return { ...script, sql: safe.sql };
  });
}
