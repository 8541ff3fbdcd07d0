import { didYouMean } from "../../../config/suggest.ts";
import { GLOBAL_NAMES, globalFunction } from "../library/globals.ts";
import { habitHint, USE_NUNJUCKS } from "../nunjucks-habits.ts";
import { Dict } from "../python/dict.ts";
import { Undefined, type Value } from "../python/values.ts";
import type { Template } from "../read-template.ts";
import { namesIn } from "../syntax/names.ts";
import type { Block, Body } from "../syntax/tree.ts";
import { placeIn } from "../template-error.ts";
import type { Render } from "./render.ts";

/** What a template shares with its blocks and with the templates that it extends. */
export interface Context {
  render: Render;
  /** Runs statements. Passed in to avoid an import cycle with loops, macros and blocks. */
  execute: (body: Body, scope: Scope) => string;
  /** Whether the job's variables are visible. False in a template imported without context. */
  seesVariables: boolean;
  /** The including template's variables, plus this template's top-level assignments. */
  values: Map<string, Value>;
  exported: Set<string>;
  /** Each block's definitions, the overriding one first. */
  blocks: Map<string, { block: Block; template: Template }[]>;
}

/** The variables of one template, loop iteration, macro call or block. */
export class Scope {
  private readonly values = new Map<string, Value>();
  /** True for a template's outermost scope, whose assignments are also stored in the context. */
  isTopLevel = false;
  /** In a loop's turn: the outer names that the loop has set, each with the line that did so. */
  setInTurn: Map<string, number> | undefined;
  /** The same for the loops that have ended in this scope. Reading such a name gives its old value. */
  lost: Map<string, number> | undefined;
  /** The parent template, once `{% extends %}` has run. */
  layout: { template: Template; line: number } | undefined;

  constructor(
    readonly template: Template,
    readonly context: Context,
    private readonly body?: Body,
    private readonly parent?: Scope,
  ) {}

  inner(body?: Body): Scope {
    return new Scope(this.template, this.context, body, this);
  }

  set(name: string, value: Value, exported = true): void {
    this.values.set(name, value);
    this.lost?.delete(name);
    if (!this.isTopLevel) return;
    this.context.values.set(name, value);
    this.context.exported[exported && !name.startsWith("_") ? "add" : "delete"](name);
  }

  owns(name: string): boolean {
    return this.values.has(name);
  }

  get(name: string): Value {
    const value = this.find(name);
    return value === undefined ? new Undefined(() => this.explain(name)) : value;
  }

  /** A copy of all that is assigned so far, for an included template or a scoped block. */
  snapshot(): Map<string, Value> {
    return new Map([...(this.parent?.snapshot() ?? this.context.values), ...this.values]);
  }

  /** For valid Jinja2 that does something else in Nunjucks. */
  warn(finding: string, line: number): void {
    this.context.render.watcher.warn?.(`${placeIn(this.template, line)}: ${finding}, or, ${USE_NUNJUCKS}`);
  }

  warnOfLostValue(name: string, line: number): void {
    this.warn(
      `in Jinja2, "${name}" loses this value when the loop's turn ends; keep it in a namespace()`,
      line,
    );
  }

  private find(name: string): Value | undefined {
    const lostAt = this.lost?.get(name);
    if (lostAt) this.warnOfLostValue(name, lostAt);
    if (this.values.has(name)) return this.values.get(name);
    // In Jinja2, a later assignment hides the variable of that name from the start of its scope.
    if (this.body && namesIn(this.body).assignedFirst.has(name) && !this.parent?.mentions(name)) {
      return new Undefined(() => `"${name}" is used before it is set; move the assignment up, or rename it`);
    }
    if (this.parent) return this.parent.find(name);
    const { values, seesVariables, render } = this.context;
    if (values.has(name)) return values.get(name);
    const value = seesVariables ? render.variables.get(name) : render.variables.getFunction(name);
    return value === undefined ? globalFunction(name) : value;
  }

  private mentions(name: string): boolean {
    const here = this.values.has(name) || (this.body && namesIn(this.body).mentioned.has(name));
    return here || Boolean(this.parent?.mentions(name));
  }

  private explain(name: string): string {
    const variables = this.context.render.variables.names();
    const vars = this.context.render.variables.get("vars");
    if (this.context.seesVariables && vars instanceof Dict && vars.get(name) !== undefined)
      return `unknown variable "${name}"; did you mean "vars.${name}"?`;
    const hint =
      !this.context.seesVariables && variables.includes(name)
        ? '; pass it as an argument, or add "with context" to the import'
        : habitHint("variable", name) ||
          didYouMean(name, new Set([...this.snapshot().keys(), ...variables, ...GLOBAL_NAMES, "none"]));
    return `unknown variable "${name}"${hint || "; set it first, or use | default(…)"}`;
  }
}
