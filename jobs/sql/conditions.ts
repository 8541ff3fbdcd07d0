import { foldName, quotePath } from "./quote.ts";

/** A column, or a column cast to an integer. */
export interface Subject {
  sql: string;
  /** Empty for a cast. */
  path: string[];
  name: string;
}

/** `subject operator literals`, as in `hour BETWEEN '17' AND '23'`. The literals are SQL. */
export interface Comparison {
  subject: Subject;
  operator: string;
  literals: string[];
}

export type Condition = Comparison | { all: Condition[] } | { any: Condition[] };

/** Stands for any part of a WHERE that is not understood. */
export const TRUE: Condition = { all: [] };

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

export function subjectOfColumn(names: string[]): Subject {
  const path = names.map(foldName);
  return { sql: quotePath(path), path, name: path.at(-1) ?? "" };
}

/**
 * What a condition says of the time of the table called `alias`: its comparisons of `year`, `month`, `day` and `hour`,
 * and those of any column with a date. A bare column that the table turns out to lack must be taken as TRUE.
 */
export function periodFilterOf(condition: Condition, alias: string): Condition | undefined {
  if ("subject" in condition) {
    const { subject, literals } = condition;
    const isOwn = subject.path.length === 1 || subject.path.at(-2) === foldName(alias);
    const isTime =
      PARTITION_COLUMNS.includes(subject.name) || literals.every((each) => /'\d{4}-\d\d-\d\d/.test(each));
    return isOwn && isTime ? { ...condition, subject: subjectOfColumn([subject.name]) } : undefined;
  }
  const parts = "all" in condition ? condition.all : condition.any;
  const kept = parts.flatMap((part) => periodFilterOf(part, alias) ?? []);
  if ("all" in condition) return kept.length > 1 ? { all: kept } : kept[0];
  return kept.length === parts.length ? { any: kept } : undefined;
}
