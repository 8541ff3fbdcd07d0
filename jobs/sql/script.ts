import type { Dialect } from "../../config/compat.ts";
import type { QuotedLine } from "./quoted-line.ts";
import { isBlank, type Token, tokenize } from "./tokens.ts";

export interface Statement {
  /** Without the `;` and the comments around it, and with plain spaces between its tokens. */
  sql: string;
  /** The line of the script on which it starts, from 1. */
  line: number;
}

/** A script's set-up statements and its final query. */
export function splitScript(script: string, dialect: Dialect): { setUp: Statement[]; query: Statement } {
  const statements: Statement[] = [];
  let tokens: Token[] = [];
  let line = 1;
  let firstLine = 1;
  const endStatement = () => {
    tokens.length = tokens.findLastIndex((token) => !isBlank(token)) + 1;
    if (tokens.length > 0) statements.push({ sql: tokens.map(plainSource).join(""), line: firstLine });
    tokens = [];
  };

  for (const token of tokenize(script, dialect)) {
    if (tokens.length === 0) firstLine = line;
    if (token.source === ";") endStatement();
    else if (tokens.length > 0 || !isBlank(token)) tokens.push(token);
    line += token.source.split("\n").length - 1;
  }
  endStatement();

  const query = statements.pop();
  if (!query) throw new Error("there is no SQL, only blank lines or comments; end the template with a query");
  return { setUp: statements, query };
}

function plainSource({ kind, source }: Token): string {
  return kind === "space" ? source.replace(/\r(?=\n)|[^\r\n\t ]/g, " ") : source;
}

/** Rendered SQL: any set-up statements, and then a query. */
export interface Script {
  sql: string;
  dialect: Dialect;
  /** The values of `start_utc` and `end_utc`, if a template made it. */
  utcTimes?: string[];
  source?: SqlSource;
}

/** The template that a script was rendered from. */
export interface SqlSource {
  file: string;
  /** The file and line that printed what an error points to, such as "money.sql:3". `undefined` unless that is certain. */
  placeOf(quoted: QuotedLine): string | undefined;
}

const WIDTH = 160;

/** The line of a statement that holds the character at `offset`, numbered as in the script, with a caret under it. */
export function quoteFailingLine({ sql, line }: Statement, offset: number): string {
  const before = sql.slice(0, offset).split("\n");
  const column = before.at(-1)?.length ?? 0;
  const text = (sql.split("\n")[before.length - 1] ?? "").replaceAll("\t", " ");
  const from = text.length > WIDTH ? Math.max(0, column - WIDTH / 2) : 0;
  const label = `LINE ${line + before.length - 1}: ${from > 0 ? "..." : ""}`;
  const excerpt = text.slice(from, from + WIDTH) + (text.length > from + WIDTH ? "..." : "");
  return `${label}${excerpt}\n${" ".repeat(label.length + column - from)}^`;
}
