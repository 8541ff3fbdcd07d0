// Spark's CAST with ANSI mode off: it truncates, wraps around or gives NULL where DuckDB rounds or fails.

import { quoteName } from "../../sql/quote.ts";
import { refuse, refuseValue } from "../unsupported.ts";
import { viaNarrowDecimal } from "../wide-decimal.ts";
import {
  intervalAsNumber,
  intervalToInterval,
  literalToCalendarInterval,
  orFail,
  toInterval,
} from "./interval-casts.ts";
import { textInOwnScale } from "./own-scale.ts";
import { matches, NAMED_TIMES, numberTextToDecimal, textToValue } from "./text-to-value.ts";
import {
  bitsOf,
  containsType,
  type DecimalType,
  duckdbName,
  innerTypes,
  isDatetime,
  isFloating,
  isIntegral,
  isInterval,
  isNumeric,
  isSameType,
  isTimestamp,
  sparkName,
  type SparkType,
  T,
} from "./types.ts";
import { fieldAt, valueToText } from "./value-to-text.ts";
import { cases, literalOf, mapList, narrowed, nullOf, share, sqlCast, type Value } from "./value.ts";

/** Casts to an integer type in which arithmetic on `type` cannot overflow. */
export const widenInteger = (sql: string, type: SparkType) =>
  `CAST(${sql} AS ${type.kind === "bigint" ? "HUGEINT" : "BIGINT"})`;

/** Keeps the low bits of a wider integer, as Java does on overflow. */
export function wrapAround(wide: string, to: SparkType): string {
  const half = 1n << BigInt(bitsOf(to) - 1);
  return sqlCast(`((${widenInteger(wide, to)} + ${half}) & ${2n * half - 1n}) - ${half}`, to);
}

export const floorDivide = (dividend: string, divisor: number) =>
  share([dividend], (n) => `(${n} // ${divisor} - CAST(${n} % ${divisor} < 0 AS INTEGER))`);

function floatingToInteger(sql: string, to: SparkType): string {
  if (bitsOf(to) < 32) return wrapAround(floatingToInteger(sql, T.int), to);
  const limit = 1n << BigInt(bitsOf(to) - 1);
  const saturated = (x: string) =>
    sqlCast(cases([`isnan(${x})`, "0"], [`${x} > 0`, `${limit - 1n}`], [`${x} < 0`, `${-limit}`]), to);
  return share([sql], (x) => `coalesce(TRY_CAST(trunc(${x}) AS ${duckdbName(to)}), ${saturated(x)})`);
}

function decimalToFloating(sql: string, from: DecimalType, to: SparkType): string {
  // DuckDB's own cast is correctly rounded only while the digits fit a double.
  if (to.kind === "double" && from.precision <= 15) return sqlCast(sql, to);
  const throughText = (x: string) => sqlCast(`CAST(${x} AS VARCHAR)`, to);
  if (to.kind === "float" || from.scale > 15) return throughText(sql);
  return share([sql], (x) =>
    cases([`abs(${x}) < ${10n ** BigInt(15 - from.scale)}`, sqlCast(x, to)], throughText(x)),
  );
}

function toDecimal(sql: string, from: SparkType, to: DecimalType): string {
  // Java rounds the shortest text of a double, so 1.005 goes up although its binary value is lower.
  if (isFloating(from)) {
    const shortest = (x: string) => `CAST(${x} AS VARCHAR)`;
    // For some very large or small doubles Java prints more than the shortest digits. Wide decimals show it.
    const java = (x: string) =>
      cases([`abs(${x}) BETWEEN 1e-7 AND 9e15`, shortest(x)], `${valueToText(x, T.double)}`);
    const isWide = to.precision - to.scale > 16 || to.scale > 20;
    return numberTextToDecimal(share([sqlCast(sql, T.double)], isWide ? java : shortest), to);
  }
  const isRounded = from.kind === "decimal" && from.scale > to.scale;
  const wholeDigits =
    from.kind === "decimal" ? from.precision - from.scale : String(2n ** BigInt(bitsOf(from) - 1)).length;
  const fits = wholeDigits + Number(isRounded) <= to.precision - to.scale;
  const convert = fits ? sqlCast : narrowed;
  if (!isRounded) return convert(sql, to);
  return share([sql], (x) => viaNarrowDecimal(x, from, (each) => convert(`round(${each}, ${to.scale})`, to)));
}

function numberToNumber(sql: string, from: SparkType, to: SparkType): string {
  if (to.kind === "decimal") return toDecimal(sql, from, to);
  if (from.kind === "decimal") {
    if (isFloating(to)) return decimalToFloating(sql, from, to);
    const fits = 10 ** (from.precision - from.scale) < 2 ** (bitsOf(to) - 1);
    if (fits) return sqlCast(`trunc(${sql})`, to);
    const long = wrapAround(`trunc(${sql})`, T.bigint);
    return to.kind === "bigint" ? long : numberToNumber(long, T.bigint, to);
  }
  if (from.kind === "double" && to.kind === "float") {
    return share([sql], (x) => `coalesce(TRY_CAST(${x} AS FLOAT), CAST(${x} * 'inf'::DOUBLE AS FLOAT))`);
  }
  if (isFloating(to)) return sqlCast(sql, to);
  if (isFloating(from)) return floatingToInteger(sql, to);
  if (bitsOf(from) < bitsOf(to)) return sqlCast(sql, to);
  return wrapAround(`(${sql} & ${2 ** bitsOf(to) - 1})`, to);
}

function castNested(sql: string, from: SparkType, to: SparkType, convert = cast): string | undefined {
  const inner = (item: string, a: SparkType, b: SparkType) => convert({ sql: item, type: a }, b).sql;
  if (from.kind === "array" && to.kind === "array")
    return mapList(sql, (item) => inner(item, from.element, to.element));
  if (from.kind === "map" && to.kind === "map") {
    // Spark allows no cast that could make a key NULL.
    const isWidened = isSameType(from.key, to.key) || from.key.kind === "void" || to.key.kind === "string";
    const mayFail =
      convert !== cast || from.key.kind === "string" || (isIntegral(to.key) && !isIntegral(from.key));
    if (mayFail && !isWidened) return undefined;
    const entry = (e: string) =>
      `{key: ${inner(`${e}.key`, from.key, to.key)}, value: ${inner(`${e}.value`, from.value, to.value)}}`;
    return `map_from_entries(${mapList(`map_entries(${sql})`, entry)})`;
  }
  if (from.kind !== "struct" || to.kind !== "struct" || from.fields.length !== to.fields.length)
    return undefined;
  return share([sql], (struct) => {
    const fields = to.fields.map(({ name, type }, index) => {
      return `${quoteName(name)}: ${inner(fieldAt(struct, index), from.fields[index]?.type ?? type, type)}`;
    });
    return cases([`${struct} IS NOT NULL`, `{${fields.join(", ")}}`]);
  });
}

/** The casts between intervals and numbers or text, with NULL for a value that does not fit. */
function tryIntervalCast(sql: string, from: SparkType, to: SparkType): string | undefined {
  if (isInterval(to)) return toInterval(sql, from, to);
  const isExact = isIntegral(to) || to.kind === "decimal";
  return isInterval(from) && isExact ? tryCast(intervalAsNumber(sql, from, to), to).sql : undefined;
}

/** A number of seconds since 1970. */
function numberToTimestamp(
  sql: string,
  from: SparkType,
  beyond = (x: string) => refuseValue("a timestamp beyond the year 290000", x),
) {
  const micros = (x: string) => {
    if (isIntegral(from)) return `CAST(${x} AS BIGINT) * 1000000`;
    const wide = from.kind === "decimal" ? `DECIMAL(38,${from.scale})` : "DOUBLE";
    return `CAST(trunc(CAST(${x} AS ${wide}) * 1000000) AS BIGINT)`;
  };
  if (isIntegral(from) && bitsOf(from) < 64) return `make_timestamp(${micros(sql)})`;
  return share([sql], (x) => {
    const seconds = sqlCast(x, T.double);
    return cases(
      [`abs(${seconds}) < 9.2e12`, `make_timestamp(${micros(x)})`],
      [`isfinite(${seconds})`, beyond(x)],
    );
  });
}

function castSql(sql: string, from: SparkType, to: SparkType): string | undefined {
  if (from.kind === "void") return sqlCast(sql, to);
  if (to.kind === "string") {
    return containsType(from, (type) => type.kind === "foreign") ? undefined : valueToText(sql, from);
  }
  if (isInterval(from) && isInterval(to)) return intervalToInterval(sql, from, to);
  if (tryIntervalCast(sql, from, to)) {
    return orFail(
      [sql],
      `A value cannot be cast to ${sparkName(to)}; try_cast gives NULL instead. The value:`,
      (x) => tryIntervalCast(x, from, to) ?? x,
    );
  }
  if (isIntegral(from) && to.kind === "binary") {
    const digits = bitsOf(from) / 4;
    return `unhex(right(lpad(hex(CAST(${sql} AS BIGINT)), 16, '0'), ${digits}))`;
  }
  if (from.kind === "string") return textToValue(sql, to);
  if (isNumeric(from) && isNumeric(to)) return numberToNumber(sql, from, to);
  if (from.kind === "boolean" && isNumeric(to))
    return cast({ sql: sqlCast(sql, T.int), type: T.int }, to).sql;
  if (isNumeric(from) && to.kind === "boolean") return `(${sql} <> 0)`;
  if (from.kind === "date" && (isNumeric(to) || to.kind === "boolean")) return nullOf(to).sql;
  if (isTimestamp(from) && isTimestamp(to)) return sql;
  if (isDatetime(from) && isDatetime(to)) return sqlCast(sql, to);
  if (from.kind === "boolean" && to.kind === "timestamp") return `make_timestamp(CAST(${sql} AS BIGINT))`;
  if (from.kind === "timestamp" && to.kind === "boolean") return `(epoch_us(${sql}) <> 0)`;
  if (from.kind === "timestamp") {
    const seconds: Value = isIntegral(to)
      ? { sql: floorDivide(`epoch_us(${sql})`, 1e6), type: T.bigint }
      : { sql: `(epoch_us(${sql}) / 1e6)`, type: T.double };
    return isNumeric(to) ? cast(seconds, to).sql : undefined;
  }
  if (isNumeric(from) && to.kind === "timestamp") return numberToTimestamp(sql, from);
  return castNested(sql, from, to);
}

const isRealDate = (text: string) =>
  !Number.isNaN(Date.parse(text)) && new Date(text).toISOString().startsWith(text);

/** Whether a literal can be cast just by retyping it, because both engines read its text the same way. */
function canRetypeLiteral(text: string, from: SparkType, to: SparkType): boolean {
  if (from.kind !== "string" && from.kind !== "date" && !isIntegral(from) && from.kind !== "decimal")
    return false;
  const [, date, time] =
    /^([1-9]\d{3}-\d\d-\d\d)( (?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?)?$/.exec(text) ?? [];
  if (date) return isRealDate(date) && (isTimestamp(to) || (to.kind === "date" && !time));
  const [, whole, fraction = ""] = /^-?(0|[1-9]\d*)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined || (text.startsWith("-") && Number(text) === 0)) return false;
  if (to.kind === "decimal") return whole.length <= to.precision - to.scale && fraction.length <= to.scale;
  if (to.kind === "string") return isIntegral(from);
  return (
    to.kind === "double" || (isIntegral(to) && !fraction && Math.abs(Number(text)) < 2 ** (bitsOf(to) - 1))
  );
}

export function cast(value: Value, to: SparkType): Value {
  const { type: from, literal, isConstant } = value;
  if (isSameType(from, to)) return value;
  if (literal === null) return nullOf(to);
  if (value.ownScale && to.kind === "string") return { sql: textInOwnScale(value), type: to };
  if (literal !== undefined && from.kind === "string") {
    if (to.kind === "interval") return { sql: literalToCalendarInterval(literal), type: to, isConstant };
    const [word = "", zone = "UTC"] = literal.trim().split(/\s+(.*)/s);
    const named = isDatetime(to) && NAMED_TIMES.get(word.toLowerCase());
    if (named && zone !== "UTC") refuse(`'${literal}' as a date`, "Write the date, or use current_date");
    if (named) return { sql: sqlCast(named, to), type: to, isConstant };
  }
  if (literal !== undefined && canRetypeLiteral(literal, from, to)) return literalOf(literal, to);
  const sql = castSql(value.sql, from, to) ?? refuse(`a cast from ${sparkName(from)} to ${sparkName(to)}`);
  return { sql, type: to, isConstant };
}

/** TRY_CAST follows the ANSI rules, with NULL for each error: it neither wraps around nor reads '1.5' as an integer. */
export function tryCast(value: Value, to: SparkType): Value {
  const { sql, type: from } = value;
  if (isIntegral(to) && from.kind === "string") {
    const whole = (text: string) =>
      cases([
        `NOT contains(${text}, '.') AND ${matches(text, String.raw`(?s).*\d.*`)}`,
        cast({ sql: text, type: from }, to).sql,
      ]);
    return { sql: share([sql], whole), type: to };
  }
  if (isIntegral(to) && isNumeric(from)) {
    return { sql: narrowed(isIntegral(from) ? sql : `trunc(${sql})`, to), type: to };
  }
  if (isIntegral(to) && from.kind === "timestamp") return tryCast(cast(value, T.bigint), to);
  if (isNumeric(from) && to.kind === "timestamp")
    return { sql: numberToTimestamp(sql, from, () => "NULL"), type: to };
  const lenient =
    (tryIntervalCast(sql, from, to) && share([sql], (x) => tryIntervalCast(x, from, to) ?? x)) ??
    castNested(sql, from, to, tryCast);
  if (lenient) return { sql: lenient, type: to };
  const isAlike = innerTypes(to).length === 0 || from.kind === "void" || isSameType(from, to);
  return isAlike ? cast(value, to) : refuse(`try_cast from ${sparkName(from)} to ${sparkName(to)}`);
}
