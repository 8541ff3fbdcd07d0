import { refuse } from "../unsupported.ts";

export interface Token {
  kind: "word" | "quoted" | "string" | "number" | "symbol";
  /** As written; for strings and quoted names, what they stand for. */
  text: string;
  /** A word in upper case, or a symbol. Empty for the rest, which can never be keywords. */
  key: string;
  line: number;
}

const TOKEN = new RegExp(
  [
    String.raw`(?<blank>\s+|--(?:\\\n|[^\r\n])*)`,
    String.raw`[rR](?<raw>'[^']*'|"[^"]*")`,
    String.raw`(?<string>'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")`,
    "`(?<quoted>(?:[^`]|``)*)`",
    String.raw`(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?:[bB][dD]|[lLsSyYdDfF])?)(?!\w)`,
    String.raw`(?<word>\w+)`,
    String.raw`(?<symbol><=>|<>|<=|>=|!=|==|\|\||->|/\*|[-+*/%=<>!~&|^(),.:;[\]])`,
  ].join("|"),
  "ys",
);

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

/** Comments nest. Hints are skipped with them: they choose a plan, never a result. */
function commentEnd(sql: string, start: number): number {
  const marks = /\/\*(?!\+)|\*\//g;
  marks.lastIndex = start;
  for (let depth = 1; depth > 0;)
    depth += (marks.exec(sql) ?? refuse("a comment that is never closed"))[0] === "/*" ? 1 : -1;
  return marks.lastIndex;
}

/** Splits a statement by Spark's rules. The parser library has other rules for escapes and number suffixes. */
export function tokenize(sql: string): Token[] {
  const tokens: Token[] = [];
  for (let position = 0, line = 1; position < sql.length;) {
    TOKEN.lastIndex = position;
    const { raw, string, quoted, number, word, symbol } =
      TOKEN.exec(sql)?.groups ??
      refuse(`the text ${JSON.stringify(sql.slice(position, position + 20))} on line ${line}`);
    const end = symbol === "/*" ? commentEnd(sql, TOKEN.lastIndex) : TOKEN.lastIndex;
    const text = raw?.slice(1, -1) ?? (string && unescape(string.slice(1, -1)));
    const last = tokens.at(-1);
    // Adjacent strings are one string, which is why 'it''s' means "its".
    if (text !== undefined && last?.kind === "string") last.text += text;
    else if (text !== undefined) tokens.push({ kind: "string", text, key: "", line });
    else if (quoted !== undefined)
      tokens.push({ kind: "quoted", text: quoted.replaceAll("``", "`"), key: "", line });
    else if (number) tokens.push({ kind: "number", text: number, key: "", line });
    else if (word) tokens.push({ kind: "word", text: word, key: word.toUpperCase(), line });
    else if (symbol && symbol !== "/*") tokens.push({ kind: "symbol", text: symbol, key: symbol, line });
    for (; position < end; position++) if (sql[position] === "\n") line++;
  }
  while (tokens.at(-1)?.key === ";") tokens.pop();
  if (tokens.some(({ text }) => text.includes("${"))) refuse("variable substitution with ${…}");
  return tokens;
}
