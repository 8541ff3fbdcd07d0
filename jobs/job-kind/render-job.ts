import type { Dialect } from "../../config/compat.ts";
import type { Settings } from "../../config/settings.ts";
import type { Period } from "../calendar/period.ts";
import { periodVariables } from "../calendar/variables.ts";
import type { Script } from "../sql/script.ts";
import { readTemplate } from "../template/read-template.ts";
import { renderTemplate } from "../template/render-template.ts";
import { atStep, type Attempt } from "./job-kind.ts";
import type { TemplateOptions } from "./options.ts";

type Rendering = Pick<Attempt, "job" | "period" | "notes"> & { run: { id: string; settings: Settings } };

/** `extra` adds template variables, or replaces the period's. */
export async function renderJob(attempt: Rendering, options: TemplateOptions, extra = {}): Promise<Script> {
  const { job, period, run } = attempt;
  const dialect = dialectOf(options, run.settings);
  const template = await atStep("READ_SQL_FILE", () => {
    if (!job.sqlPath) throw new Error("sql_path is empty; set it to the job's template");
    return readTemplate(job.sqlPath, run.settings.home);
  });
  const own = { table_name: job.tableName, run_id: run.id, vars: options.vars ?? {} };
  const variables = variablesOf(period, run.settings, own, extra);
  const sql = await atStep("RENDER_TEMPLATE", () => renderTemplate(template, variables, dialect));
  attempt.notes.renderedSql = sql;
  return { sql, dialect };
}

/** Spark reads only its own dialect. */
export function dialectOf(options: TemplateOptions, settings: Settings): Dialect {
  return (options.engine ?? settings.engine) === "spark"
    ? "spark"
    : (options.dialect ?? settings.compat.dialect);
}

/** Merged by their descriptors, since a variable may be a getter that throws when it is used. */
function variablesOf(period: Period, settings: Settings, ...more: object[]): Record<string, unknown> {
  const sources = [periodVariables(period, settings.compat.quarter), ...more];
  return sources.reduce<Record<string, unknown>>(
    (all, source) => Object.defineProperties(all, Object.getOwnPropertyDescriptors(source)),
    {},
  );
}
