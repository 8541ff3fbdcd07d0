// What follows OVER: the keys, and the bounds of the frame.

import { constantNumber } from "../functions/define.ts";
import type { Expression, SortKey, Window } from "../syntax/tree.ts";
import { refuse, refuseValue } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { asKey, sortKey } from "../values/ordering.ts";
import {
  bitsOf,
  decimal,
  isDatetime,
  isIntegral,
  isInterval,
  isNumeric,
  sparkName,
} from "../values/types.ts";
import { cases, share, sqlCast, type Value } from "../values/value.ts";
import { type Scope, siteOf } from "./scope.ts";

interface Bound {
  /** From the current row, and negative before it. Infinite for UNBOUNDED. */
  distance: number;
  sql: string;
}

export interface TranslatedWindow {
  partitionBy: string[];
  /** Each key with its direction. */
  orderBy: string[];
  unit: "ROWS" | "RANGE";
  start: Bound;
  end: Bound;
}

export const direction = ({ descending, nullsFirst }: SortKey) =>
  `${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`;

const signOf = (words: string) => (words.endsWith("PRECEDING") ? -1 : 1);

const namedBound = (words: string): Bound => ({
  distance: words === "CURRENT ROW" ? 0 : signOf(words) * Infinity,
  sql: words,
});

const boundAt = (distance: number, size = String(Math.abs(distance))): Bound =>
  distance === 0
    ? namedBound("CURRENT ROW")
    : { distance, sql: `${size} ${distance < 0 ? "PRECEDING" : "FOLLOWING"}` };

/** The distance of a RANGE frame, in the type that goes with the sort key, and DuckDB's function that makes a time span of it. */
function rangeOffset(offset: Value, { type }: Value): [offset: Value, span: string] {
  const { kind } = offset.type;
  if (isDatetime(type) && kind === "months") return [offset, "to_months"];
  if (isDatetime(type) && kind === "micros") return [offset, "to_microseconds"];
  if (type.kind === "date" && kind === "int") return [offset, "to_days"];
  const fits = isInterval(type)
    ? type.kind === kind
    : isNumeric(type) && (isNumeric(offset.type) || kind === "string");
  return fits
    ? [cast(offset, type), ""]
    : refuse(
        `a RANGE frame with a sort key of type ${sparkName(type)} and a distance of type ${sparkName(offset.type)}`,
      );
}

function offsetBound(offset: Value, words: string, rangeKey: Value | undefined, scope: Scope): Bound {
  if (!offset.isConstant) refuse("a frame's distance that is not a constant");
  if (!rangeKey && !isNumeric(offset.type)) refuse("a ROWS frame whose distance is not a number");
  const [typed, span] = rangeKey ? rangeOffset(offset, rangeKey) : [offset];
  const size = constantNumber(typed, siteOf("a frame", scope)) ?? NaN;
  if (!Number.isFinite(size)) refuse("a frame's distance that is NULL or not finite");
  if (!rangeKey && !Number.isSafeInteger(size)) refuse("a ROWS frame whose distance is not a whole number");
  return boundAt(signOf(words) * size, rangeKey && `${span}(abs(${typed.sql}))`);
}

/** A key to which the distances can be added. Where an integer overflows, Spark wraps around and so loses rows of the frame. */
function withRoomFor(key: Value, distances: number[]): Value {
  if (key.type.kind === "decimal") return cast(key, decimal(key.type.precision + 1, key.type.scale));
  if (!isIntegral(key.type)) return key;
  const half = 1n << BigInt(bitsOf(key.type) - 1);
  const [least, most] = [BigInt(Math.min(0, ...distances)), BigInt(Math.max(0, ...distances))];
  const sql = share([key.sql], (x) =>
    cases(
      [
        `${x} NOT BETWEEN ${-half - least} AND ${half - 1n - most}`,
        refuseValue("a RANGE frame that reaches beyond its sort key's type", x),
      ],
      x,
    ),
  );
  return { sql, type: key.type };
}

/** The window itself, where OVER only names it. */
export const definedWindow = (over: Window, { windows }: Scope): Window =>
  over.name ? (windows?.get(over.name) ?? refuse(`the undefined window ${over.name}`)) : over;

export function translateWindow(
  over: Window,
  scope: Scope,
  translate: (expression: Expression) => Value,
): TranslatedWindow {
  // In the ORDER BY of a step, DuckDB would take a bare constant for a column's position.
  const keyOf = (expression: Expression) => {
    const { sql, type, isConstant } = translate(expression);
    return asKey({ sql: isConstant ? sqlCast(sql, type) : sql, type });
  };
  const keys = over.orderBy.map((key) => ({ ...key, value: keyOf(key.expression) }));
  const { unit = "RANGE", bounds = [] } = over.frame ?? {};
  const rangeKey = unit === "RANGE" && bounds.some(({ offset }) => offset) ? keys[0] : undefined;
  if (unit === "RANGE" && bounds.some(({ offset }) => offset) && keys.length !== 1)
    refuse("a RANGE frame with a distance and not exactly one sort key");
  // Without a sort key all rows tie, so a RANGE frame holds them all.
  const [
    start = namedBound("UNBOUNDED PRECEDING"),
    end = namedBound(keys.length > 0 ? "CURRENT ROW" : "UNBOUNDED FOLLOWING"),
  ] = (unit === "RANGE" && keys.length === 0 ? [] : bounds).map(({ offset, words }) =>
    offset ? offsetBound(translate(offset), words, rangeKey?.value, scope) : namedBound(words),
  );
  if (start.distance === Infinity || end.distance === -Infinity) refuse("a frame that starts after its end");
  // One time span may count months and the other days, so only their sides can be compared.
  const place = ({ distance }: Bound) =>
    rangeKey && isDatetime(rangeKey.value.type) ? Math.sign(distance) : distance;
  const isEmpty = place(start) > place(end);
  if (rangeKey) {
    const distances = [start, end].map(({ distance }) => (rangeKey.descending ? -distance : distance));
    rangeKey.value = withRoomFor(rangeKey.value, distances.filter(Number.isFinite));
  }
  return {
    partitionBy: over.partitionBy.map((key) => keyOf(key).sql),
    orderBy: keys.map((key) => `${sortKey(key.value)} ${direction(key)}`),
    // DuckDB takes no frame that ends before the current row and starts at it, but takes this empty one.
    ...(isEmpty ? { unit: "ROWS", start: boundAt(2), end: boundAt(1) } : { unit, start, end }),
  };
}

/** An OVER clause without a frame, unless `frame` is given. `tieBreak` is a further sort key. */
export function overClause(
  { partitionBy, orderBy }: TranslatedWindow,
  tieBreak?: string,
  frame?: string,
): string {
  const keys = tieBreak ? [...orderBy, tieBreak] : orderBy;
  const clauses = [
    partitionBy.length > 0 && `PARTITION BY ${partitionBy.join(", ")}`,
    keys.length > 0 && `ORDER BY ${keys.join(", ")}`,
    frame,
  ];
  return `OVER (${clauses.filter(Boolean).join(" ")})`;
}

export const isWholePartition = ({ start, end }: TranslatedWindow) =>
  start.distance === -Infinity && end.distance === Infinity;

/** The whole OVER clause. Rows that tie are all in a RANGE frame or all outside it, so their order does not matter. */
export function framedClause(window: TranslatedWindow, tieBreak?: string): string {
  const { unit, start, end } = window;
  return overClause(
    window,
    unit === "ROWS" ? tieBreak : undefined,
    `${unit} BETWEEN ${start.sql} AND ${end.sql}`,
  );
}
