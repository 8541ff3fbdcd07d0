import { foldName, quotePath, quoteText } from "../quote.ts";
import { expand, type TermRun } from "./abridge.ts";
import type { Comparison, Subject } from "./comparison.ts";
import type { Node } from "./tree.ts";

/** An OR of terms such as `year = '2025' AND month = '01' AND day = '14' AND hour BETWEEN '17' AND '23'`. */
export interface Idiom {
  /** What every term compares with `=`, coarsest first. */
  keys: Subject[];
  terms: Term[];
  /** Every comparison of every term. */
  comparisons: Comparison[];
  /** The abridged runs whose terms are among these. */
  expanded: TermRun[];
}

export interface Term {
  /** A literal for each key. */
  values: string[];
  /** Its other comparisons, as SQL; empty if it has none. */
  rest: string;
}

const KEY_NAMES = ["year", "month", "day", "hour"];
const INTEGER_TYPES = ["TINYINT", "SMALLINT", "INTEGER", "BIGINT"];
/** As written, and with the sides swapped. */
const OPERATORS: Record<string, [string, string]> = {
  COMPARE_EQUAL: ["=", "="],
  COMPARE_LESSTHAN: ["<", ">"],
  COMPARE_GREATERTHAN: [">", "<"],
  COMPARE_LESSTHANOREQUALTO: ["<=", ">="],
  COMPARE_GREATERTHANOREQUALTO: [">=", "<="],
};

/** Reads an OR, if it holds nothing but comparisons of columns with constants and its terms share a key. */
export function readIdiom(or: Node, runs: TermRun[]): Idiom | undefined {
  const subjects = new Map<string, Subject | undefined>();
  const branches: Comparison[][] = [];
  const children = or.children ?? [];
  const unexpanded = new Set(runs);
  for (const branch of children) {
    if (truthOf(branch) === false) continue;
    const parts = branch.type === "CONJUNCTION_AND" ? (branch.children ?? []) : [branch];
    const read = parts.filter((part) => truthOf(part) !== true).map((part) => readComparison(part, subjects));
    if (!read.every((comparison) => comparison !== undefined)) return undefined;
    // Only a branch with another on each side is sure to be all that stands between two ORs.
    const isInner = branch !== children[0] && branch !== children.at(-1);
    for (const term of isInner ? expand(read, unexpanded) : [read]) branches.push(term);
  }

  const keys = KEY_NAMES.flatMap((name) => {
    const subject = branches[0]?.find((comparison) => comparison.subject.name === name)?.subject;
    const found = subject && branches.map((branch) => equalityOn(subject, branch)?.literals[0] ?? "");
    return subject && found && areDistinctInEveryType(found) ? [subject] : [];
  });
  if (!keys.length || branches.length < 2) return undefined;

  const terms = branches.map((branch) => {
    const equalities = keys.map((key) => equalityOn(key, branch));
    const others = branch.filter((comparison) => !equalities.includes(comparison));
    return {
      values: equalities.map((found) => found?.literals[0] ?? ""),
      rest: others.map(comparisonSql).join(" AND "),
    };
  });
  const expanded = runs.filter((run) => !unexpanded.has(run));
  return { keys, terms, comparisons: branches.flat(), expanded };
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

function comparisonSql({ subject, operator, literals }: Comparison): string {
  return `${subject.sql} ${operator} ${operator === "IN" ? `(${literals.join(", ")})` : literals.join(" AND ")}`;
}

function readComparison(node: Node, subjects: Map<string, Subject | undefined>): Comparison | undefined {
  const read = (operator: string, [first, ...others]: (Node | undefined)[]) => {
    const subject = first && subjectOf(first, subjects);
    const literals = others.map(literalOf);
    return subject && literals.every((literal) => literal !== undefined)
      ? { subject, operator, literals }
      : undefined;
  };
  if (node.type === "COMPARE_BETWEEN") return read("BETWEEN", [node.input, node.lower, node.upper]);
  if (node.type === "COMPARE_IN") return read("IN", node.children ?? []);
  const operators = OPERATORS[node.type ?? ""];
  return (
    operators && (read(operators[0], [node.left, node.right]) ?? read(operators[1], [node.right, node.left]))
  );
}

/** A year's terms name the same four columns thousands of times, so each is spelled once and kept in `known`. */
function subjectOf(node: Node, known: Map<string, Subject | undefined>): Subject | undefined {
  const type = node.cast_type?.id;
  if (node.child && type && INTEGER_TYPES.includes(type)) {
    const inner = subjectOf(node.child, known);
    return (
      inner && {
        sql: `${node.try_cast ? "TRY_CAST" : "CAST"}(${inner.sql} AS ${type})`,
        path: [],
        name: inner.name,
      }
    );
  }
  if (node.class !== "COLUMN_REF" || !node.column_names) return undefined;
  const written = node.column_names.join("\0");
  if (!known.has(written)) {
    const path = node.column_names.map(foldName);
    known.set(written, { sql: quotePath(path), path, name: path.at(-1) ?? "" });
  }
  return known.get(written);
}

function literalOf(node?: Node): string | undefined {
  const { type, value } = (node?.class === "CONSTANT" && node.value) || {};
  if (type?.id === "VARCHAR" && typeof value === "string") return quoteText(value);
  return type?.id === "INTEGER" && typeof value === "number" ? String(value) : undefined;
}

/** The value of the `1 = 0`, `1 = 1`, `FALSE` or `TRUE` with which a loop's output often starts. */
function truthOf(node: Node): boolean | undefined {
  if (node.cast_type?.id === "BOOLEAN") {
    const literal = literalOf(node.child);
    return literal === "'t'" || literal === "'f'" ? literal === "'t'" : undefined;
  }
  const [left, right] = [node.left, node.right].map((side) =>
    side?.value?.type.id === "INTEGER" ? literalOf(side) : undefined,
  );
  return node.type === "COMPARE_EQUAL" && left && right ? left === right : undefined;
}
