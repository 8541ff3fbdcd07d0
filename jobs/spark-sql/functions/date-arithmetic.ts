import { cast } from "../values/cast.ts";
import { widerType } from "../values/coercion.ts";
import { bitsOf, isDatetime, isIntegral, isInterval, T } from "../values/types.ts";
import { sqlCast, type Value } from "../values/value.ts";

function addInterval(value: Value, amount: string, interval: Value["type"]): Value | undefined {
  const { sql, type } = value;
  if (interval.kind === "months") {
    return isDatetime(type) ? { sql: sqlCast(`${sql} + to_months(${amount})`, type), type } : undefined;
  }
  if (type.kind === "date" && interval.kind === "days") {
    return { sql: `(${sql} + CAST(${amount} // 86400000000 AS INTEGER))`, type };
  }
  if (!isDatetime(type) && type.kind !== "string") return undefined;
  const moved = { sql: `(${cast(value, T.timestamp).sql} + to_microseconds(${amount}))`, type: T.timestamp };
  return type.kind === "string" ? cast(moved, type) : moved;
}

/** `+` and `-` where a date, timestamp or interval takes part. */
export function addToDatetime(left: Value, operator: "+" | "-", right: Value): Value | undefined {
  const amount = operator === "+" ? right.sql : `(- ${right.sql})`;
  if (isInterval(left.type) && isInterval(right.type)) {
    const type = widerType(left.type, right.type);
    return type && { sql: `(${left.sql} + ${amount})`, type };
  }
  if (isInterval(right.type)) return addInterval(left, amount, right.type);
  if (left.type.kind === "date" && isIntegral(right.type) && bitsOf(right.type) <= 32) {
    return { sql: `(${left.sql} ${operator} ${cast(right, T.int).sql})`, type: T.date };
  }
  if (operator === "+") {
    const isReversed = isInterval(left.type) || (isIntegral(left.type) && right.type.kind === "date");
    return isReversed ? addToDatetime(right, operator, left) : undefined;
  }
  if (left.type.kind === "string" && right.type.kind === "date")
    return addToDatetime(cast(left, T.date), operator, right);
  if (!isDatetime(left.type) || !isDatetime(right.type)) return undefined;
  const [later, earlier] = [left, right].map((value) => `epoch_us(${cast(value, T.timestamp).sql})`);
  return {
    sql: `(${later} - ${earlier})`,
    type: left.type.kind === "date" && right.type.kind === "date" ? T.days : T.micros,
  };
}

export function scaleInterval(a: Value, b: Value): Value | undefined {
  const [interval, factor] = isInterval(a.type) ? [a, b] : [b, a];
  if (!isInterval(interval.type) || !isIntegral(factor.type)) return undefined;
  const type = interval.type.kind === "months" ? T.months : T.micros;
  return { sql: sqlCast(`${interval.sql} * ${factor.sql}`, type), type };
}
