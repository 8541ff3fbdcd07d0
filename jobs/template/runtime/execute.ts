import { checkCharacters, spendOnText, spendSteps } from "../limits.ts";
import { toText } from "../python/to-text.ts";
import { defined, isTrue, refuse, type Value } from "../python/values.ts";
import type { Body, Statement } from "../syntax/tree.ts";
import { TemplateError } from "../template-error.ts";
import { assign, evaluate, evaluateArguments, evaluateCall } from "./evaluate.ts";
import { runImport, runInclude } from "./imports.ts";
import { extend, runBlock } from "./inheritance.ts";
import { runLoop } from "./loop.ts";
import { Macro } from "./macro.ts";
import { noteSetInLoop } from "./pitfalls.ts";
import type { Scope } from "./scope.ts";

/** Jinja2 would print these even after `extends`, ahead of the layout. */
const NOT_AFTER_EXTENDS = ["Include", "Caller", "Extends"];

export function execute({ children }: Body, scope: Scope): string {
  let text = "";
  for (const statement of children) {
    try {
      text += run(statement, scope);
      checkCharacters(text.length);
    } catch (error) {
      throw TemplateError.at(scope.template, statement.lineno, error);
    }
  }
  return text;
}

function run(node: Statement, scope: Scope): string {
  if (!scope.layout) return perform(node, scope) ?? "";
  if (["Text", "Output", "Block"].includes(node.typename)) return "";
  if (NOT_AFTER_EXTENDS.includes(node.typename) || perform(node, scope)?.trim()) {
    refuse("after extends, only a block can print; move this into one");
  }
  return "";
}

function perform(node: Statement, scope: Scope): string | void {
  const { marks } = scope.context.render.watcher;
  switch (node.typename) {
    case "Text":
      spendOnText(node.value);
      spendSteps();
      return marks?.text(node.value, scope.template, node.lineno) ?? node.value;
    case "Output": {
      const text = toText(evaluate(node.value, scope));
      return marks?.value(text, scope.template, node.lineno) ?? text;
    }
    case "If": {
      const branch = isTrue(evaluate(node.cond, scope)) ? node.body : node.else_;
      return branch ? execute(branch, scope) : "";
    }
    case "For":
      return runLoop(node, evaluate(node.items, scope), scope);
    case "Set":
      noteSetInLoop(node, scope);
      return assign(node.target, evaluate(node.value, scope), scope);
    case "Capture": {
      noteSetInLoop(node, scope);
      const inner = scope.inner(node.body);
      const value = node.filters.reduce<Value>(
        (input, { name, args }) =>
          scope.context.render.library.filter(name, input, ...evaluateArguments(args, inner)),
        execute(node.body, inner),
      );
      return node.target ? assign(node.target, value, scope) : toText(value);
    }
    case "With": {
      const inner = scope.inner(node.body);
      for (const { target, value } of node.bindings) assign(target, evaluate(value, scope), inner);
      return execute(node.body, inner);
    }
    case "Macro":
      return scope.set(node.name, new Macro(node, scope));
    case "Caller":
      return toText(evaluateCall(node.call, scope, [["caller", new Macro(node, scope)]]));
    case "Do":
      return void defined(evaluate(node.value, scope));
    case "Include":
      return runInclude(node, scope);
    case "Import":
    case "FromImport":
      return runImport(node, scope);
    case "Extends":
      return extend(node.template, scope);
    case "Block":
      return runBlock(node, scope);
  }
}
