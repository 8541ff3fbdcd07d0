import type { Dialect } from "../../config/compat.ts";
import { describeRange, type TimeRange } from "../calendar/time-range.ts";
import type { KeyValues } from "../job-db/table-changes.ts";
import { quoteName, quoteText } from "../sql/quote.ts";
import type { TimeColumn } from "./time-column.ts";

/** A part of a table: a time range, optionally limited to key values, as in `only: { region: ["N"] }`. */
export interface Slice extends TimeRange {
  only?: KeyValues;
}

export function inSlices(slices: Slice[], time: TimeColumn | undefined, alias: string, dialect: Dialect) {
  const predicates = slices.map(({ only = {}, ...range }) => {
    const keys = Object.entries(only).map(([name, values]) =>
      amongValues(`${alias}.${quoteName(name, dialect)}`, values, dialect),
    );
    return [time?.within(range, alias, dialect) ?? "TRUE", ...keys].join(" AND ");
  });
  return `(${predicates.join(" OR ") || "FALSE"})`;
}

export function amongValues(column: string, values: (string | null)[], dialect: Dialect): string {
  const texts = values.flatMap((value) => (value === null ? [] : quoteText(value, dialect)));
  const tests = [
    texts.length > 0 && `${column} IN (${texts.join(", ")})`,
    values.includes(null) && `${column} IS NULL`,
  ];
  return `(${tests.filter(Boolean).join(" OR ") || "FALSE"})`;
}

export function describeSlice({ only = {}, ...range }: Slice): string {
  const keys = Object.entries(only).map(([name, values]) =>
    values.length > 3 ? `${values.length} values of ${name}` : `${name} ${values.map(String).join(", ")}`,
  );
  return describeRange(range) + (keys.length > 0 ? ` (${keys.join("; ")})` : "");
}
