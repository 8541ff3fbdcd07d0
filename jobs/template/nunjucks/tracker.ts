// Nunjucks cannot say on which line a render failed, or which name was undefined. So each tag is made to report to a
// tracker: `{{ x }}` runs as `{{ tracker.print(tracker.at(7) or (x)) }}`. The text that comes out is the same.
import nunjucks from "nunjucks";
import { LIMITS, spendSteps, TOO_NESTED } from "../limits.ts";
import type { Template } from "../read-template.ts";
import { placeIn, TemplateError } from "../template-error.ts";
import type { Watcher } from "../watcher.ts";
import { type Piece, sourceOf, type Tag } from "./split-tags.ts";
import type { Missing } from "./variables.ts";

/** The name under which templates see the tracker. */
export const TRACKER = "__daybook";

/** Nunjucks allows nothing before some of these tags, so they report from inside their expression. */
const CONDITIONS = /^(if|elif|elseif|switch|case)$/;
/** Tags whose body runs in the middle of another tag's expression. */
const WITH_BODY = /^(macro|call|filter)$/;
const WITH_FILE = /^(include|import|from)$/;
const OTHERS = /^(set|for|asyncEach|asyncAll|extends|block)$/;

/** Signs that an expression allows for a missing value. */
const ALLOWS_MISSING = /\b(if|elif|elseif|or|and|not|is|in)\b|[=!]=|\|\s*(default|d|int|float)\b/;
const HAS_DEFAULT = /\|\s*(default|d)\b|\b(un)?defined\b|\bor\s*\[/;
const STRINGS = /'(\\.|[^'\\])*'|"(\\.|[^"\\])*"/gs;
const IF_OPTIONAL = "; if it is optional, use | default(…)";

/** A tag that is running, and the last name that it looked for in vain. */
interface Running {
  template: Template;
  tag: Tag;
  /** The tag's code without its strings. */
  bare: string;
  missing?: Missing;
}

export class Tracker {
  private readonly tags: Running[] = [];
  private readonly callers: (Running | undefined)[] = [];
  private running: Running | undefined;
  /** Whether a template or a variable has the word "undefined" in its text, so that printing it is no sign of a slip. */
  private mayPrintUndefined = false;

  constructor(private readonly watcher: Watcher) {}

  /** A template's source with the reports put in. */
  instrument(pieces: Piece[], template: Template): string {
    const sources = pieces.map((piece) => {
      if (piece.kind === "tag") return this.reporting(piece, template);
      if (piece.kind === "comment") return piece.source;
      this.noteText(piece.source);
      return this.watcher.marks?.text(piece.source, template, piece.line) ?? piece.source;
    });
    return sources.join("");
  }

  private reporting(tag: Tag, template: Template): string {
    const { name, opener, code, closer } = tag;
    const at = `${TRACKER}.at(${this.tags.push({ template, tag, bare: code.replace(STRINGS, "''") }) - 1})`;
    const [enter, leave] = [`${TRACKER}.enter()`, `${TRACKER}.leave()`];
    // The tag's `-` goes to the report beside it, so that the same white space is removed.
    const before = (call: string) => `{{${opener.slice(2)} ${call} }}`;
    const after = (call: string) => `{{ ${call} ${closer.slice(0, -2)}}}`;
    for (const text of code.match(STRINGS) ?? []) this.noteText(text);

    if (!name) return `${opener} ${TRACKER}.print(${at} or (${code})) ${closer}`;
    if (CONDITIONS.test(name)) return `${opener} ${name} ${at} or (${code.replace(name, "")}) ${closer}`;
    if (WITH_BODY.test(name)) return before(at) + sourceOf(tag) + after(enter);
    if (WITH_BODY.test(name.replace(/^end/, ""))) return before(leave) + sourceOf(tag);
    if (WITH_FILE.test(name)) return before(`${at} or ${enter}`) + sourceOf(tag) + after(leave);
    if (name === "for") return before(at) + sourceOf(tag) + after(at);
    return (OTHERS.test(name) ? before(at) : "") + sourceOf(tag);
  }

  at(index: number): "" {
    const tag = this.tags[index];
    this.running = tag && { ...tag };
    spendSteps();
    return "";
  }

  enter(): "" {
    if (this.callers.length >= LIMITS.depth) throw new Error(TOO_NESTED);
    // A macro may well be given an optional value.
    this.callers.push(this.running && { ...this.running, missing: undefined });
    spendSteps(10);
    return "";
  }

  leave(): "" {
    this.running = this.callers.pop();
    return "";
  }

  print(value: unknown): unknown {
    const { template, tag, missing } = this.running ?? {};
    if (!template || !tag) return value;
    const shown = sourceOf(tag);
    if (value === undefined || (missing && !this.allowsMissing())) this.refuseUndefined();
    if (value === null) throw new Error(`${shown} is null; for SQL's NULL, add | sql_literal`);
    if (typeof value === "function") throw new Error(`${shown} is a function; call it with ()`);
    if (typeof value === "number" && !Number.isFinite(value))
      throw new Error(missing?.finding ?? `${shown} is ${value}, which SQL would read as a name`);
    if (isPlainObject(value) || (Array.isArray(value) && value.some(isPlainObject)))
      throw new Error(`${shown} would print [object Object]; name one of its keys, or add | dump`);
    // eslint-disable-next-line @typescript-eslint/no-base-to-string -- objects that print badly are refused above
    const text = String(value);
    // JavaScript makes "aundefined" of `"a" ~ typo`.
    if (!this.mayPrintUndefined && text.includes("undefined")) this.refuseUndefined();
    return this.watcher.marks?.value(text, template, tag.line) ?? text;
  }

  /** Whether the running tag tests its values, or gives them a default. */
  allowsMissing(): boolean {
    return ALLOWS_MISSING.test(this.running?.bare ?? "");
  }

  ignoresMissingFile(): boolean {
    return /\bignore\s+missing\s*$/.test(this.running?.bare ?? "");
  }

  refuseUndefined(): never {
    const { tag, missing } = this.running ?? {};
    throw new Error(missing?.finding ?? `${tag && sourceOf(tag)} uses an undefined value${IF_OPTIONAL}`);
  }

  noteText(text: string): void {
    this.mayPrintUndefined ||= text.includes("undefined");
  }

  noteMissing(missing: Missing): void {
    const { running } = this;
    // Filters look for keys too, as `selectattr` and `dump` do. Only what the tag itself names counts.
    if (!running?.bare.split(/[^\p{ID_Continue}$]+/u).includes(missing.name)) return;
    running.missing = missing;
    // Nunjucks takes a missing value for false, or for an empty list. Templates rely on that, so it is only a warning.
    const isSuspect = running.tag.name === "for" || (missing.isLikelyTypo && this.allowsMissing());
    if (isSuspect && !HAS_DEFAULT.test(running.bare))
      this.watcher.warn?.(`${placeIn(running.template, running.tag.line)}: ${missing.finding}`);
  }

  /** Adds the file and line of the running tag to an error, and those of the tags that led to it. */
  locate(error: unknown, main: Template): TemplateError {
    const trail = [this.running, ...this.callers.toReversed()].filter((each) => each !== undefined);
    const located = trail.reduce(
      (cause, { template, tag }) => TemplateError.at(template, tag.line, cause),
      withoutWrappers(error),
    );
    return located instanceof TemplateError ? located : TemplateError.at(main, undefined, located);
  }
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** The error that was first thrown. Nunjucks wraps it in its own, with a path and a line that are often wrong. */
export function withoutWrappers(error: unknown): unknown {
  if (!(error instanceof nunjucks.lib.TemplateError)) return error;
  return error.cause ? withoutWrappers(error.cause) : new Error(error.message.split("\n").at(-1)?.trim());
}
