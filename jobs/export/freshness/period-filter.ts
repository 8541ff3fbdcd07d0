import { addDays } from "../../calendar/dates.ts";
import type { Period } from "../../calendar/period.ts";
import {
  type Comparison,
  comparisonsIn,
  type Condition,
  isDateLiteral,
  mapComparisons,
  OPAQUE,
  TRUE,
} from "../../sql/conditions.ts";

export interface PeriodFilter {
  /** What is understood of it. Absent if that does not tie the table to a period. */
  filter?: Condition;
  /** It has a test of time that is not understood, so the report may read fewer rows than `filter` lets through. */
  isPartial: boolean;
}

/** What a query's filter says of the period of one table, which has these columns. */
export function periodFilterOn(
  found: Condition | undefined,
  columns: string[],
  period: Period,
): PeriodFilter {
  const own = mapComparisons(found ?? TRUE, (each) => (columns.includes(each.subject.name) ? each : TRUE));
  const filter = mapComparisons(own, (each) => (each.operator === OPAQUE ? TRUE : each));
  const isPartial = comparisonsIn(own).some(({ operator }) => operator === OPAQUE);
  return { filter: endsNear(filter, period) ? filter : undefined, isPartial };
}

/** `created >= '2020-01-01'` and `valid_to = '9999-12-31'` are a dimension's filters: they end nowhere near the period. */
function endsNear(condition: Condition, period: Period): boolean {
  if ("all" in condition) return condition.all.some((part) => endsNear(part, period));
  if ("any" in condition) return condition.any.every((part) => endsNear(part, period));
  return !condition.operator.startsWith(">") && isNear(condition, period);
}

function isNear({ subject, literals }: Comparison, { endDate }: Period): boolean {
  if (!literals.every(isDateLiteral)) return subject.name !== "hour";
  const limit = addDays(endDate, 366).replaceAll("-", "");
  return literals.every((literal) => literal.replace(/\D/g, "").slice(0, 8) <= limit);
}
