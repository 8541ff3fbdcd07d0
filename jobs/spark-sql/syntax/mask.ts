// The parser library serves many dialects. It renames functions (`log` becomes `ln`), reorders their
// arguments, rewrites literals and takes ordinary names for keywords. So it is shown only the shape of a
// statement: each name, literal and type is replaced by a placeholder, `n0`, `n1` and so on.

import { refuse } from "../unsupported.ts";
import { arrayOf, decimal, MAX_PRECISION, type SparkType, T } from "../values/types.ts";
import { literalOf } from "../values/value.ts";
import { keywordCount, VALUE_ENDINGS } from "./keywords.ts";
import type { Lexeme } from "./lexemes.ts";
import { avoidQuirks, type Word } from "./library-quirks.ts";
import { intervalLiteral, numberLiteral, typedLiteral } from "./literals.ts";
import { call, type Expression } from "./tree.ts";

interface Masked {
  words: Word[];
  /** What each placeholder stands for. */
  leaves: Expression[];
}

/** Words that act as commas between the arguments of these functions. */
const SEPARATORS = new Map([
  ["EXTRACT", ["FROM"]],
  ["SUBSTRING", ["FROM", "FOR"]],
  ["SUBSTR", ["FROM", "FOR"]],
  ["POSITION", ["IN"]],
  ["OVERLAY", ["PLACING", "FROM", "FOR"]],
  ["TRIM", ["FROM"]],
]);
const TRIM_SIDES: Record<string, string> = { BOTH: "trim", LEADING: "ltrim", TRAILING: "rtrim" };
const RESPELLED: Record<string, string> = {
  "==": "=",
  "!": "NOT",
  MINUS: "EXCEPT",
  REGEXP: "RLIKE",
  SOME: "ANY",
};

function closingBracket(tokens: Lexeme[], from: number): number {
  for (let at = from, depth = 1; at < tokens.length; at++) {
    depth += tokens[at]?.key === "(" ? 1 : tokens[at]?.key === ")" ? -1 : 0;
    if (depth === 0) return at;
  }
  return refuse("a bracket that is never closed");
}

/** A literal that starts at this token, and the position after it. */
function literalAt(tokens: Lexeme[], at: number, isAfterValue: boolean) {
  const [token, next] = [tokens[at], tokens[at + 1]];
  if (token?.kind === "string") return { value: literalOf(token.text, T.string), end: at + 1 };
  if (token?.kind === "number") return { value: numberLiteral(token.text), end: at + 1 };
  if (token?.key === "-" && next?.kind === "number" && !isAfterValue) {
    return { value: numberLiteral(`-${next.text}`), end: at + 2 };
  }
  if (token?.key === "INTERVAL") return intervalLiteral(tokens, at + 1);
  const value = token && next?.kind === "string" ? typedLiteral(token.key, next.text) : undefined;
  return value && { value, end: at + 2 };
}

export function mask(tokens: Lexeme[]): Masked {
  const { words, leaves }: Masked = { words: [], leaves: [] };
  /** For each open bracket, the word before it. */
  const callers: string[] = [];
  let isAfterValue = false;

  for (let at = 0; at < tokens.length;) {
    const token = tokens[at] as Lexeme;
    const { key } = token;
    const keyAt = (offset: number) => tokens[at + offset]?.key ?? "";
    const write = (text: string) => {
      words.push({ text: RESPELLED[text] ?? text, token });
      isAfterValue = VALUE_ENDINGS.has(text) || (text === "*" && !isAfterValue);
    };
    const writeLeaf = (leaf: Expression) => {
      // The library wants AS before some aliases where Spark does not.
      if (words.at(-1)?.text.startsWith("n")) write("AS");
      write(`n${leaves.push(leaf) - 1}`);
      isAfterValue = true;
    };
    const caller = callers.at(-1) ?? "";
    const literal = literalAt(tokens, at, isAfterValue);
    const keywords = token.kind === "word" ? keywordCount(tokens, at, isAfterValue) : 0;
    let end = at + 1;

    if (literal) {
      writeLeaf({ kind: "value", value: literal.value });
      end = literal.end;
    } else if (key === "AS" && (caller === "CAST" || caller === "TRY_CAST")) {
      end = closingBracket(tokens, at);
      const name = tokens.slice(at + 1, end).map(({ text }) => text.toUpperCase());
      write(",");
      writeLeaf({ kind: "type", type: typeNamed(name.join("")) });
    } else if (key === "AS" && caller === "STRUCT") {
      write(",");
      writeLeaf(call("as", { kind: "name", parts: [tokens[at + 1]?.text ?? ""] }));
      end = at + 2;
    } else if (key === "GROUPING" && keyAt(1) === "SETS" && isAfterValue) {
      // Without a comma before it, the keys are not added to each set. The library cannot tell the two apart.
      write(",");
      writeLeaf({ kind: "name", parts: ["only grouping sets"] });
      end = at + 2;
    } else if (isAfterValue && SEPARATORS.get(caller)?.includes(key)) {
      write(",");
    } else if (key === "TRIM" && keyAt(1) === "(" && (TRIM_SIDES[keyAt(2)] || keyAt(2) === "FROM")) {
      writeLeaf({ kind: "name", parts: [TRIM_SIDES[keyAt(2)] ?? "trim"] });
      write("(");
      callers.push(key);
      end = at + (keyAt(3) === "FROM" ? 4 : 3);
    } else if (key === "IGNORE" && keyAt(1) === "NULLS" && /^(FIRST|LAST|ANY_VALUE)/.test(caller)) {
      [",", "TRUE"].forEach(write);
      end = at + 2;
    } else if (key === "NOT" && keyAt(1).endsWith("LIKE") && /^(ALL|ANY|SOME)$/.test(keyAt(2))) {
      // Spark applies this NOT to each pattern, and the library to the whole test.
      [key, keyAt(1), keyAt(2) === "ALL" ? "ANY" : "ALL"].forEach(write);
      end = at + 3;
    } else if (keywords > 0) {
      end = at + keywords;
      tokens.slice(at, end).forEach((keyword) => write(keyword.key));
    } else if (key === "ALL" && /^(SELECT|\()$/.test(keyAt(-1)) && !/^(FROM|AS|[,.)+-])$/.test(keyAt(1))) {
      // The default, as opposed to DISTINCT.
    } else if (key === "GROUPING__ID" && keyAt(-1) !== "AS") {
      writeLeaf(call("grouping_id"));
    } else if (token.kind !== "symbol") {
      writeLeaf({ kind: "name", parts: [token.text] });
    } else if (key === "+" && !isAfterValue) {
      // The library drops a unary plus, which in Spark makes a number of a string.
      if (tokens[at + 1]?.kind !== "number") ["-", "-"].forEach(write);
    } else {
      if (key === "(") callers.push(keyAt(-1));
      if (key === ")") callers.pop();
      write(key);
    }
    at = end;
  }
  return { words: avoidQuirks(words), leaves };
}

const TYPE_SPELLINGS: [RegExp, SparkType][] = [
  [/^BOOLEAN$/, T.boolean],
  [/^(TINYINT|BYTE)$/, T.tinyint],
  [/^(SMALLINT|SHORT)$/, T.smallint],
  [/^(INT|INTEGER)$/, T.int],
  [/^(BIGINT|LONG)$/, T.bigint],
  [/^(FLOAT|REAL)$/, T.float],
  [/^DOUBLE$/, T.double],
  // In a cast, Spark ignores the length.
  [/^(STRING|(VARCHAR|CHAR|CHARACTER)\(\d+\))$/, T.string],
  [/^BINARY$/, T.binary],
  [/^DATE$/, T.date],
  [/^TIMESTAMP(_LTZ)?$/, T.timestamp],
];

/** The type that a CAST names, given in upper case and without blanks. */
function typeNamed(name: string): SparkType {
  const element = /^ARRAY<(.+)>$/.exec(name)?.[1];
  if (element) return arrayOf(typeNamed(element));
  const [isDecimal, precision = "10", scale = "0"] =
    /^(?:DECIMAL|DEC|NUMERIC)(?:\((\d+)(?:,(\d+))?\))?$/.exec(name) ?? [];
  if (isDecimal && Math.max(+scale, 1) <= +precision && +precision <= MAX_PRECISION)
    return decimal(+precision, +scale);
  return TYPE_SPELLINGS.find(([spelling]) => spelling.test(name))?.[1] ?? refuse(`the type ${name}`);
}
