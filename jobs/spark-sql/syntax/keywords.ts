import type { Lexeme } from "./lexemes.ts";

// Spark reserves almost no word, so `year`, `type`, `first` and `end` can all name columns.
// A word is a keyword only in the company listed here.

const phrases = (list: string) => list.split(/,\s*/).map((phrase) => phrase.split(" "));

const ANYWHERE =
  phrases(`SELECT DISTINCT, SELECT, FROM, WHERE, NOT, NULL, TRUE, FALSE, CASE, WHEN, DISTINCT, AS,
  WITH, PARTITION BY, ORDER BY, GROUPING SETS, EXISTS ( SELECT, EXISTS ( WITH, LATERAL (, ROWS BETWEEN, RANGE BETWEEN,
  ROWS UNBOUNDED, RANGE UNBOUNDED, ROWS CURRENT ROW, RANGE CURRENT ROW, CURRENT ROW, UNBOUNDED`);

const AFTER_A_VALUE =
  phrases(`AND, OR, NOT IN, NOT BETWEEN, NOT LIKE, NOT ILIKE, NOT RLIKE, NOT REGEXP, IN, IS,
  BETWEEN, LIKE, ILIKE, RLIKE, REGEXP, ESCAPE, DIV, THEN, ELSE, END, ON, USING, GROUP BY, HAVING, WINDOW, LIMIT, OFFSET,
  SORT BY, CLUSTER BY, DISTRIBUTE BY, WITH ROLLUP, WITH CUBE, ASC, DESC, NULLS FIRST, NULLS LAST, OVER, FILTER ( WHERE,
  WITHIN GROUP, IGNORE NULLS, RESPECT NULLS, PRECEDING, FOLLOWING, FOR, PIVOT (, UNPIVOT (, UNPIVOT INCLUDE NULLS,
  UNPIVOT EXCLUDE NULLS, UNION ALL, UNION, INTERSECT ALL, INTERSECT, EXCEPT ALL, EXCEPT, MINUS ALL, MINUS,
  LATERAL VIEW OUTER, LATERAL VIEW, TABLESAMPLE, JOIN, INNER JOIN, CROSS JOIN, LEFT JOIN, RIGHT JOIN, FULL JOIN,
  LEFT OUTER JOIN, RIGHT OUTER JOIN, FULL OUTER JOIN, LEFT SEMI JOIN, LEFT ANTI JOIN, SEMI JOIN, ANTI JOIN`);

/** Keywords that end a value, or stand where one could. */
export const VALUE_ENDINGS = new Set(
  ") ] NULL TRUE FALSE END ASC DESC FIRST LAST NULLS ROLLUP CUBE UNBOUNDED PRECEDING FOLLOWING ROW NATURAL".split(
    " ",
  ),
);

/** How many tokens from `at` are keywords; 0 if the word there is a name. */
export function keywordCount(tokens: Lexeme[], at: number, isAfterValue: boolean): number {
  const [before = "", key = "", after = ""] = [at - 1, at, at + 1].map((index) => tokens[index]?.key);
  if (before === "." || after === ".") return 0;
  if (before === "AS" && !["SELECT", "WITH", "VALUES"].includes(key)) return 0;
  const isBeforeValue =
    after === "(" || after === "-" || after === "NULL" || /string|number/.test(tokens[at + 1]?.kind ?? "");
  if (key === "VALUES")
    return Number(isBeforeValue && ["", "(", ",", "FROM", "JOIN", "AS", "ALL", "UNION"].includes(before));
  if (["ANY", "SOME", "ALL"].includes(key)) return Number(before.endsWith("LIKE") && after === "(");
  if (key === "ROWS" || key === "RANGE") if (isAfterValue && tokens[at + 1]?.kind === "number") return 1;
  if (key === "NATURAL") return Number(isAfterValue);
  const matches = (phrase: string[]) => phrase.every((word, offset) => tokens[at + offset]?.key === word);
  const phrase = (isAfterValue ? AFTER_A_VALUE.find(matches) : undefined) ?? ANYWHERE.find(matches);
  return phrase ? (phrase.includes("(") ? phrase.indexOf("(") : phrase.length) : 0;
}
