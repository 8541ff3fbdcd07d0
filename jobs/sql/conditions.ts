import { foldName, quotePath } from "./quote.ts";

/** A column, or a column cast to an integer. */
export interface Subject {
  sql: string;
  path: string[];
  name: string;
  cast?: { call: "CAST" | "TRY_CAST"; type: string };
}

/** `subject operator literals`, as in `hour BETWEEN '17' AND '23'`. The literals are SQL. */
export interface Comparison {
  subject: Subject;
  operator: string;
  literals: string[];
  /** For an `OPAQUE` test that only casts its column to a type of time: what it then compares. */
  afterCast?: { type: string; operator: string; literals: string[] };
  /** It is an upper bound in a join of the period's rows, as a dimension's `opened <= '2025-01-15'` is. */
  isInPeriodJoin?: true;
}

export type Condition = Comparison | { all: Condition[] } | { any: Condition[] };

/** Stands for any part of a WHERE that is not understood. */
export const TRUE: Condition = { all: [] };

/** The operator of a test that is not understood, but has a column and a date in it: `ts::DATE = '2025-01-15'`. */
export const OPAQUE = "?";

/** Whether a literal is a date or a time, or a day's number such as `20250115`. */
export const isDateLiteral = (literal: string) => /'\d{4}-\d\d-\d\d|^('?)(19|20)\d{6}\1$/.test(literal);

export const PARTITION_COLUMNS = ["year", "month", "day", "hour"];

/** Each comparison, and what it becomes when its sides are swapped. */
export const SWAPPED: Record<string, string> = { "=": "=", "<": ">", ">": "<", "<=": ">=", ">=": "<=" };

export function mapComparisons(
  condition: Condition,
  change: (comparison: Comparison) => Condition,
): Condition {
  if ("subject" in condition) return change(condition);
  const map = (parts: Condition[]) => parts.map((part) => mapComparisons(part, change));
  return "all" in condition ? { all: map(condition.all) } : { any: map(condition.any) };
}

export function comparisonsIn(condition: Condition): Comparison[] {
  if ("subject" in condition) return [condition];
  return ("all" in condition ? condition.all : condition.any).flatMap(comparisonsIn);
}

/** Whether some column has a start as well as an end. */
export function hasStart(filter: Condition): boolean {
  const tests = comparisonsIn(filter);
  const hasEnd = (name: string) =>
    tests.some(({ subject, operator }) => subject.name === name && operator.startsWith("<"));
  return tests.some(({ subject, operator }) =>
    operator.startsWith(">") ? hasEnd(subject.name) : !operator.startsWith("<"),
  );
}

/** The folded names of the columns that a condition tests, sorted. */
export function columnsIn(condition: Condition): string[] {
  return [...new Set(comparisonsIn(condition).map(({ subject }) => subject.name))].sort();
}

/** In DuckDB's dialect. A test that is not understood lets every row through. */
export function conditionSql(condition: Condition): string {
  if ("all" in condition) return `(${condition.all.map(conditionSql).join(" AND ") || "true"})`;
  if ("any" in condition) return `(${condition.any.map(conditionSql).join(" OR ") || "false"})`;
  const { subject, operator, literals } = condition;
  if (operator === OPAQUE) return "true";
  return `${subject.sql} ${operator} (${literals.join(operator === "BETWEEN" ? ") AND (" : ", ")})`;
}

const OPPOSITE: Record<string, string> = { "<": ">=", ">": "<=", "<=": ">", ">=": "<" };

/** What a row without NULLs meets if it fails the condition. */
export function negated(condition: Condition): Condition {
  if ("all" in condition) return { any: condition.all.map(negated) };
  if ("any" in condition) return { all: condition.any.map(negated) };
  const { subject, operator, literals } = condition;
  const test = (operator: string, literal = "") => ({ subject, operator, literals: [literal] });
  const outside = (low?: string, high = low) => ({ any: [test("<", low), test(">", high)] });
  if (operator === "BETWEEN") return outside(literals[0], literals[1]);
  if (operator === "=" || operator === "IN") return { all: literals.map((literal) => outside(literal)) };
  return test(OPPOSITE[operator] ?? OPAQUE, literals[0]);
}

export function subjectOfColumn(names: string[], cast?: Subject["cast"]): Subject {
  const path = names.map(foldName);
  const sql = cast ? `${cast.call}(${quotePath(path)} AS ${cast.type})` : quotePath(path);
  return { sql, path, name: path.at(-1) ?? "", cast };
}

/**
 * What a condition says of the time of the table called `alias`: its comparisons of `year`, `month`, `day` and `hour`,
 * and those of any column with a date. A bare column that the table turns out to lack must be taken as TRUE.
 */
export function periodFilterOf(condition: Condition, alias: string): Condition | undefined {
  if ("subject" in condition) {
    const { subject, literals } = condition;
    const isOwn = subject.path.length === 1 || subject.path.at(-2) === foldName(alias);
    const isTime = PARTITION_COLUMNS.includes(subject.name) || literals.every(isDateLiteral);
    // Without the cast, a quoted number would be compared as text.
    const operator =
      subject.cast && literals.some((each) => each.includes("'")) ? OPAQUE : condition.operator;
    const bare = subjectOfColumn([subject.name], subject.cast);
    return isOwn && isTime ? { ...condition, subject: bare, operator } : undefined;
  }
  const parts = "all" in condition ? condition.all : condition.any;
  const kept = parts.flatMap((part) => periodFilterOf(part, alias) ?? []);
  if ("all" in condition) return kept.length > 1 ? { all: kept } : kept[0];
  return kept.length === parts.length ? { any: kept } : undefined;
}
