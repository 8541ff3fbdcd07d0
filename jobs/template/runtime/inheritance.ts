import { Namespace } from "../library/globals.ts";
import { Callable } from "../python/builtin.ts";
import { Dict } from "../python/dict.ts";
import { asString, refuse } from "../python/values.ts";
import type { Template } from "../read-template.ts";
import { namesIn } from "../syntax/names.ts";
import type { Block, Expression } from "../syntax/tree.ts";
import { TemplateError } from "../template-error.ts";
import { evaluate } from "./evaluate.ts";
import { type Context, Scope } from "./scope.ts";

/** Runs a template, and then the one that it extends. */
export function runTemplate(template: Template, context: Context): string {
  const body = context.render.parse(template);
  const { blocks, read } = namesIn(body);
  for (const block of blocks) {
    if (blocks.find(({ name }) => name === block.name) !== block) {
      throw new TemplateError(
        template,
        block.lineno,
        `the block "${block.name}" is defined twice; rename one`,
      );
    }
    context.blocks.set(block.name, [...(context.blocks.get(block.name) ?? []), { block, template }]);
  }
  const scope = new Scope(template, context, body);
  if (read.has("self")) scope.set("self", blocksOf(context));
  scope.isTopLevel = true;
  return context.render.nested(() => {
    const text = context.execute(body, scope);
    try {
      return scope.layout ? text + runTemplate(scope.layout.template, context) : text;
    } catch (error) {
      throw TemplateError.at(template, scope.layout?.line ?? 1, error);
    }
  });
}

export function extend(name: Expression, scope: Scope): void {
  if (!scope.isTopLevel) refuse("extends belongs at the top level of a template");
  const template = scope.context.render.read(asString(evaluate(name, scope)), scope.template);
  scope.layout = { template, line: name.lineno };
}

export function runBlock({ name, scoped, required }: Block, scope: Scope): string {
  const context = scoped ? { ...scope.context, values: scope.snapshot() } : scope.context;
  if (required && context.blocks.get(name)?.length === 1)
    refuse(`the block "${name}" is required; define it`);
  return runDefinition(name, 0, context);
}

function runDefinition(name: string, level: number, context: Context): string {
  const { block, template } =
    context.blocks.get(name)?.[level] ?? refuse(`no layout has a block "${name}" for super()`);
  const scope = new Scope(template, context, block.body);
  scope.set("super", new Callable("super", () => runDefinition(name, level + 1, context)));
  scope.set("self", blocksOf(context));
  return context.render.nested(() => context.execute(block.body, scope));
}

/** The `self` variable: `self.name()` renders the block `name` again. */
function blocksOf(context: Context): Namespace {
  const names = [...context.blocks.keys()];
  return new Namespace(
    new Dict(names.map((name) => [name, new Callable(name, () => runDefinition(name, 0, context))])),
  );
}
