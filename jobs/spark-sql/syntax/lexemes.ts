import { tokenize } from "../../sql/tokens.ts";
import { refuse } from "../unsupported.ts";

/** A token as the parser needs it: with the value of a string or a quoted name, and with its line. */
export interface Lexeme {
  kind: "word" | "quoted" | "string" | "number" | "symbol";
  /** As written; for strings and quoted names, what they stand for. */
  text: string;
  /** A word in upper case, or a symbol. Empty for the rest, which can never be keywords. */
  key: string;
  line: number;
  /** Its offset in the statement. */
  start: number;
}

/** The words and symbols that Spark accepts. A name with other letters needs backticks. */
const ACCEPTED = /^(\w+|[-+*/%=<>!~&|^(),.:;[\]]+)$/;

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
  let line = 1;
  for (const { kind, source, start, key, parts } of tokenize(sql, "spark")) {
    if (key === "/*") refuse("a comment that is never closed");
    if (key && !ACCEPTED.test(source))
      refuse(`the text ${JSON.stringify(sql.slice(start, start + 20))} on line ${line}`, undefined, {
        statement: sql,
        offset: start,
      });
    if (start >= from && kind !== "space" && kind !== "comment") {
      const text = kind === "string" ? stringValue(source) : (parts[0] ?? source);
      const last = lexemes.at(-1);
      // Adjacent strings are one string, which is why 'it''s' means "its".
      if (kind === "string" && last?.kind === "string") last.text += text;
      else lexemes.push({ kind, text, key, line, start });
    }
    if (!key) line += source.split("\n").length - 1;
  }
  while (lexemes.at(-1)?.key === ";") lexemes.pop();
  if (lexemes.some(({ text }) => text.includes("${"))) refuse("variable substitution with ${…}");
  return lexemes;
}

const stringValue = (source: string) =>
  /^r/i.test(source) ? source.slice(2, -1) : unescape(source.slice(1, -1));
