import type { Dialect } from "../../../config/compat.ts";
import { createLibrary, type Library } from "../library/library.ts";
import { LIMITS, spendSteps } from "../limits.ts";
import { readIncluded, type Template } from "../read-template.ts";
import { parseTemplate } from "../syntax/parse-template.ts";
import type { Body } from "../syntax/tree.ts";
import type { Module } from "./module.ts";
import { Variables } from "./variables.ts";

/** What one render shares across its files. */
export class Render {
  readonly variables: Variables;
  readonly library: Library;
  /** Templates imported without context, by path. Each runs only once. */
  readonly modules = new Map<string, Module>();
  private readonly files = new Map<string, Template>();
  private readonly trees = new Map<string, Body>();
  private depth = 0;

  constructor(variables: Record<string, unknown>, dialect: Dialect) {
    this.variables = new Variables(variables);
    this.library = createLibrary(dialect);
  }

  read(name: string, by: Template): Template {
    const key = `${by.path}\0${name}`;
    // Count each disk look-up against the step limit. A missing file is not cached, so it counts each time.
    if (!this.files.has(key)) spendSteps(1000);
    const template = this.files.get(key) ?? readIncluded(name, by);
    this.files.set(key, template);
    return template;
  }

  parse(template: Template): Body {
    const tree = this.trees.get(template.path) ?? parseTemplate(template);
    this.trees.set(template.path, tree);
    return tree;
  }

  /** Runs an include or a call, one level deeper. */
  nested<T>(run: () => T): T {
    if (this.depth >= LIMITS.depth) {
      throw new Error(`includes and macros nest over ${LIMITS.depth} deep; does one include or call itself?`);
    }
    spendSteps(10);
    this.depth++;
    try {
      return run();
    } finally {
      this.depth--;
    }
  }
}
