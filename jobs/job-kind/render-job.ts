import type { Dialect } from "../../config/compat.ts";
import type { Settings } from "../../config/settings.ts";
import { instantAt, sqlTimestamp } from "../calendar/dates.ts";
import { periodVariables } from "../calendar/variables.ts";
import type { Script } from "../sql/script.ts";
import { readTemplate } from "../template/read-template.ts";
import { renderTemplate } from "../template/render-template.ts";
import { atStep, type Attempt, type RunContext, warnOnce } from "./job-kind.ts";
import type { TemplateOptions } from "./options.ts";

type Rendering = Pick<Attempt, "job" | "period" | "notes"> & {
  run: Pick<RunContext, "id" | "now" | "settings">;
};

/** `extra` adds template variables, or replaces the period's. */
export async function renderJob(attempt: Rendering, options: TemplateOptions, extra = {}): Promise<Script> {
  const { job, period, run, notes } = attempt;
  const dialect = dialectOf(options, run.settings);
  const template = await atStep("READ_SQL_FILE", () => {
    if (!job.sqlPath) throw new Error("sql_path is empty; set it to the job's template");
    return readTemplate(job.sqlPath, run.settings.home);
  });
  const now_utc = sqlTimestamp(instantAt(run.now.getTime()));
  const own = { table_name: job.tableName, run_id: run.id, now_utc, vars: options.vars ?? {} };
  const warn = (warning: string) => warnOnce(attempt, warning);
  const variables = merged(periodVariables(period, run.settings.compat.quarter, warn), own, extra);
  const sql = await atStep("RENDER_TEMPLATE", () => renderTemplate(template, variables, dialect));
  notes.renderedSql = sql;
  return { sql, dialect, utcTimes: [variables.start_utc, variables.end_utc, variables.now_utc].map(String) };
}

/** Spark reads only its own dialect. */
export function dialectOf(options: TemplateOptions, settings: Settings): Dialect {
  return (options.engine ?? settings.engine) === "spark"
    ? "spark"
    : (options.dialect ?? settings.compat.dialect);
}

/** Merged by their descriptors, since a variable may be a getter that throws when it is used. */
function merged(...sources: object[]): Record<string, unknown> {
  return sources.reduce<Record<string, unknown>>(
    (all, source) => Object.defineProperties(all, Object.getOwnPropertyDescriptors(source)),
    {},
  );
}
