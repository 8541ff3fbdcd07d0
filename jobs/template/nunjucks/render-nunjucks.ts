import nunjucks from "nunjucks";
import type { Dialect } from "../../../config/compat.ts";
import { messageOf } from "../../../config/errors.ts";
import { didYouMean } from "../../../config/suggest.ts";
import { sqlLiteral } from "../library/library.ts";
import { checkCharacters, checkItems, resetSteps, spendSteps } from "../limits.ts";
import { readIncluded, type Template, TemplateNotFoundError } from "../read-template.ts";
import { TemplateError } from "../template-error.ts";
import type { Watcher } from "../watcher.ts";
import { checkArguments, checkTags, jinjaHint } from "./jinja-habits.ts";
import { type Piece, sourceOf, splitTags, unclosedBlock } from "./split-tags.ts";
import { isPlainObject, Tracker, TRACKER, withoutWrappers } from "./tracker.ts";
import { lazyVariables, valueOf } from "./variables.ts";

/** Gives the text that Nunjucks does, or throws a `TemplateError` with the file and line. */
export function renderNunjucks(
  template: Template,
  variables: Record<string, unknown>,
  dialect: Dialect,
  watcher: Watcher = {},
): string {
  resetSteps();
  const tracker = new Tracker(watcher);
  try {
    const environment = new SqlEnvironment(new Files(tracker, watcher), tracker, dialect);
    // Nunjucks copies a context, which would run every getter. It reads a global only when a template uses it,
    // so the variables become the prototype of the globals.
    environment.addGlobal("__proto__", lazyVariables(variables, tracker));
    const text = environment.render(environment.files.add(template));
    checkCharacters(text.length);
    return text;
  } catch (error) {
    throw tracker.locate(error, template);
  }
}

/** These filters are how a template deals with an undefined value. Most others would make it an empty text. */
const TAKE_UNDEFINED = ["default", "d", "int", "float", TRACKER];

class SqlEnvironment extends nunjucks.Environment {
  constructor(
    readonly files: Files,
    private readonly tracker: Tracker,
    dialect: Dialect,
  ) {
    // With `dev`, an error keeps its cause.
    super(files, { autoescape: false, throwOnUndefined: true, dev: true });
    this.addGlobal(TRACKER, tracker);
    this.addFilter(TRACKER, (value: unknown) => tracker.noteOperand(value));
    const range = this.getGlobal("range") as (...bounds: unknown[]) => number[];
    this.addGlobal("range", (...bounds: unknown[]) => {
      if (bounds.includes(undefined)) tracker.refuseUndefined();
      const [start = 0, stop = 0, step] = (bounds.length > 1 ? bounds : [0, ...bounds]).map(Number);
      const length = Math.max((stop - start) / (step || 1), 0) || 0;
      checkItems(length);
      spendSteps(length);
      return range(...bounds);
    });
    this.addFilter("sql_literal", (value: unknown) => {
      if (value === undefined) tracker.refuseUndefined();
      if (!Array.isArray(value) && !isPlainObject(value))
        return sqlLiteral(valueOf(value, "sql_literal"), dialect);
      throw new Error(
        'sql_literal takes one value; for a list, write {% for x in list %}{{ x | sql_literal }}{{ ", " if not loop.last }}{% endfor %}',
      );
    });
  }

  override getFilter(name: string) {
    const [filter, { tracker }] = [super.getFilter(name), this];
    if (TAKE_UNDEFINED.includes(name)) return filter;
    return function (this: unknown, ...args: unknown[]): unknown {
      if (args.flat().includes(undefined) && !tracker.allowsMissing()) tracker.refuseUndefined();
      checkArguments(name, args);
      if (name === "join") checkJoined(args);
      return filter.apply(this, args);
    };
  }
}

/** `join` would print nothing for a null, or for an item that lacks the key. */
function checkJoined([items, , key]: unknown[]): void {
  if (!Array.isArray(items)) return;
  const name = typeof key === "string" || typeof key === "number" ? key : "";
  for (const [index, item] of items.entries()) {
    const fields = Object(item) as Record<string, unknown>;
    const value: unknown = name ? fields[name] : item;
    if (name && value === undefined)
      throw new Error(
        `join: item ${index + 1} has no "${name}"${didYouMean(String(name), Object.keys(fields))}`,
      );
    if (value === null)
      throw new Error(
        `join: item ${index + 1} is null; leave it out, or print each item in a loop with | sql_literal`,
      );
  }
}

/** Nunjucks's loader: it finds and reads files by the same rules as for Jinja2. */
class Files implements nunjucks.ILoader {
  private readonly read = new Map<string, Template>();
  /** The path for each file that names another, and each name. */
  private readonly paths = new Map<string, string>();

  constructor(
    private readonly tracker: Tracker,
    private readonly watcher: Watcher,
  ) {}

  /** Gives the name by which Nunjucks can ask for the template. */
  add(template: Template): string {
    this.read.set(template.path, template);
    return template.path;
  }

  /** Every name is looked for beside the file that names it, not only one that starts with `./`. */
  isRelative(): boolean {
    return true;
  }

  resolve(from: string, name: string): string {
    const [key, by] = [`${from}\0${name}`, this.read.get(from)];
    let path = this.paths.get(key);
    if (path || !by) return path ?? name;
    spendSteps(1000);
    try {
      path = this.add(readIncluded(name, by));
    } catch (error) {
      if (!(error instanceof TemplateNotFoundError && this.tracker.ignoresMissingFile())) throw error;
      path = this.add({ ...by, path: "", source: "" });
    }
    if (path) this.paths.set(key, path);
    return path;
  }

  getSource(path: string): nunjucks.LoaderSource {
    const template = this.read.get(path);
    if (!template) throw new Error(`template "${path}" not found`);
    this.watcher.onRead?.(template);
    const pieces = splitTags(template);
    checkTags(pieces, template);
    checkSyntax(pieces, template);
    return { src: this.tracker.instrument(pieces, template), path, noCache: false };
  }
}

/** Compiles the template as it was written. Left to itself, Nunjucks reports a slip in an included file after the render has ended. */
function checkSyntax(pieces: Piece[], template: Template): void {
  try {
    const environment = new nunjucks.Environment([], { dev: true });
    new nunjucks.Template(pieces.map(sourceOf).join(""), environment, template.path, true);
  } catch (error) {
    const line = error instanceof nunjucks.lib.TemplateError ? error.lineno : undefined;
    // At the end of the file, Nunjucks has no line to give.
    const open = line ? undefined : unclosedBlock(pieces);
    if (open)
      throw new TemplateError(
        template,
        open.line,
        `this block is never closed; end it with {% end${open.name} %}`,
      );
    const finding = messageOf(withoutWrappers(error)).replace(/^(parse|compile)\w*: /, "");
    throw new TemplateError(template, line, finding + jinjaHint(finding), { cause: error });
  }
}
