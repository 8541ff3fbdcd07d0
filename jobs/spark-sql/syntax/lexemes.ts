import { tokenize } from "../../sql/tokens.ts";
import { refuseAt } from "../unsupported.ts";

/** A token as the parser needs it: with the value of a string or a quoted name. */
export interface Lexeme {
  kind: "word" | "quoted" | "string" | "number" | "symbol";
  /** As written; for strings and quoted names, what they stand for. */
  text: string;
  /** A word in upper case, or a symbol. Empty for the rest, which can never be keywords. */
  key: string;
  /** Its offset in the statement. */
  start: number;
}

/** The words and symbols that Spark accepts. A name with other letters needs backticks. */
const ACCEPTED = /^(\w+|\/|[-+*%=<>!~&|^(),.:;[\]]+)$/;

const ESCAPES: Record<string, string> = {
  "0": "\0",
  b: "\b",
  n: "\n",
  r: "\r",
  t: "\t",
  Z: "\x1a",
  // These two keep their backslash, for LIKE.
  "%": "\\%",
  _: "\\_",
};

function unescape(body: string): string {
  return body.replace(/\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|[01][0-7]{2}|.)/gs, (_, escape: string) => {
    if (escape.length === 1) return ESCAPES[escape] ?? escape;
    return String.fromCodePoint(escape.length === 3 ? parseInt(escape, 8) : parseInt(escape.slice(1), 16));
  });
}

/** The lexemes from an offset on. Hints are skipped with the comments: they choose a plan, never a result. */
export function lexemesOf(sql: string, from = 0): Lexeme[] {
  const lexemes: Lexeme[] = [];
  for (const { kind, source, start, key, parts } of tokenize(sql, "spark")) {
    if (start < from || kind === "space" || kind === "comment") continue;
    const text = kind === "string" ? stringValue(source) : (parts[0] ?? source);
    if (text.includes("${") || sql.startsWith("${", start))
      refuseAt(start, "variable substitution with ${…}", "Use a template variable");
    if (key && !ACCEPTED.test(source)) refuseText(source, start);
    const last = lexemes.at(-1);
    // Adjacent strings are one string, which is why 'it''s' means "its".
    if (kind === "string" && last?.kind === "string") last.text += text;
    else lexemes.push({ kind, text, key: key === "!" ? "NOT" : key, start });
  }
  while (lexemes.at(-1)?.key === ";") lexemes.pop();
  return lexemes;
}

function refuseText(source: string, at: number): never {
  if (/^(['"`]|\/\*)$/.test(source)) refuseAt(at, `a ${source} that is never closed`, "Close it");
  if (/[\p{L}\p{N}]/u.test(source))
    refuseAt(at, `the name ${source} without backticks`, "Put it in backticks");
  return refuseAt(at, `the sign ${source}`, "Check it for a slip");
}

const stringValue = (source: string) =>
  /^r/i.test(source) ? source.slice(2, -1) : unescape(source.slice(1, -1));
