import type { Subject } from "../conditions.ts";
import { comparisonsSql, type Idiom, numberOf, type Term } from "./idiom.ts";

/**
 * A short predicate that is true for exactly the rows for which the idiom is. It may be false where the idiom
 * is NULL. It compares keys only for equality, so it holds for any column type and for values such as '1' or '0x'.
 *
 * Each of its three parts counts on those before it:
 * 1. the values of each key, on which every reader prunes;
 * 2. the combinations of them that occur, on which a Hive reader prunes whether or not `hour` is a folder;
 * 3. the rest of each term, usually its hours.
 */
export function compactPredicate({ keys, terms }: Idiom): string {
  const allowed = keys.map((_, level) => valuesAt(level, terms));
  const combinations = terms.map(({ values }) => ({ values, rest: [] }));
  return allOf([
    ...keys.map((key, level) => isAmong(key, allowed[level] ?? [])),
    decide(keys, combinations, 0, (level) => allowed[level] ?? []),
    decide(keys, terms, 0, valuesAt),
  ]);
}

function valuesAt(level: number, terms: Term[]): string[] {
  return [...groupBy(terms, ({ values }) => values[level] ?? "").keys()].sort(
    (a, b) => numberOf(a) - numberOf(b),
  );
}

/** Empty stands for TRUE, here and below. */
function allOf(conditions: string[]): string {
  return conditions.filter(Boolean).join(" AND ");
}

function anyOf(conditions: string[]): string {
  const distinct = [...new Set(conditions)];
  if (distinct.includes("")) return "";
  return distinct.length > 1 ? `(${distinct.join(" OR ")})` : distinct.join("");
}

function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/** Branches on one key after another. Values that lead to the same condition share a branch. */
function decide(keys: Subject[], terms: Term[], level: number, possibleAt: typeof valuesAt): string {
  const key = keys[level];
  if (!key) return anyOf(terms.map(({ rest }) => comparisonsSql(rest)));
  const byValue = groupBy(terms, ({ values }) => values[level] ?? "");
  const groups = groupBy(possibleAt(level, terms), (value) => {
    const matching = byValue.get(value);
    return matching ? decide(keys, matching, level + 1, possibleAt) : "FALSE";
  });
  // The branch with the most values needs no test, and CASE runs faster than the same choice as an OR.
  const branches = [...groups].sort(([, a], [, b]) => a.length - b.length);
  const [otherwise = ""] = branches.pop() ?? [];
  const [only, ...more] = branches;
  if (!only) return otherwise;
  if (!more.length && otherwise === "FALSE") return allOf([isAmong(key, only[1]), only[0]]);
  if (!more.length && only[0] === "FALSE") return allOf([`NOT ${isAmong(key, only[1])}`, otherwise]);
  const cases = branches.map(([then, values]) => `WHEN ${isAmong(key, values)} THEN ${then || "TRUE"}`);
  return `CASE ${cases.join(" ")} ELSE ${otherwise || "TRUE"} END`;
}

function isAmong({ sql }: Subject, values: string[]): string {
  return values.length > 1 ? `${sql} IN (${values.join(", ")})` : `${sql} = ${values.join("")}`;
}
