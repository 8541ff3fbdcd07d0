import { refuse } from "../unsupported.ts";
import { checkLibraryDepth, withinStack } from "./depth.ts";
import { type Lexeme, lexemesOf } from "./lexemes.ts";
import type { Word } from "./library-quirks.ts";
import { asList, expressionsOf, parseWithLibrary, tagged, TreeReader } from "./library-tree.ts";
import { mask } from "./mask.ts";
import { readExpression } from "./read-expression.ts";
import { readQuery } from "./read-query.ts";
import type { Query } from "./tree.ts";

/** The library stops at 32 levels, which a chain of `replace` calls that strips accents exceeds. */
const DEEPEST_CALL = 12;

const isPlaceholder = (word?: Word) => Boolean(word?.text.startsWith("n"));

/** A query is parsed to find its tables, and straight afterwards to translate it. */
let last: { text: string; query: Query } | undefined;

/** The query that starts at an offset of a statement. */
export function parseSparkQuery(statement: string, from = 0): Query {
  const text = statement.slice(from);
  if (last?.text !== text)
    last = { text, query: withinStack(() => parseLexemes(lexemesOf(statement, from), statement)) };
  return last.query;
}

function parseLexemes(tokens: Lexeme[], sql: string): Query {
  const masked = mask(tokens);
  const reader = new TreeReader(masked.leaves, readQuery);

  function refuseAt(word: Word | undefined): never {
    const at = word ? tokens.indexOf(word.token) : tokens.length - 1;
    const near = tokens.slice(Math.max(at - 2, 0), at + 3).map(({ text }) => text);
    return refuse(
      `the syntax near "${near.join(" ")}" on line ${tokens[at]?.line ?? 1}`,
      "Check it for a slip",
      tokens[at] && { statement: sql, offset: tokens[at].start },
    );
  }

  function parse(words: Word[]): unknown {
    // One word a line, so that the line of an error tells the word.
    const parsed = parseWithLibrary(words.map(({ text }) => text).join("\n"));
    checkLibraryDepth(parsed.error ?? undefined);
    if (!parsed.success) refuseAt(words[(parsed.errorLine ?? 0) - 1]);
    const [statement, another] = asList(parsed.ast);
    return another ? refuse("several statements in one") : statement;
  }

  // A deep call that is a whole argument of another is parsed by itself, and becomes one more placeholder.
  const words: Word[] = [];
  const open: { start: number; depth: number }[] = [];
  masked.words.forEach((word, at) => {
    words.push(word);
    if (word.text === "(") open.push({ start: words.length - 2, depth: 1 });
    const closed = word.text === ")" ? open.pop() : undefined;
    const outer = open.at(-1);
    if (!closed || !outer) return;
    const isArgument =
      /^[(,]$/.test(words[closed.start - 1]?.text ?? "") && /^[),]$/.test(masked.words[at + 1]?.text ?? "");
    if (
      closed.depth >= DEEPEST_CALL &&
      isArgument &&
      isPlaceholder(words[closed.start]) &&
      isPlaceholder(words[outer.start])
    ) {
      const [call] = expressionsOf(
        tagged(parse([{ ...word, text: "SELECT" }, ...words.splice(closed.start)]))[1],
      );
      words.push({ ...word, text: `n${masked.leaves.push(readExpression(call, reader)) - 1}` });
    } else {
      outer.depth = Math.max(outer.depth, closed.depth + 1);
    }
  });

  const query = readQuery(parse(words), reader);
  const dropped = [...masked.words, ...words].find(
    (word) => isPlaceholder(word) && !reader.isRead(word.text),
  );
  return dropped ? refuseAt(dropped) : query;
}
