// Nunjucks cannot say on which line a render failed, or which name was undefined. So each tag is made to report to a
// tracker: `{{ x }}` runs as `{{ tracker.print(tracker.at(7) or (x)) }}`. The text that comes out is the same.
import nunjucks from "nunjucks";
import { messageOf } from "../../../config/errors.ts";
import { LIMITS, spendSteps, TOO_NESTED } from "../limits.ts";
import type { Template } from "../read-template.ts";
import { placeIn, TemplateError } from "../template-error.ts";
import type { Watcher } from "../watcher.ts";
import { jinjaHint } from "./jinja-habits.ts";
import { bareCode, filterOperands, type Piece, sourceOf, type Tag } from "./split-tags.ts";
import type { Missing } from "./variables.ts";

/** The name under which templates see the tracker, and the filter that shows it the sides of `~` and `+`. */
export const TRACKER = "__daybook";

/** Nunjucks allows nothing before some of these tags, so they report from inside their expression. */
const CONDITIONS = /^(if|elif|elseif|switch|case)$/;
/** Tags whose body runs in the middle of another tag's expression. */
const WITH_BODY = /^(macro|call|filter)$/;
const WITH_FILE = /^(include|import|from)$/;
const OTHERS = /^(asyncEach|asyncAll|extends|block)$/;

/** Signs that an expression allows for a missing value. */
const ALLOWS_MISSING = /\b(if|elif|elseif|or|and|not|is|in)\b|[=!]=|\|\s*(default|d|int|float)\b/;
const HAS_DEFAULT = /\|\s*(default|d)\b|\b(un)?defined\b|\bor\s*\[/;
const STRINGS = /'(\\.|[^'\\])*'|"(\\.|[^"\\])*"/gs;
const IF_OPTIONAL = "; if it is optional, use | default(…)";
/** What JavaScript makes of a slip when it turns it into text, as "aundefined" of `"a" ~ typo`. */
const SLIPS = ["undefined", "NaN", "[object Object]"];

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
  private readonly warned = new Set<string>();
  /** Words that are a slip when printed. One that a template or a variable has in its own text is taken out. */
  private readonly slips = new Set(SLIPS);
  /** The text of each unprintable value that `~` or `+` was given, and its place. Harmless unless it is printed. */
  private readonly joined = new Map<string, string>();
  /** Each "null" that a template or a variable spells out, with what comes before it: "s null" for "is null". */
  private readonly writtenNulls = new Set<string>();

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
    const at = `${TRACKER}.at(${this.tags.push({ template, tag, bare: bareCode(tag) }) - 1})`;
    const [enter, leave] = [`${TRACKER}.enter()`, `${TRACKER}.leave()`];
    // The tag's `-` goes to the report beside it, so that the same white space is removed.
    const before = (call: string) => `{{${opener.slice(2)} ${call} }}`;
    const after = (call: string) => `{{ ${call} ${closer.slice(0, -2)}}}`;
    for (const text of code.match(STRINGS) ?? []) this.noteText(text.slice(1, -1));

    if (!name) return `${opener} ${TRACKER}.print(${at} or (${filterOperands(code, TRACKER)})) ${closer}`;
    if (name === "set") return before(at) + sourceOf({ ...tag, code: filterOperands(code, TRACKER) });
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
    if (Array.isArray(value) && value.includes(null))
      throw new Error(`${shown} holds a null, which would print as nothing`);
    if (value === null) throw new Error(`${shown} is null; for SQL's NULL, add | sql_literal`);
    if (typeof value === "function") throw new Error(`${shown} is a function; call it with ()`);
    if (typeof value === "number" && !Number.isFinite(value))
      throw new Error(missing?.finding ?? `${shown} is ${value}, which SQL would read as a name`);
    if (isPlainObject(value) || (Array.isArray(value) && value.some(isPlainObject)))
      throw new Error(`${shown} would print [object Object]; name one of its keys, or add | dump`);
    // eslint-disable-next-line @typescript-eslint/no-base-to-string -- objects that print badly are refused above
    const text = String(value);
    const slip = [...this.slips].find((word) => text.includes(word));
    if (slip === "undefined") this.refuseUndefined();
    if (slip === "NaN")
      throw new Error(`${shown} would print NaN; check its arithmetic (% does not format in Nunjucks)`);
    if (slip) throw new Error(`${shown} would print ${slip}; name one of its keys, or add | dump`);
    const unwritten = () => [...this.writtenNulls].reduce((rest, each) => rest.replaceAll(each, ""), text);
    for (const [word, finding] of this.joined)
      if (unwritten().includes(word)) throw new Error(`${shown} would print ${finding}`);
    return this.watcher.marks?.value(text, template, tag.line) ?? text;
  }

  noteOperand(value: unknown): unknown {
    const where = () =>
      `that ~ or + was given at ${this.running && placeIn(this.running.template, this.running.tag.line)}`;
    if (value === null)
      this.joined.set("null", `the null ${where()}; for SQL's NULL, add | sql_literal to it`);
    if (typeof value === "function")
      this.joined.set(String(value), `the function ${where()}; call it with ()`);
    if (typeof value === "number" && !Number.isFinite(value))
      this.joined.set(String(value), `the ${value} ${where()}`);
    return value;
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
    for (const word of this.slips) if (text.includes(word)) this.slips.delete(word);
    for (const written of text.match(/(\S ?)?null/g) ?? []) this.writtenNulls.add(written);
  }

  noteMissing(missing: Missing): void {
    const { running } = this;
    // Nunjucks and its filters look for keys too, as `dump` does. Only what the tag itself names counts.
    const names = (code: string) => code.split(/[^\p{ID_Continue}$]+/u).includes(missing.name);
    if (!running || !names(running.tag.code)) return;
    const isNamed = names(running.bare);
    if (isNamed) running.missing = missing;
    // To call what is missing is an error, with a better message.
    if (running.bare.includes(`.${missing.name}(`)) return;
    // Nunjucks takes a missing value for false, or for an empty list. Templates rely on that, so it is only a warning.
    const isSuspect = missing.isLikelyTypo || (isNamed && running.tag.name === "for");
    const place = placeIn(running.template, running.tag.line);
    // One warning is enough for a key that every row of a list lacks.
    const slip = `${place} ${missing.name}`;
    if (!isSuspect || HAS_DEFAULT.test(running.bare) || this.warned.has(slip)) return;
    this.warned.add(slip);
    this.watcher.warn?.(`${place}: ${missing.finding}`);
  }

  /** Adds the file and line of the running tag to an error, and those of the tags that led to it. */
  locate(error: unknown, main: Template): TemplateError {
    const trail = [this.running, ...this.callers.toReversed()].filter((each) => each !== undefined);
    const first = withoutWrappers(error);
    const hint = jinjaHint(messageOf(first));
    const located = trail.reduce(
      (cause, { template, tag }) => TemplateError.at(template, tag.line, cause),
      hint ? new Error(messageOf(first) + hint) : first,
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
