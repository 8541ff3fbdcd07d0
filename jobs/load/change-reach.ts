// A change to a source's row usually changes only the table's rows of the same time. This says when it reaches further.
import { ALL_TIME, type TimeRange } from "../calendar/time-range.ts";
import {
  type Comparison,
  comparisonsIn,
  type Condition,
  OPAQUE,
  PARTITION_COLUMNS,
  TRUE,
} from "../sql/conditions.ts";
import type { Load } from "./load.ts";

/** What else must be loaded when the sources have changed at some times. `tables` are those that other loads changed. */
export function furtherReach(
  changed: TimeRange[],
  tables: string[],
  { analysis, attempt }: Load,
): TimeRange[] {
  const reads = analysis.reads.tables.map(({ parts, periodFilter }) => ({
    id: parts.join(".").toLowerCase(),
    tests: rangeTests(periodFilter),
  }));
  const [ranged, whole] = [
    reads.filter(({ tests }) => tests.length > 0),
    reads.filter(({ tests }) => tests.length === 0),
  ];
  // Tonight's refund belongs to an order of any age.
  const unfiltered = ranged.length > 0 && whole.find(({ id }) => tables.includes(id));
  if (unfiltered) {
    attempt.notes.details.widened ??= `the range does not filter ${unfiltered.id}, so a change to it reloads every day; if its rows bear only on their own time, filter it too`;
    return [ALL_TIME];
  }
  // A moving average or a month to date carries a row forward.
  const isPlain = (tests: Comparison[]) =>
    tests.every(({ operator }) => operator !== OPAQUE) &&
    tests.some(({ operator }) => !operator.startsWith("<"));
  // In Spark's dialect a filter is not followed into a view, so finding none there says nothing.
  const isTraced = analysis.script.dialect !== "spark" || analysis.reads.views.length === 0;
  const carries =
    analysis.hasWindows ||
    ranged.some(({ tests }) => !isPlain(tests)) ||
    (ranged.length === 0 && isTraced && whole.some(({ id }) => tables.includes(id)));
  return carries ? changed.map(({ start }) => ({ ...ALL_TIME, start })) : [];
}

/**
 * The tests by which the range selects a source's rows. The template was rendered for the first day of 2001, so a test
 * without that date, or the eve's, is a constant one.
 */
export function rangeTests(filter: Condition = TRUE): Comparison[] {
  return comparisonsIn(filter).filter(
    ({ subject, literals }) =>
      PARTITION_COLUMNS.includes(subject.name) || literals.some((each) => /2001-?01|2000-?12/.test(each)),
  );
}
