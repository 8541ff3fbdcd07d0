import type { Dialect } from "../../config/compat.ts";
import type { Settings } from "../../config/settings.ts";
import { instantAt, sqlTimestamp } from "../calendar/dates.ts";
import { periodVariables } from "../calendar/variables.ts";
import { offsetsOf } from "../sql/quoted-line.ts";
import type { Script, SqlSource } from "../sql/script.ts";
import { USE_NUNJUCKS } from "../template/nunjucks-habits.ts";
import { readTemplate, type Template } from "../template/read-template.ts";
import { renderTemplate } from "../template/render-template.ts";
import { Marks } from "../template/source-map.ts";
import { placeIn } from "../template/template-error.ts";
import { mistypedVars } from "../template/typos.ts";
import type { Watcher } from "../template/watcher.ts";
import { atStep, type Attempt, type RunContext, warnOnce } from "./job-kind.ts";
import type { TemplateOptions } from "./options.ts";

type Rendering = Pick<Attempt, "job" | "period" | "notes"> & {
  run: Pick<RunContext, "id" | "now" | "settings">;
  /** Set by `check`, which also warns of what a run passes over. */
  isCheck?: boolean;
};

type Language = Settings["templateLanguage"];

const RENDERERS: Record<Language, () => Promise<typeof renderTemplate>> = {
  jinja2: () => Promise.resolve(renderTemplate),
  nunjucks: async () => (await import("../template/nunjucks/render-nunjucks.ts")).renderNunjucks,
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
  const language = languageOf(options, run.settings);
  const renderer = await RENDERERS[language]();
  const render = (watcher: Watcher) => renderer(template, variables, dialect, watcher);
  const mayBeMistaken = attempt.isCheck && language === "jinja2" && !options.template_language;
  const onRead = (file: Template) => {
    if (attempt.isCheck) mistypedVars(file, Object.keys(own.vars)).forEach(warn);
    if (mayBeMistaken && /\.njk$/i.test(file.path))
      warn(`${placeIn(file)} is read as Jinja2; ${USE_NUNJUCKS}`);
  };
  const sql = await atStep("RENDER_TEMPLATE", () => render({ warn, onRead }));
  notes.renderedSql = sql;
  const utcTimes = [variables.start_utc, variables.end_utc, variables.now_utc].map(String);
  return { sql, dialect, utcTimes, source: sourceOf({ sql, dialect }, template, render) };
}

/** Finding a line takes a second render, so it is done only when an error asks for one. */
function sourceOf(
  { sql, dialect }: Script,
  template: Template,
  render: (watcher: Watcher) => string,
): SqlSource {
  return {
    file: placeIn(template),
    placeOf(quoted) {
      const marks = new Marks();
      try {
        return marks.placeOf(offsetsOf(quoted, sql, dialect), sql, render({ marks }));
      } catch {
        // Marks can break a template that computes with its own text, such as the name of a file to include.
        return undefined;
      }
    },
  };
}

export function languageOf(options: TemplateOptions, settings: Settings): Language {
  return options.template_language ?? settings.templateLanguage;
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
