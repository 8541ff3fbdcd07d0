import type { Dialect } from "../../config/compat.ts";

export interface Token {
  kind: "space" | "comment" | "string" | "number" | "quoted" | "word" | "symbol";
  source: string;
  /** Its offset in the SQL. */
  start: number;
  /** A symbol, or a word in upper case. Empty for the rest, which are never keywords. */
  key: string;
  /** A name without its quotes: `ice."Gold"` gives `["ice", "Gold"]`. Empty for other tokens. */
  parts: string[];
}

type Pattern = [Token["kind"], RegExp];

/** Besides white space, the zero-width characters that come along when SQL is pasted from a page. */
const SPACE: Pattern = ["space", /[\s\u200B\u2060]+/uy];
const UNQUOTED: Pattern[] = [
  ["number", /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?:bd|[lsydf])?(?![\p{L}\p{N}_])/iuy],
  ["word", /[\p{L}\p{N}\p{M}_][\p{L}\p{N}\p{M}_$]*/uy],
  ["symbol", /<=>|<>|<=|>=|!=|==|\|\||->|::|\/\*|./sy],
];

const PATTERNS: Record<Dialect, Pattern[]> = {
  duckdb: [
    SPACE,
    ["comment", /--[^\r\n]*/y],
    ["string", /[eE]'[^'\\]*(?:(?:\\.|'')[^'\\]*)*'|'[^']*(?:''[^']*)*'|\$([A-Za-z_]\w*|)\$.*?\$\1\$/sy],
    ["quoted", /"[^"]*(?:""[^"]*)*"/y],
    ...UNQUOTED,
  ],
  spark: [
    SPACE,
    ["comment", /--(?:\\\n|[^\r\n])*/y],
    ["string", /[rR]'[^']*'|[rR]"[^"]*"|'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*"/sy],
    ["quoted", /`[^`]*(?:``[^`]*)*`/y],
    ["symbol", /=>|![<>]/y],
    ...UNQUOTED,
  ],
};

/** Block comments nest, except that for Spark a hint inside one opens nothing. */
const COMMENT_MARKS: Record<Dialect, RegExp> = { duckdb: /\/\*|\*\//g, spark: /\/\*(?!\+)|\*\//g };

/** Cuts SQL into tokens whose sources add up to it again. An unclosed quote or comment is left as a symbol. */
export function* tokenize(sql: string, dialect: Dialect): Generator<Token> {
  for (let start = 0; start < sql.length;) {
    const [kind, source] = matchAt(sql, start, dialect);
    const key = kind === "word" || kind === "symbol" ? source.toUpperCase() : "";
    const parts = kind === "word" ? [source] : kind === "quoted" ? [unquote(source)] : [];
    yield { kind, source, start, key, parts };
    start += source.length;
  }
}

export const isBlank = ({ kind }: Token) => kind === "space" || kind === "comment";

export const endOf = ({ start, source }: Token) => start + source.length;

/** How a token changes the depth of brackets. */
export const nesting = ({ key }: Pick<Token, "key">) =>
  /^[([{]$/.test(key) ? 1 : /^[)\]}]$/.test(key) ? -1 : 0;

/** `'it''s'` gives `it's`. */
export function unquote(source: string): string {
  const quote = source.charAt(0);
  return source.slice(1, -1).replaceAll(quote + quote, quote);
}

/** Several steps in a row read the same statement, which for a year's report has 10,000 tokens. */
let last: { sql: string; dialect: Dialect; tokens: readonly Token[] } | undefined;

/** The tokens without white space and comments, and with each dotted name, such as `ice.gold.fact`, as one. */
export function codeTokens(sql: string, dialect: Dialect): readonly Token[] {
  if (last?.sql === sql && last.dialect === dialect) return last.tokens;
  const tokens: Token[] = [];
  for (const token of tokenize(sql, dialect)) {
    if (isBlank(token)) continue;
    const name = token.parts.length > 0 && tokens.at(-1)?.key === "." ? tokens.at(-2) : undefined;
    if (name?.parts.length) {
      const source = sql.slice(name.start, endOf(token));
      tokens.splice(-2, 2, { ...name, source, key: "", parts: [...name.parts, ...token.parts] });
    } else tokens.push(token);
  }
  last = { sql, dialect, tokens };
  return tokens;
}

function matchAt(sql: string, start: number, dialect: Dialect): [Token["kind"], string] {
  const end = sql.startsWith("/*", start) && commentEnd(sql, start, COMMENT_MARKS[dialect]);
  if (end) return ["comment", sql.slice(start, end)];
  for (const [kind, pattern] of PATTERNS[dialect]) {
    pattern.lastIndex = start;
    if (pattern.test(sql)) return [kind, sql.slice(start, pattern.lastIndex)];
  }
  throw new RangeError(`no token at ${start}`);
}

function commentEnd(sql: string, start: number, marks: RegExp): number | undefined {
  marks.lastIndex = start + 2;
  for (let depth = 1, mark; (mark = marks.exec(sql));) {
    depth += mark[0] === "/*" ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return undefined;
}
