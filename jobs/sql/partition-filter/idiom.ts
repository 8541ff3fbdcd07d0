import { expand, type TermRun } from "../abridge.ts";
import { type Comparison, PARTITION_COLUMNS, type Subject } from "../conditions.ts";
import { comparisonOf, type Node, truthOf } from "../duckdb-tree.ts";

/** An OR of terms such as `year = '2025' AND month = '01' AND day = '14' AND hour BETWEEN '17' AND '23'`. */
export interface Idiom {
  /** What every term compares with `=`, coarsest first. */
  keys: Subject[];
  terms: Term[];
  /** The comparisons of each term. */
  branches: Comparison[][];
  /** The abridged runs whose terms are among these. */
  expanded: TermRun[];
}

export interface Term {
  /** A literal for each key. */
  values: string[];
  /** Its other comparisons. */
  rest: Comparison[];
}

/** Reads an OR, if it holds nothing but comparisons of columns with constants and its terms share a key. */
export function readIdiom(or: Node, runs: TermRun[]): Idiom | undefined {
  const branches: Comparison[][] = [];
  const children = or.children ?? [];
  const unexpanded = new Set(runs);
  for (const branch of children) {
    if (truthOf(branch) === false) continue;
    const parts = branch.type === "CONJUNCTION_AND" ? (branch.children ?? []) : [branch];
    const read = parts.filter((part) => truthOf(part) !== true).map((part) => comparisonOf(part));
    if (!read.every((comparison) => comparison !== undefined)) return undefined;
    // Only a branch with another on each side is sure to be all that stands between two ORs.
    const isInner = branch !== children[0] && branch !== children.at(-1);
    for (const term of isInner ? expand(read, unexpanded) : [read]) branches.push(term);
  }

  const keys = PARTITION_COLUMNS.flatMap((name) => {
    const subject = branches[0]?.find((comparison) => comparison.subject.name === name)?.subject;
    const found = subject && branches.map((branch) => equalityOn(subject, branch)?.literals[0] ?? "");
    return subject && found && areDistinctInEveryType(found) ? [subject] : [];
  });
  if (!keys.length || branches.length < 2) return undefined;

  const terms = branches.map((branch) => {
    const equalities = keys.map((key) => equalityOn(key, branch));
    const rest = branch.filter((comparison) => !equalities.includes(comparison));
    return { values: equalities.map((found) => found?.literals[0] ?? ""), rest };
  });
  const expanded = runs.filter((run) => !unexpanded.has(run));
  return { keys, terms, branches, expanded };
}

export function numberOf(literal: string): number {
  return Number(literal.replaceAll("'", ""));
}

/** A column's type is unknown here. `'1'` and `'01'` would differ as text, but not as integers. */
function areDistinctInEveryType(literals: string[]): boolean {
  const distinct = [...new Set(literals)];
  const areAlike = [/^'\d{1,4}'$/, /^\d{1,4}$/].some((form) =>
    distinct.every((literal) => form.test(literal)),
  );
  return areAlike && new Set(distinct.map(numberOf)).size === distinct.length;
}

function equalityOn(key: Subject, branch: Comparison[]): Comparison | undefined {
  return branch.find(({ subject, operator }) => operator === "=" && subject.sql === key.sql);
}

/** Comparisons joined by AND; empty for none. */
export function comparisonsSql(comparisons: Comparison[]): string {
  const operands = ({ operator, literals }: Comparison) =>
    operator === "IN" ? `(${literals.join(", ")})` : literals.join(" AND ");
  return comparisons.map((each) => `${each.subject.sql} ${each.operator} ${operands(each)}`).join(" AND ");
}
