// In Spark, `x IN (subquery)` is true or false, and so is `x NOT IN (subquery)`: where the standard gives NULL, both
// are false. So the one is not the opposite of the other, and the answer depends on whether Spark's optimizer
// brings a NOT right up to the IN. It does so through AND, OR, `= false`, and the columns of a subquery.

import { refuse, refuseValue } from "../unsupported.ts";
import { cases } from "../values/value.ts";
import type { Scope, Term } from "./scope.ts";

export interface Negation {
  /** The value under a NOT. Missing where it was lost on the way, as in a DISTINCT or a UNION. */
  sql?: string;
  /** Too slow to work out unless it is asked for. */
  isCostly?: boolean;
  /** It belongs to a column of a subquery in FROM. */
  isColumn?: boolean;
}

const TRUTHS: Record<string, boolean> = { true: true, 1: true, false: false, 0: false };
const NEGATED_COLUMN = "NOT on a column that holds the result of IN (subquery)";

function negated({ sql, negation }: Term, { negatesColumns }: Scope): string {
  const opposite = `(NOT ${sql})`;
  if (!negation?.isColumn) return negation?.sql ?? opposite;
  if (negatesColumns === "at the source")
    return negation.sql ?? refuse(NEGATED_COLUMN, "Write NOT IN (subquery) where the column is made");
  if (negatesColumns === "plainly" || !negation.sql) return opposite;
  return cases(
    [`${opposite} AND NOT ${negation.sql}`, refuseValue(NEGATED_COLUMN, "'a NULL was compared'")],
    opposite,
  );
}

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
  const isCompared = (name === "=" || name === "<>") && truth !== undefined;
  if (isCompared && truth === (name === "=")) return test;
  if (!isCompared && name !== "not") return result;
  return { ...result, sql: negated(test, scope), negation: { sql: test.sql } };
}
