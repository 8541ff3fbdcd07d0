// In Spark, `x IN (subquery)` is true or false, and so is `x NOT IN (subquery)`: where the standard gives NULL, both
// are false. So the one is not the opposite of the other, and the answer depends on whether Spark's optimizer
// brings a NOT right up to the IN. It does so through AND, OR, `= false`, and the columns of a subquery.

import { quoteName } from "../../sql/quote.ts";
import { type Expression, partsOf } from "../syntax/tree.ts";
import { refuse, refuseValue } from "../unsupported.ts";
import { T } from "../values/types.ts";
import { cases } from "../values/value.ts";
import type { Named, Term } from "./columns.ts";
import { isSameName, type Relation, type Scope } from "./scope.ts";

const TRUTHS: Record<string, boolean> = { true: true, 1: true, false: false, 0: false };
const NEGATED_COLUMN = "NOT on a column that holds the result of IN (subquery)";

function negated({ sql, negation }: Term, { negatesColumns }: Scope): string {
  const opposite = `(NOT ${sql})`;
  if (!negation?.isColumn) return negation?.sql ?? opposite;
  const reachesSource =
    negatesColumns === "at the source" ||
    (negatesColumns === "at the source, unless joined" && !negation.isJoined);
  if (reachesSource && !(negation.isFromView && negation.sql))
    return negation.sql ?? refuse(NEGATED_COLUMN, "Write NOT IN (subquery) where the column is made");
  if (negatesColumns === "plainly" || !negation.sql) return opposite;
  return cases(
    [`${opposite} AND NOT ${negation.sql}`, refuseValue(NEGATED_COLUMN, "'a NULL was compared'")],
    opposite,
  );
}

/** Spark's `nullif(x, false)`, and so its `count_if`, tests NOT x. Where both are false, it keeps or counts the row. */
export function withoutUnknown(test: Term): Term {
  const { sql, negation } = test;
  if (!negation?.sql || negation.isColumn) return test;
  const refusal = refuseValue("count_if or nullif of IN (subquery)", "'a NULL was compared'");
  return { ...test, sql: cases([sql, "true"], [negation.sql, "false"], [`${sql} IS NOT NULL`, refusal]) };
}

const negationName = (index: number) => `daybook$not ${index}`;

/** A view's columns, and after them the negations of those that have one. */
export const withNegationColumns = (columns: Named[]): Named[] => [
  ...columns,
  ...columns.flatMap(({ value: { negation } }, index) =>
    negation?.sql ? { name: negationName(index), value: { sql: negation.sql, type: T.boolean } } : [],
  ),
];

/** Undoes `withNegationColumns`, for the view's reader. */
export function withoutNegationColumns(columns: Named[]): Named[] {
  const names = new Set(columns.map(({ name }) => name));
  const added = new Set(columns.map((_, index) => negationName(index)));
  return columns
    .filter(({ name }) => !added.has(name))
    .map((column, index) => {
      const negation = { sql: quoteName(negationName(index)), isFromView: true };
      return names.has(negationName(index)) ? { ...column, value: { ...column.value, negation } } : column;
    });
}

export const asJoined = ({ sql, columns }: Relation): Relation => ({
  sql,
  columns: columns.map(({ value, ...column }) => ({
    ...column,
    value: value.negation ? { ...value, negation: { ...value.negation, isJoined: true } } : value,
  })),
});

/** Spark merges a select list with that of its subquery, unless that would work a column out twice. */
export function negationInList(expressions: Expression[], columns: Named[]): Scope["negatesColumns"] {
  const tests = columns.filter(({ value }) => value.negation);
  if (tests.length === 0) return undefined;
  const parts = expressions.flatMap(partsOf);
  const isRepeated = ({ name }: Named) =>
    parts.filter(
      (part) => part.kind === "star" || (part.kind === "name" && isSameName(part.parts.at(-1) ?? "", name)),
    ).length > 1;
  if (tests.every((test) => test.value.negation?.isJoined || !test.value.negation?.sql || isRepeated(test)))
    return "plainly";
  return columns.some(isRepeated) ? undefined : "at the source, unless joined";
}

export const isFalse = ({ literal }: Term) => TRUTHS[literal ?? ""] === false;

/** The result of a call, mended if it negates or passes on an `IN (subquery)`. */
export function withNegation(name: string, args: Term[], result: Term, scope: Scope): Term {
  const test = args.find(({ negation }) => negation);
  if (!test) return result;
  const isCostly = args.some(({ negation }) => negation?.isCostly);
  if (name === "and" || name === "or") {
    if (args.some(({ negation }) => negation && !negation.sql)) return { ...result, negation: test.negation };
    const sql = `(${args.map((arg) => negated(arg, scope)).join(name === "and" ? " OR " : " AND ")})`;
    return { ...result, negation: { sql, isCostly } };
  }
  const truth = TRUTHS[args.find((arg) => arg !== test)?.literal ?? ""];
  const isEquality = name === "=" || (name === "in" && args.length === 2);
  const isCompared = (isEquality || name === "<>") && truth !== undefined;
  if (isCompared && truth === isEquality) return test;
  if (!isCompared && name !== "not") return result;
  return { ...result, sql: negated(test, scope), negation: { sql: test.sql } };
}
