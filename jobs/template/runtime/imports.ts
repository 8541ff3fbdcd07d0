import { getAttribute } from "../python/lookup.ts";
import { asString, listOf, refuse, type Value } from "../python/values.ts";
import { type Template, TemplateNotFoundError } from "../read-template.ts";
import type { FromImport, Import, Include } from "../syntax/tree.ts";
import { evaluate } from "./evaluate.ts";
import { runTemplate } from "./inheritance.ts";
import { Module } from "./render.ts";
import type { Context, Scope } from "./scope.ts";

/** Runs a template in a context of its own, which starts with `values`. */
export function runModule(
  template: Template,
  { render, execute, seesVariables }: Pick<Context, "render" | "execute" | "seesVariables">,
  values = new Map<string, Value>(),
): Module {
  const exported = new Set<string>();
  const text = runTemplate(template, { render, execute, seesVariables, values, exported, blocks: new Map() });
  return new Module(text, values, exported);
}

/** Given a list of names, includes the first that exists. */
export function runInclude(node: Include, scope: Scope): string {
  const given = evaluate(node.template, scope);
  const misses: string[] = [];
  for (const name of typeof given === "string" ? [given] : listOf(given)) {
    try {
      return load(asString(name), node.withContext, scope).text;
    } catch (error) {
      if (!(error instanceof TemplateNotFoundError)) throw error;
      misses.push(error.message);
    }
  }
  return node.ignoreMissing ? "" : refuse(misses.join("; ") || "the list of templates to include is empty");
}

export function runImport(node: Import | FromImport, scope: Scope): void {
  const module = load(asString(evaluate(node.template, scope)), node.withContext, scope);
  if (node.typename === "Import") scope.set(node.alias, module, false);
  else for (const { name, alias } of node.names) scope.set(alias, getAttribute(module, name), false);
}

function load(name: string, withContext: boolean, scope: Scope): Module {
  const { render, execute } = scope.context;
  const template = render.read(name, scope.template);
  if (withContext) return runModule(template, scope.context, scope.snapshot());
  const module =
    render.modules.get(template.path) ?? runModule(template, { render, execute, seesVariables: false });
  render.modules.set(template.path, module);
  return module;
}
