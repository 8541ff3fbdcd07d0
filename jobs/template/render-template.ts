import type { Dialect } from "../../config/compat.ts";
import { resetSteps } from "./limits.ts";
import type { Template } from "./read-template.ts";
import { execute } from "./runtime/execute.ts";
import { runModule } from "./runtime/imports.ts";
import { Render } from "./runtime/render.ts";
import { TemplateError } from "./template-error.ts";
import type { Watcher } from "./watcher.ts";

/** Gives the text that Jinja2 would, or throws a `TemplateError` with the file and line. */
export function renderTemplate(
  template: Template,
  variables: Record<string, unknown>,
  dialect: Dialect,
  watcher: Watcher = {},
): string {
  resetSteps();
  try {
    const render = new Render(variables, dialect, watcher);
    return runModule(template, { render, execute, seesVariables: true }).text;
  } catch (error) {
    throw TemplateError.at(template, 1, error);
  }
}
