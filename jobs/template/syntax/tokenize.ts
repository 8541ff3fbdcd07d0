import { LIMITS, TOO_DEEP } from "../limits.ts";
import { habitHint, operatorFinding } from "../nunjucks-habits.ts";
import { SPACE, strip } from "../python/text.ts";
import type { Template } from "../read-template.ts";
import { TemplateError } from "../template-error.ts";

export interface Token {
  type:
    | "data"
    | `${"block" | "variable"}-${"start" | "end"}`
    | "symbol"
    | "string"
    | "int"
    | "float"
    | "operator"
    | "file-end";
  value: string;
  lineno: number;
}

/** Chat tools and word processors leave these in pasted text. */
export const ZERO_WIDTH = "\\u00AD\\u200B-\\u200F\\u2060\\uFEFF";
const GAP = `[${SPACE}${ZERO_WIDTH}]`;
const DIGITS = "\\d+(?:_\\d+)*";

const TEXT = /[^]+?(?=\{[{%#]|$)/y;
const COMMENT = /\{#([-+]?)[^]*?([-+]?)#\}/y;
const RAW = new RegExp(`\\{%([-+]?)${GAP}*raw${GAP}*(-?)%\\}`, "y");
const RAW_REST = new RegExp(`([^]*?)\\{%([-+]?)${GAP}*endraw${GAP}*([-+]?)%\\}`, "y");
const TAG_START = /\{([{%])([-+]?)/y;
const TAG_END = { block: new RegExp(`(?::${GAP}*)?([-+]?)%\\}`, "y"), variable: /(-?)\}\}/y };
const STRICT_EQUALITY = /[=!]==/y;
const JAVASCRIPT_LOGIC = /&&|\|\||!(?!=)|\?/y;
const GAPS = new RegExp(`${GAP}+`, "y");
const IN_TAG = [
  ["float", new RegExp(`(?<!\\.)${DIGITS}(?:(?:\\.${DIGITS})?e[+-]?${DIGITS}|\\.${DIGITS})`, "iy")],
  ["int", /0b(?:_?[01])+|0o(?:_?[0-7])+|0x(?:_?[\da-f])+|[1-9](?:_?\d)*|0(?:_?0)*/iy],
  ["symbol", /[\p{XID_Start}_]\p{XID_Continue}*/uy],
  ["string", /'[^'\\]*(?:\\[^][^'\\]*)*'|"[^"\\]*(?:\\[^][^"\\]*)*"/y],
  ["operator", /\/\/|\*\*|[=!<>]=|[-+*/%~[\](){}<>=.:|,]/y],
] as const;

/** Splits a template by Jinja2's rules and applies its whitespace control. */
export function tokenize(template: Template): Token[] {
  const source = template.source.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  const tokens: Token[] = [];
  let position = 0;
  let line = 1;
  let stripNext = false;
  let lastText: Token | undefined;

  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = position;
    const match = pattern.exec(source);
    if (match) {
      position = pattern.lastIndex;
      if (match[0].includes("\n")) line += match[0].split("\n").length - 1;
    }
    return match;
  }

  function fail(finding: string, at = line): never {
    throw new TemplateError(template, at, finding);
  }

  function addText(text: string, lineno: number): void {
    const value = stripNext ? strip(text, null, "start") : text;
    const linesStripped = text.slice(0, text.length - value.length).split("\n").length - 1;
    lastText = { type: "data", value, lineno: lineno + linesStripped };
    tokens.push(lastText);
  }

  /** A `-` on either side of a tag removes the white space on that side. */
  function controlSpace(before?: string, after?: string): void {
    if (before === "-" && lastText) lastText.value = strip(lastText.value, null, "end");
    lastText = undefined;
    stripNext = after === "-";
  }

  function readTag(kind: "block" | "variable", opened: number): string | undefined {
    tokens.push({ type: `${kind}-start`, value: "", lineno: opened });
    for (let braces = 0, brackets = 0; ;) {
      take(GAPS);
      const end = braces === 0 && take(TAG_END[kind]);
      if (end) {
        tokens.push({ type: `${kind}-end`, value: "", lineno: line });
        return end[1];
      }
      const [logic] = take(JAVASCRIPT_LOGIC) ?? [];
      if (logic) fail(operatorFinding(logic) + (line > opened ? `, or close the tag on line ${opened}` : ""));
      const token = readToken() ?? failInTag(kind === "block" ? "%}" : "}}", opened);
      if (token.type === "operator") braces += Number(token.value === "{") - Number(token.value === "}");
      if (token.type === "operator")
        brackets += Number("([{".includes(token.value)) - Number(")]}".includes(token.value));
      if (brackets > LIMITS.nesting) fail(TOO_DEEP);
      if (braces < 0) fail(`unexpected "}"; close this tag with ${kind === "block" ? "%}" : "}}"}`, opened);
      tokens.push(token);
    }
  }

  function readToken(): Token | undefined {
    const lineno = line;
    const [habit] = take(STRICT_EQUALITY) ?? [];
    if (habit) fail(`unexpected "${habit}"${habitHint("operator", habit)}`);
    for (const [type, pattern] of IN_TAG) {
      const text = take(pattern)?.[0];
      // Zero-width joiners are valid in a Unicode identifier, so strip them from pasted names.
      if (text) return { type, value: type === "symbol" ? text.replace(/\u200C|\u200D/g, "") : text, lineno };
    }
    return undefined;
  }

  function failInTag(closer: string, opened: number): never {
    const [character] = source.slice(position, position + 2);
    if (!character) fail(`this tag is never closed; end it with ${closer}`, opened);
    if (`'"`.includes(character)) fail(`this string has no closing ${character}`);
    if ("‘’“”".includes(character)) fail(`${character} is a typographic quote; use ' or "`);
    fail(
      `unexpected character "${character}" in the tag opened on line ${opened}; is its ${closer} missing?`,
    );
  }

  while (position < source.length) {
    const opened = line;
    let match: RegExpExecArray | null;
    if (source.startsWith("{#", position)) {
      match = take(COMMENT) ?? fail("this comment is never closed; end it with #}");
      controlSpace(match[1], match[2]);
    } else if ((match = take(RAW))) {
      controlSpace(match[1], match[2]);
      const begins = line;
      match = take(RAW_REST) ?? fail("this raw block is never closed; end it with {% endraw %}");
      addText(match[1] ?? "", begins);
      controlSpace(match[2], match[3]);
    } else if ((match = take(TAG_START))) {
      controlSpace(match[2], readTag(match[1] === "%" ? "block" : "variable", opened));
    } else {
      addText(take(TEXT)?.[0] ?? "", opened);
    }
  }
  return tokens;
}
