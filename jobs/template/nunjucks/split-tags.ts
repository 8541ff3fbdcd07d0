import type { Template } from "../read-template.ts";
import { ZERO_WIDTH } from "../syntax/tokenize.ts";
import { TemplateError } from "../template-error.ts";

export interface Tag {
  kind: "tag";
  line: number;
  /** `{{` or `{%`, with its `-` if it has one. */
  opener: string;
  /** Pasted spaces in it have become plain ones. */
  code: string;
  closer: string;
  /** Such as `if`. Empty for `{{ }}`. */
  name: string;
}

export type Piece = Tag | { kind: "text" | "comment"; line: number; source: string };

const TEXT = /[^]+?(?=\{[{%#]|$)/y;
const COMMENT = /\{#[^]*?#\}/y;
const OPENER = /\{[{%]-?/y;
const CLOSER = /-?[%}]\}/y;
/** A string, or a regular expression such as `r/a+/`. */
const LITERAL = /'[^'\\]*(?:\\[^][^'\\]*)*'|"[^"\\]*(?:\\[^][^"\\]*)*"|r\/[^]*?(?<!\\)\//y;
const WORD_OR_SIGN = /\w+|[^]/y;
const PASTED_SPACE = new RegExp(`[^\\S\\n]|[${ZERO_WIDTH}]`);

/** Splits a template where Nunjucks does: into text, comments and tags. It does not parse what is in a tag. */
export function splitTags(template: Template): Piece[] {
  const { source } = template;
  const pieces: Piece[] = [];
  let [position, line] = [0, 1];

  function takeUpTo(end: number): string {
    const text = source.slice(position, end);
    position = end;
    line += text.split("\n").length - 1;
    return text;
  }

  function take(pattern: RegExp): string | undefined {
    pattern.lastIndex = position;
    return pattern.test(source) ? takeUpTo(pattern.lastIndex) : undefined;
  }

  function fail(finding: string, at = line): never {
    throw new TemplateError(template, at, finding);
  }

  function readTag(opener: string): Tag {
    const [opened, prints] = [line, opener.startsWith("{{")];
    const unclosed = `this tag is never closed; end it with ${prints ? "}}" : "%}"}`;
    let [code, closer] = ["", take(CLOSER)];
    for (; !closer; closer = take(CLOSER))
      code += take(LITERAL) ?? plain(take(WORD_OR_SIGN) ?? fail(unclosed, opened));
    const name = prints ? "" : (/\w+/.exec(code)?.[0] ?? "?");
    return { kind: "tag", line: opened, opener, code, closer, name };
  }

  /** Nunjucks would take a typographic quote or a zero-width space for part of a name, which is then undefined. */
  function plain(part: string): string {
    if (`'"`.includes(part)) fail(`this string has no closing ${part}`);
    if ("‘’“”".includes(part)) fail(`${part} is a typographic quote; use ' or "`);
    return part.replace(PASTED_SPACE, " ");
  }

  /** Raw blocks nest in Nunjucks. */
  function endOfRaw({ name, line: opened }: Tag): number {
    let depth = 1;
    for (const match of source.slice(position).matchAll(new RegExp(`\\{%\\s*(end)?${name}\\s*%\\}`, "g"))) {
      depth += match[1] ? -1 : 1;
      if (depth === 0) return position + match.index;
    }
    return fail(`this ${name} block is never closed; end it with {% end${name} %}`, opened);
  }

  while (position < source.length) {
    const opener = take(OPENER);
    if (opener) {
      const tag = readTag(opener);
      pieces.push(tag);
      if (tag.name === "raw" || tag.name === "verbatim")
        pieces.push({ kind: "text", line, source: takeUpTo(endOfRaw(tag)) });
    } else if (source.startsWith("{#", position)) {
      pieces.push({
        kind: "comment",
        line,
        source: take(COMMENT) ?? fail("this comment is never closed; end it with #}"),
      });
    } else {
      pieces.push({ kind: "text", line, source: take(TEXT) ?? "" });
    }
  }
  return pieces;
}

export function sourceOf(piece: Piece): string {
  return piece.kind === "tag" ? piece.opener + piece.code + piece.closer : piece.source;
}

const LITERALS = new RegExp(`(?:(?!r)|\\b)(?:${LITERAL.source})`, "g");

/** A tag's code with its strings and regular expressions emptied. */
export function bareCode({ code }: Tag): string {
  return code.replace(LITERALS, "''");
}

const TOKENS = new RegExp(`(?:${LITERAL.source})[gimy]*|[^\\s()[\\]{}%*+~/#,:|.<>=!'"-]+|\\S`, "g");
const NOT_A_VALUE = /^([([{%*+~/#,:|.<>=!-]|and|or|not|if|else|in|is)$/;

/** Passes what stands on each side of a `~` or `+` through a filter: `a.b ~ c` becomes `a.b | f ~ c | f`. */
export function filterOperands(code: string, filter: string): string {
  /** For each open bracket, whether a right-hand side has begun and not yet ended. */
  const isRightSide = [false];
  let [previous, afterValue] = ["", false];
  const filtered = code.replace(TOKENS, (token) => {
    const [endsValue, joins] = [afterValue && !".([|".includes(token), "~+".includes(token)];
    const endsOperand = endsValue && (isRightSide.pop() || joins);
    if (endsValue) isRightSide.push(joins);
    if ("([{".includes(token)) isRightSide.push(false);
    if (")]}".includes(token)) isRightSide.pop();
    afterValue = previous === "." || !NOT_A_VALUE.test(token);
    previous = token;
    return endsOperand ? ` | ${filter} ${token}` : token;
  });
  return isRightSide.pop() ? `${filtered} | ${filter} ` : filtered;
}

/** The innermost block that has no end tag. */
export function unclosedBlock(pieces: Piece[]): Tag | undefined {
  const open: Tag[] = [];
  for (const tag of pieces.filter((piece) => piece.kind === "tag")) {
    const isSetBlock = tag.name === "set" && !tag.code.includes("=");
    if (isSetBlock || /^(if|for|macro|call|filter|block|switch)$/.test(tag.name)) open.push(tag);
    else if (tag.name === `end${open.at(-1)?.name}`) open.pop();
  }
  return open.at(-1);
}
