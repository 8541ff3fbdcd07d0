import type { Dialect } from "../../config/compat.ts";
import { TIME_UNITS, type TimeUnit } from "../calendar/time-range.ts";
import type { Column } from "../sql/probe.ts";
import { quoteName, sameName } from "../sql/quote.ts";
import { findColumn } from "./columns.ts";
import type { TimeColumn } from "./time-column.ts";

/** An entry of `partition_by`: a column, or the hour, day, week, month, quarter or year of one. */
export interface PartitionField {
  column: string;
  unit?: TimeUnit;
}

/** Reads `region`, `day(ts)` or, as Spark spells it, `days(ts)`. */
export function parsePartitionField(text: string): PartitionField {
  const [, transform, column] = /^(\w+?)s?\s*\(\s*(.*?)\s*\)$/.exec(text.trim()) ?? [];
  if (!transform || !column) return { column: text };
  const unit = TIME_UNITS.find((each) => sameName(each, transform));
  if (unit) return { column, unit };
  throw new Error(
    `"${text}" is neither a column nor the hour(), day(), week(), month(), quarter() or year() of one`,
  );
}

/** The smallest unit of time that a load covers: the time partition's unit, or else a day. */
export function timeUnitOf(fields: PartitionField[], time: TimeColumn): TimeUnit {
  const units = fields.filter(({ column }) => sameName(column, time.name)).map(({ unit }) => unit);
  return TIME_UNITS.find((unit) => units.includes(unit) && !(unit === "hour" && time.holdsDays)) ?? "day";
}

/** SQL expressions that identify a row's partition. Without `partition_by`, partitions are days. */
export function partitionValues(
  fields: PartitionField[],
  time: TimeColumn | undefined,
  alias: string,
  dialect: Dialect,
): string[] {
  const all = fields.length === 0 && time ? [{ column: time.name, unit: "day" }] : fields;
  return all.map(({ column, unit }) => {
    const value = `${alias}.${quoteName(column, dialect)}`;
    if (!unit) return value;
    const startOf = (sql: string) => `date_trunc('${unit}', CAST(${sql} AS TIMESTAMP))`;
    if (!time || !sameName(column, time.name)) return startOf(value);
    // Truncate hours in UTC: a local hour can occur twice when daylight saving time ends.
    return startOf(unit === "hour" ? time.asTime(alias, dialect) : time.asLocalTime(alias, dialect));
  });
}

/** Iceberg has no weeks or quarters. */
const STORED_UNITS: Partial<Record<TimeUnit, TimeUnit>> = { week: "day", quarter: "month" };

export function partitionClause(fields: PartitionField[], columns: Column[], dialect: Dialect): string {
  const terms = fields.map(({ column, unit }) => {
    const { name, type } = findColumn(column, columns, "partition_by");
    // Iceberg's time transforms need a date or timestamp, so a yyyymmdd column is partitioned by value.
    if (!unit || !/^(date|timestamp)/i.test(type)) return quoteName(name, dialect);
    return `${STORED_UNITS[unit] ?? unit}${dialect === "spark" ? "s" : ""}(${quoteName(name, dialect)})`;
  });
  return terms.length > 0 ? `PARTITIONED BY (${terms.join(", ")})` : "";
}
