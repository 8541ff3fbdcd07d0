// Respellings of a masked statement, where the parser library rejects or misreads what Spark accepts.

import type { Lexeme } from "./lexemes.ts";

/** A word for the parser, and the token that it came from. */
export interface Word {
  text: string;
  token: Lexeme;
}

const spelled = (word: Word, ...texts: string[]) => texts.map((text) => ({ ...word, text }));

/** `VALUES 1, 2` becomes `VALUES (1), (2)`. */
function bracketRows(words: Word[]): Word[] {
  let isAmongRows = false;
  return words.flatMap((word, at) => {
    const isRow =
      isAmongRows && /^(VALUES|,)$/.test(words[at - 1]?.text ?? "") && /^(n|NULL)/.test(word.text);
    isAmongRows = word.text === "VALUES" || isRow || (isAmongRows && word.text === ",");
    return isRow ? spelled(word, "(", word.text, ")") : [word];
  });
}

/** In `a = (b, c) AS d`, the library gives the alias to the row, unless that is in brackets again. */
function bracketComparedRows(words: Word[]): Word[] {
  const isDoubled: boolean[] = [];
  return words.flatMap((word, at) => {
    if (word.text === ")") return isDoubled.pop() ? [word, word] : [word];
    if (word.text !== "(") return [word];
    const [earlier = "", before = "", after = ""] = [-2, -1, 1].map((offset) => words[at + offset]?.text);
    const isCompared = /^[<=>!]+$/.test(before) || (earlier.endsWith("LIKE") && /^(ALL|ANY)$/.test(before));
    isDoubled.push(isCompared && !/^(SELECT|WITH)$/.test(after));
    return isDoubled.at(-1) ? [word, word] : [word];
  });
}

/**
 * In `SELECT … FROM (SELECT …) UNION …`, the library takes the UNION into the subquery. A clause without effect
 * between the two keeps them apart.
 */
function fenceSetOperators(words: Word[]): Word[] {
  const levels = [{ isInSelect: false, holdsQuery: false }];
  let hasQueryEnded = false;
  return words.flatMap((word) => {
    const { text } = word;
    const level = levels.at(-1) ?? { isInSelect: false, holdsQuery: false };
    const isOperator = /^(UNION|INTERSECT|EXCEPT)$/.test(text);
    const needsFence = isOperator && hasQueryEnded && level.isInSelect;
    if (isOperator || text === "SELECT") level.isInSelect = !isOperator;
    if (text === "SELECT" || text === "VALUES") levels.forEach((open) => (open.holdsQuery = true));
    if (text === "(") levels.push({ isInSelect: false, holdsQuery: false });
    hasQueryEnded = text === ")" && Boolean(levels.pop()?.holdsQuery);
    return needsFence ? spelled(word, "DISTRIBUTE", "BY", "NULL", text) : [word];
  });
}

export const avoidQuirks = (words: Word[]) => fenceSetOperators(bracketComparedRows(bracketRows(words)));
