// Time zones as Java names them: offsets such as +07:00 or GMT+7, regions, and a few abbreviations such as PST.

import { refuseValue } from "../unsupported.ts";
import { cases, share, sqlText } from "./value.ts";

const OFFSET = String.raw`(?:UTC|GMT|UT)?([+-])(?:(\d\d?)(?::(\d\d?))?|(\d\d)([0-5]\d)([0-5]\d)?|(\d\d?):([0-5]\d):([0-5]\d))`;
const WORD = "(([A-Z]+[a-z]+)+|[A-Z]{1,3}|es|of|au)";
/** DuckDB knows the names that Java does, abbreviations included, but also takes them in the wrong case. */
const REGION = String.raw`${WORD}([/_-]${WORD})*|Etc/GMT[+-]?\d+|[ECMP]ST\d[ECMP]DT|GMT0|NZ-CHAT`;

/** `Z`, `UTC`, `+07:00`, `GMT+7` and the like as seconds east of UTC; NULL for any other text. */
export function offsetSeconds(zone: string): string {
  const number = (name: string) => `TRY_CAST(o$.${name}1 || o$.${name}2 || o$.${name}3 AS INTEGER)`;
  const minutes = `coalesce(${number("m")}, 0)`;
  const seconds = `(${number("h")} * 3600 + ${minutes} * 60 + CAST('0' || o$.s2 || o$.s3 AS INTEGER))`;
  const groups = `regexp_extract(${zone}, '^${OFFSET}$', ['sign', 'h1', 'm1', 'h2', 'm2', 's2', 'h3', 'm3', 's3'])`;
  const signed = `if(${seconds} <= 18 * 3600 AND ${minutes} < 60, if(o$.sign = '-', -1, 1) * ${seconds}, NULL)`;
  return `if(${zone} IN ('Z', 'UTC', 'GMT', 'UT'), 0, list_transform([${groups}], lambda o$: ${signed})[1])`;
}

const localInRegion = (time: string, zone: string) =>
  `timezone(${zone}, make_timestamptz(epoch_us(${time})))`;

/** If a local time occurs twice, Java takes the first and DuckDB the second, so try the first. */
function utcInRegion(time: string, zone: string): string {
  const dayBefore = `(${time} - INTERVAL 1 DAY)`;
  const earlier = `(${time} - to_microseconds(epoch_us(${localInRegion(dayBefore, zone)}) - epoch_us(${dayBefore})))`;
  const later = `make_timestamp(epoch_us(timezone(${zone}, ${time})))`;
  return share([earlier, later], (first, second) =>
    cases([`${localInRegion(first, zone)} = ${time}`, first], second),
  );
}

/** `timezone` fails on an unknown name, and only this cast can tell beforehand. */
export const isRegion = (zone: string) =>
  `(regexp_full_match(${zone}, '${REGION}') AND TRY_CAST('2000-01-01 00:00:00 ' || ${zone} AS TIMESTAMPTZ) IS NOT NULL)`;

const DIRECTIONS = { toLocal: ["+", localInRegion], toUtc: ["-", utcInRegion] } as const;
export type Direction = keyof typeof DIRECTIONS;

function inRegion(direction: Direction, time: string, zone: string): string {
  // Before 1970 the engines' time zone databases differ.
  const isEarly = `${time} < TIMESTAMP '1970-01-01'`;
  return cases(
    [isEarly, refuseValue("a named time zone before 1970", time)],
    DIRECTIONS[direction][1](time, zone),
  );
}

const byOffset = (direction: Direction, time: string, zone: string) =>
  `(${time} ${DIRECTIONS[direction][0]} to_seconds(${offsetSeconds(zone)}))`;

/** A time moved between UTC and a zone that may differ from row to row; NULL if there is no such zone. */
export const shiftZone = (direction: Direction, time: string, zone: string) =>
  `coalesce(${byOffset(direction, time, zone)}, ${cases([isRegion(zone), inRegion(direction, time, zone)])})`;

const isOffset = (name: string) => new RegExp(`^(Z|UTC|GMT|UT|${OFFSET})$`).test(name);

/** The same for one zone, which `shiftZone` has been seen to know. It saves each row the checks. */
export const shiftKnownZone = (direction: Direction, time: string, name: string) =>
  (isOffset(name) ? byOffset : inRegion)(direction, time, sqlText(name));
