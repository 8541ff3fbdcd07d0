// What works in Jinja2 and not in Nunjucks, which would often go on with the wrong rows.
import { operatorFinding } from "../nunjucks-habits.ts";
import type { Template } from "../read-template.ts";
import { TemplateError } from "../template-error.ts";
import { bareCode, type Piece, type Tag } from "./split-tags.ts";

const USE_JINJA = 'if this is a Jinja2 template, set options.template_language to "jinja2"';

/** Nunjucks's messages for a filter, test, tag, function or method that only Jinja2 has. */
const ONLY_IN_JINJA = [
  /^filter not found: (map|tojson|format|unique|min|max|count|attr|items|filesizeformat)$/,
  /^test not found: (none|in|sequence|integer|float|boolean|true|false)$/,
  /^unknown block tag: (with|do)$/,
  /^Unable to call `(namespace|dict)`/,
  /^Unable to call `.*\["(items|keys|values|get|update|append|extend|index|count|format|join)"\]`/,
  /^Unable to call `.*\["(upper|lower|title|[lr]?strip|[lr]just|zfill|startswith|endswith)"\]`/,
];

/** The end of one of Nunjucks's messages. Empty unless it is about a habit from Jinja2. */
export function jinjaHint(finding: string): string {
  return ONLY_IN_JINJA.some((pattern) => pattern.test(finding)) ? `; ${USE_JINJA}` : "";
}

export function checkTags(pieces: Piece[], template: Template): void {
  for (const tag of pieces.filter((piece) => piece.kind === "tag")) {
    const finding = habitIn(tag);
    if (finding) throw new TemplateError(template, tag.line, finding);
  }
}

function habitIn(tag: Tag): string | undefined {
  const bare = bareCode(tag);
  if (/\[[^[\]{}]*:/.test(bare)) return `Nunjucks has no [from:to]; write .slice(from, to), or, ${USE_JINJA}`;
  if (tag.name === "for" && filtersItems(bare))
    return `in Nunjucks, a for tag's "if" cannot test each item; put an {% if %} inside the loop, or, ${USE_JINJA}`;
  const [operator] = /&&|\|\||!(?!=)|\s\?\s/.exec(bare) ?? [];
  return operator && operatorFinding(operator.trim());
}

/** Nunjucks reads `for r in rows if r.on` as a loop over `(rows if r.on)`, where there is no `r` yet. */
function filtersItems(bare: string): boolean {
  const [, targets = "", condition = ""] = /for\s(.+?)\sin\b.*?\bif\b(.*)/s.exec(bare) ?? [];
  const names = condition.split(/[^\p{ID_Continue}$.]+/u).map((path) => path.split(".")[0]);
  return !names.includes("else") && targets.split(",").some((name) => name && names.includes(name.trim()));
}

/** Refuses the arguments that a filter would ignore or misread. */
export function checkArguments(filter: string, args: unknown[]): void {
  if (/^(select|reject)attr$/.test(filter) && args.length > 2)
    throw new Error(
      `in Nunjucks, ${filter} takes no test and only asks whether the key is true; use an {% if %} inside a loop, or, ${USE_JINJA}`,
    );
  if (filter !== "sort" && hasNamedArguments(args))
    throw new Error(
      `in Nunjucks, ${filter} takes no named arguments; give them in order without names, or, ${USE_JINJA}`,
    );
}

/** Nunjucks passes named arguments as a last object with the key `__keywords`. */
export function hasNamedArguments(args: unknown[]): boolean {
  return Object.hasOwn(Object(args.at(-1)) as object, "__keywords");
}
