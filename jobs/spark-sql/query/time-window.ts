// `window(ts, '15 minutes')` is no function of one row: it gives the query's rows a column named `window`, repeats a row
// for each window that it falls in, and drops a row that falls in none.

import { fieldOf, structOf } from "../functions/collections.ts";
import { argumentAs, constantOf, refuseArguments } from "../functions/define.ts";
import type { Call } from "../syntax/tree.ts";
import { refuse } from "../unsupported.ts";
import { isTimestamp, T } from "../values/types.ts";
import { mapList, share, type Value } from "../values/value.ts";
import { type Scope, siteOf } from "./scope.ts";

const MICROSECONDS: Record<string, number> = {
  microsecond: 1,
  millisecond: 1e3,
  second: 1e6,
  minute: 6e7,
  hour: 36e8,
  day: 864e8,
  week: 6048e8,
};
const AMOUNT = new RegExp(
  String.raw`([+-]?) *(\d+|[\d.]+(?= +second)) +(${Object.keys(MICROSECONDS).join("|")})s?\b`,
  "g",
);

function microsecondsOf(duration: Value, scope: Scope): number {
  const text = constantOf(duration, T.string, siteOf("window", scope))?.toLowerCase() ?? "";
  if (duration.type.kind === "int" || duration.type.kind === "bigint") return Number(text);
  const amounts = [...text.matchAll(AMOUNT)].map(
    ([, sign, count, unit = ""]) => Number(`${sign}${count}`) * (MICROSECONDS[unit] ?? NaN),
  );
  if (amounts.length === 0 || !/^\s*(interval)?\s*$/.test(text.replace(AMOUNT, "")))
    refuse(`a window of '${text}'`, "Give weeks, days, hours, minutes or seconds, as in '15 minutes'");
  return Math.round(amounts.reduce((a, b) => a + b));
}

/** `window_time(window)`: the last microsecond of a window. */
export function windowTime(args: Value[]): Value {
  const [window] = args;
  const end = window?.type.kind === "struct" && args.length === 1 ? fieldOf(window, "end") : undefined;
  if (!end || !isTimestamp(end.type)) return refuseArguments(args, { name: "window_time" });
  return { sql: `(${end.sql} - INTERVAL 1 MICROSECOND)`, type: end.type };
}

/** The column `window`, for a select list, and the condition that keeps the rows that have a time. */
export function timeWindow({ args }: Call, scope: Scope): { value: Value; condition: string } {
  const values = args.map((arg) => scope.translate.expression(arg, scope));
  const [given, ...durations] = values;
  if (!given || durations.length < 1 || durations.length > 3) refuseArguments(values, { name: "window" });
  const [length = 0, slide = length, offset = 0] = durations.map((each) => microsecondsOf(each, scope));
  if (!(slide > 0 && slide <= length && Math.abs(offset) < slide))
    refuse("a window whose slide is not between its start time and its length");
  const moment = given.type.kind === "struct" ? windowTime([given]) : given;
  const time = isTimestamp(moment.type) ? moment : argumentAs(moment, T.timestamp, siteOf("window", scope));

  const startingAt = (start: string) => {
    const at = (micros: string) => ({ sql: `make_timestamp(${micros})`, type: time.type });
    return structOf([
      { name: "start", value: at(start) },
      { name: "end", value: at(`${start} + ${length}`) },
    ]);
  };
  const sql = share([`epoch_us(${time.sql})`], (micros) => {
    const latest = `(${micros} - ((${micros} - ${offset}) % ${slide} + ${slide}) % ${slide})`;
    if (slide === length) return startingAt(latest).sql;
    return mapList(`range(${latest}, ${micros} - ${length}, ${-slide})`, (start) => startingAt(start).sql);
  });
  return {
    value: { sql: slide === length ? sql : `unnest(${sql})`, type: startingAt("0").type },
    condition: `${time.zoned ?? time.sql} IS NOT NULL`,
  };
}
