import type { Dialect } from "../../config/compat.ts";
import type { BoundQuery, Session } from "../engine/engine.ts";
import type { EngineName } from "../engine/engines.ts";
import { UnsupportedSparkSql } from "../spark-sql/unsupported.ts";
import type { Script } from "../sql/script.ts";
import { atStep } from "./job-error.ts";
import type { Attempt } from "./job-kind.ts";
import { openSession } from "./open-session.ts";
import type { TemplateOptions } from "./options.ts";

export interface Prepared {
  session: Session;
  /** Of the engine that took the job. */
  dialect: Dialect;
  query: BoundQuery;
}

/** Opens a session for the rest of the attempt, runs the script's set-up and binds its query. */
export function prepareJob(attempt: Attempt, options: TemplateOptions, script: Script, signal: AbortSignal) {
  const { settings, engines } = attempt.run;
  const prepareOn = async (name: EngineName): Promise<Prepared> => {
    const { dialect } = await engines.get(name);
    const session = attempt.resources.add(await openSession(attempt.run, name, signal));
    attempt.notes.details.engine = name;
    return { session, dialect, query: await session.prepare(script) };
  };
  return atStep("EXECUTE_SQL", () =>
    prepareOn(options.engine ?? settings.engine).catch((error: unknown) => {
      if (!(error instanceof UnsupportedSparkSql && settings.sparkFallback && !options.engine)) throw error;
      attempt.notes.warnings.push(`sent to Spark (SPARK_FALLBACK), since ${error.message}`);
      return prepareOn("spark");
    }),
  );
}
