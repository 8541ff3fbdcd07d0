import type { Dialect } from "../../config/compat.ts";
import type { Settings } from "../../config/settings.ts";
import type { BoundQuery, Session } from "../engine/engine.ts";
import type { EngineName } from "../engine/engines.ts";
import { sparkIdiomWarnings } from "../spark-sql/idiom-warnings.ts";
import { UnsupportedSparkSql } from "../spark-sql/unsupported.ts";
import type { Script } from "../sql/script.ts";
import { withoutWrites } from "../sql/statements.ts";
import { tokenize } from "../sql/tokens.ts";
import { Resources } from "../support/resources.ts";
import { atStep, type Attempt } from "./job-kind.ts";
import { openSession } from "./open-session.ts";
import type { TemplateOptions } from "./options.ts";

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
  const prepareOn = async (name: EngineName): Promise<Prepared> => {
    const { dialect } = await engines.get(name);
    const session = sessions.add(await openSession(attempt.run, name, signal));
    attempt.notes.details.engine = name;
    return { session, dialect, query: await session.prepare(script), release: () => sessions.close() };
  };
  return atStep("EXECUTE_SQL", () =>
    prepareOn(options.engine ?? settings.engine).catch((error: unknown) => {
      if (!(error instanceof UnsupportedSparkSql && settings.sparkFallback && !options.engine)) throw error;
      attempt.notes.warnings.push(`sent to Spark (SPARK_FALLBACK), since ${error.message}`);
      return prepareOn("spark");
    }),
  );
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
