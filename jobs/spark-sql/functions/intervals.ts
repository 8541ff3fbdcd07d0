// Arithmetic on dates, timestamps and intervals, and the functions that make intervals or take them apart.

import { cast } from "../values/cast.ts";
import { isAnyInterval } from "../values/column-type.ts";
import { toNumeric, widerType } from "../values/coercion.ts";
import { fromDigits, quotientAs } from "../values/decimal-arithmetic.ts";
import { orFail, timesDecimal } from "../values/interval-casts.ts";
import { FIELD_SIZES, fieldLimit } from "../values/intervals.ts";
import {
  bitsOf,
  decimal,
  fieldsOf,
  type IntervalField,
  intervalOf,
  isDatetime,
  isFloating,
  isIntegral,
  isInterval,
  isNumeric,
  isTimestamp,
  isWholeDays,
  type SparkType,
  T,
} from "../values/types.ts";
import { narrowed, share, sqlCast, type Value } from "../values/value.ts";
import { argumentAs, type CallSite, type Rules, taking } from "./define.ts";

const wide = (sql: string) => `CAST(${sql} AS HUGEINT)`;

/** An interval's count, worked out in a wider type. If it does not fit, `try_add` and its like give NULL. */
function counted(
  type: SparkType,
  operands: Value[],
  { name }: CallSite,
  write: (...operands: string[]) => string,
): Value {
  const fitted = (...names: string[]) => narrowed(write(...names), type);
  const texts = operands.map(({ sql }) => sql);
  const complaint =
    "An interval overflows or is divided by zero; try_add, try_multiply and try_divide give NULL instead. The operands:";
  return { sql: name.startsWith("try_") ? share(texts, fitted) : orFail(texts, complaint, fitted), type };
}

/** Any interval as one of DuckDB's. */
export const duckdbInterval = ({ sql, type }: Value) =>
  type.kind === "interval" ? sql : `${type.kind === "months" ? "to_months" : "to_microseconds"}(${sql})`;

function move(value: Value, operator: string, interval: Value): Value | undefined {
  const { sql, type } = value;
  if (type.kind === "date" && isWholeDays(interval.type)) {
    return { sql: `(${sql} ${operator} CAST(${interval.sql} // ${FIELD_SIZES.day} AS INTEGER))`, type };
  }
  if (!isDatetime(type) && (type.kind !== "string" || interval.type.kind === "months")) return undefined;
  const start = isTimestamp(type) ? value : cast(value, T.timestamp);
  const moved = { sql: `(${start.sql} ${operator} ${duckdbInterval(interval)})`, type: start.type };
  return type.kind === "date" && interval.type.kind === "micros" ? moved : cast(moved, type);
}

function difference(later: Value, earlier: Value): Value | undefined {
  const type =
    later.type.kind === "string" && earlier.type.kind === "date"
      ? T.date
      : widerType(later.type, earlier.type);
  if (!type || !isDatetime(type)) return undefined;
  const [a, b] = [later, earlier].map((value) => cast(value, type).sql);
  return type.kind === "date"
    ? { sql: `((${a} - ${b}) * ${FIELD_SIZES.day})`, type: intervalOf("day") }
    : { sql: `(epoch_us(${a}) - epoch_us(${b}))`, type: T.micros };
}

/** `+` and `-` where a date, timestamp or interval takes part. */
export function addTimes(left: Value, operator: "+" | "-", right: Value, site: CallSite): Value | undefined {
  const type = widerType(left.type, right.type);
  if (type && isAnyInterval(type)) {
    const [a, b] = [cast(left, type), cast(right, type)];
    if (!isInterval(type)) return { sql: `(${a.sql} ${operator} ${b.sql})`, type };
    return counted(type, [a, b], site, (x, y) => `${wide(x)} ${operator} ${y}`);
  }
  if (isAnyInterval(right.type)) return move(left, operator, right);
  const isDayCount = ({ type }: Value) => type.kind === "void" || (isIntegral(type) && bitsOf(type) <= 32);
  if (left.type.kind === "date" && isDayCount(right)) {
    return { sql: `(${left.sql} ${operator} ${cast(right, T.int).sql})`, type: T.date };
  }
  if (operator === "-") return difference(left, right);
  const isReversed = isAnyInterval(left.type) || (isDayCount(left) && right.type.kind === "date");
  return isReversed ? addTimes(right, operator, left, site) : undefined;
}

/** An interval times a number, or divided by one, rounded half up. */
export function scaleInterval(
  interval: Value,
  operator: "*" | "/",
  number: Value,
  site: CallSite,
): Value | undefined {
  const factor = toNumeric(number);
  const { type } = factor;
  if (!isInterval(interval.type) || !isNumeric(type)) return undefined;
  return counted(T[interval.type.kind], [interval, factor], site, (count, by) => {
    if (isFloating(type)) return `round(CAST(${count} AS DOUBLE) ${operator} CAST(${by} AS DOUBLE))`;
    if (operator === "*")
      return type.kind === "decimal" ? timesDecimal(count, by, type) : `${wide(count)} * ${by}`;
    const exact = (sql: string, as = decimal(19, 0)) => ({ sql: sqlCast(sql, as), type: as });
    return quotientAs(exact(count), exact(by, type.kind === "decimal" ? type : undefined), decimal(38, 0))
      .sql;
  });
}

const MICROS_FIELDS = ["hour", "minute", "microsecond"];

/** `extract` from an interval; `undefined` if it has no such field. */
export function intervalPart(field: IntervalField, { sql, type }: Value): Value | undefined {
  if (isInterval(type) && !fieldsOf(type).includes(field)) return undefined;
  const calendarCount = (interval: string) => {
    if (intervalOf(field).kind === "months") return `(year(${interval}) * 12 + month(${interval}))`;
    const [hours, minutes, micros] = MICROS_FIELDS.map((part) => `${part}(${interval})`);
    return `((${hours} * 60 + ${minutes}) * ${FIELD_SIZES.minute} + ${micros})`;
  };
  const count = isInterval(type) ? sql : share([sql], calendarCount);
  if (field === "second") return fromDigits(`${count} % ${FIELD_SIZES.minute}`, decimal(8, 6));
  const whole = `${count} // ${FIELD_SIZES[field]}`;
  if (fieldLimit(field) < Infinity)
    return { sql: sqlCast(`${whole} % ${fieldLimit(field)}`, T.tinyint), type: T.tinyint };
  return {
    sql: sqlCast(field === "day" && !isInterval(type) ? `${whole} + day(${sql})` : whole, T.int),
    type: T.int,
  };
}

/** Arguments that count these fields in turn. All are integers but for the seconds. */
const amounts = (args: Value[], sizes: number[], site: CallSite) =>
  args.map((arg, index) =>
    argumentAs(arg, sizes[index] === FIELD_SIZES.second ? decimal(18, 6) : T.int, site),
  );

const total = (counts: string[], sizes: number[]) =>
  counts
    .map((count, index) =>
      wide(`${sqlCast(count, decimal(26, sizes[index] === FIELD_SIZES.second ? 6 : 0))} * ${sizes[index]}`),
    )
    .join(" + ") || "0";

const sizesOf = (type: typeof T.micros) => fieldsOf(type).map((field) => FIELD_SIZES[field]);

const makeCounted = (type: typeof T.micros) =>
  taking(0, fieldsOf(type).length, (site, ...args) =>
    args.length === 0
      ? { sql: sqlCast("0", type), type }
      : counted(type, amounts(args, sizesOf(type), site), site, (...counts) => total(counts, sizesOf(type))),
  );

/** Years, months, weeks, days, hours, minutes and seconds. It gives NULL on overflow. */
const makeInterval = taking(0, 7, (site, ...args) => {
  const sizes = [...sizesOf(T.months), 7, 1, ...sizesOf(intervalOf("hour", "second"))];
  const counts = amounts(args, sizes, site).map(({ sql }) => sql);
  const part = (from: number, to: number, type: SparkType) =>
    narrowed(total(counts.slice(from, to), sizes.slice(from, to)), type);
  const sql = `(to_months(${part(0, 2, T.int)}) + to_days(${part(2, 4, T.int)}) + to_microseconds(${part(4, 7, T.bigint)}))`;
  return { sql, type: T.interval };
});

export const INTERVALS: Rules = {
  make_ym_interval: makeCounted(T.months),
  make_dt_interval: makeCounted(T.micros),
  make_interval: makeInterval,
};
