// Casts to and from intervals. Spark fails on these even with ANSI mode off, so each gives NULL for `orFail` to find.

import { refuse } from "../unsupported.ts";
import { FIELD_SIZES, fieldLimit, intervalPattern, sumOf, termsOf } from "./intervals.ts";
import { BLANKS, withGroups } from "./text-to-value.ts";
import {
  decimal,
  type DecimalType,
  fieldsOf,
  type IntervalType,
  isIntegral,
  isInterval,
  sparkName,
  type SparkType,
  T,
} from "./types.ts";
import { cases, narrowed, share, sqlCast, sqlText, type Value } from "./value.ts";

/** Fails the query where a result is NULL although no operand is. */
export function orFail(
  operands: string[],
  complaint: string,
  write: (...operands: string[]) => string,
): string {
  return share(operands, (...names) => {
    const failure = `error(concat_ws(' ', ${sqlText(complaint)}, ${names.join(", ")}))`;
    return cases([
      names.map((name) => `${name} IS NOT NULL`).join(" AND "),
      `coalesce(${write(...names)}, ${failure})`,
    ]);
  });
}

const MOST_PLACES = 19;

/** A count times a decimal, rounded half up; NULL if no interval is that long. */
export function timesDecimal(count: string, factor: string, { scale }: DecimalType): string {
  if (scale > MOST_PLACES)
    refuse(`an interval from a decimal with over ${MOST_PLACES} places`, "Cast it to fewer");
  const product = `round(${sqlCast(count, decimal(19, 0))} * ${sqlCast(factor, decimal(38, scale))})`;
  return cases([`abs(CAST(${count} AS DOUBLE) * CAST(${factor} AS DOUBLE)) < 9.3e18`, product]);
}

/** `1 02:03` or `INTERVAL '1 02:03' DAY TO MINUTE`. */
function textToInterval(text: string, type: IntervalType): string {
  const units = sparkName(type)
    .replace("interval", "")
    .replaceAll(" ", String.raw`\s+`);
  const pattern = String.raw`(?i)${BLANKS}(interval\s+[+-]?'')?${intervalPattern(type)}(''${units})?${BLANKS}`;
  const fields = fieldsOf(type);
  const number = (name: string) => `TRY_CAST(p$.${name} AS BIGINT)::HUGEINT`;
  const terms = fields.map((field) => `${number(field)} * ${FIELD_SIZES[field]}`);
  const checks = fields.slice(1).map((field) => ` AND ${number(field)} < ${fieldLimit(field)}`);
  const sign = "if(contains(p$.head, '-') = (p$.sign = '-'), 1, -1)";
  const count = `${sign} * (${terms.join(" + ")} + CAST(rpad(p$.fraction, 6, '0') AS INTEGER))`;
  const body = cases([`(p$.head = '') = (p$.tail = '')${checks.join("")}`, count]);
  return withGroups(text, pattern, ["head", "sign", ...fields, "fraction", "tail"], body);
}

/** `3 months 1 hour`. Unlike the other casts, this one is NULL for bad text in Spark too. */
export function literalToCalendarInterval(text: string): string {
  const terms = termsOf(text);
  const part = (fields: RegExp, size: number, type: SparkType) =>
    narrowed(
      terms ? `'${sumOf(terms.filter(({ field }) => fields.test(field))) / BigInt(size)}'` : "NULL",
      type,
    );
  const [months, days] = [part(/year|month/, 1, T.int), part(/day/, FIELD_SIZES.day, T.int)];
  return `(to_months(${months}) + to_days(${days}) + to_microseconds(${part(/hour|minute|second/, 1, T.bigint)}))`;
}

/** A number counts in the interval's last field. */
export function toInterval(sql: string, from: SparkType, to: IntervalType): string | undefined {
  const size = String(FIELD_SIZES[to.end]);
  if (from.kind === "string") return narrowed(textToInterval(sql, to), to);
  if (from.kind === "decimal") return narrowed(timesDecimal(size, sql, from), to);
  return isIntegral(from) ? narrowed(`CAST(${sql} AS HUGEINT) * ${size}`, to) : undefined;
}

/** The interval in units of its last field. Only seconds keep a fraction, and only for a decimal. */
export function intervalAsNumber(sql: string, from: IntervalType, to: SparkType): Value {
  return from.end === "second" && to.kind === "decimal"
    ? { sql: sqlCast(`${sqlCast(sql, decimal(19, 0))} * 0.000001`, decimal(19, 6)), type: decimal(19, 6) }
    : { sql: sqlCast(`${sql} // ${FIELD_SIZES[from.end]}`, T.bigint), type: T.bigint };
}

/** Between intervals of one family, what is less than the last field is dropped. */
export function intervalToInterval(sql: string, from: SparkType, to: SparkType): string | undefined {
  if (!isInterval(to) || from.kind !== to.kind) return undefined;
  const size = FIELD_SIZES[to.end];
  return to.end === "second" || to.end === "month" ? sql : `(${sql} // ${size} * ${size})`;
}
