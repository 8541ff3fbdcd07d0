import { sparkIdiomWarnings } from "../spark-sql/idiom-warnings.ts";
import type { Script } from "../sql/script.ts";
import { withoutWrites } from "../sql/statements.ts";
import { tokenize } from "../sql/tokens.ts";
import { atStep } from "./job-error.ts";
import type { Attempt } from "./job-kind.ts";
import type { TemplateOptions } from "./options.ts";

/** The script as `check` may run it, which is without writing. Notes what is worth a warning. */
export function readOnlyScript({ sql, dialect }: Script, options: TemplateOptions, { run, notes }: Attempt) {
  const { engine, sparkFallback } = run.settings;
  const mayReachSpark = (options.engine ?? engine) === "spark" || (sparkFallback && dialect === "spark");
  return atStep("EXECUTE_SQL", (): Script => {
    const safe = withoutWrites(sql, dialect, !mayReachSpark);
    for (const { line } of safe.skipped)
      notes.warnings.push(`the statement at line ${line} writes, so it was not tried`);
    for (const { kind, source } of tokenize(sql, dialect)) {
      if (kind !== "string" || !/[\u00A0\u200B\u202F]/.test(source)) continue;
      notes.warnings.push(
        `${source} holds a non-breaking or zero-width space, which no plain space equals; retype it`,
      );
    }
    if (dialect === "duckdb") notes.warnings.push(...sparkIdiomWarnings(sql));
    return { sql: safe.sql, dialect };
  });
}
