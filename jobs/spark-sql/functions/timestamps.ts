// The functions that make a date or timestamp from text, numbers or fields, and that move it between time zones.

import { refuse, refuseValue } from "../unsupported.ts";
import { cast, floorDivide } from "../values/cast.ts";
import { formatTime } from "../values/date-pattern.ts";
import { parseTime } from "../values/parse-time.ts";
import { dateOf, NOW } from "../values/text-to-value.ts";
import { type Direction, shiftKnownZone, shiftZone } from "../values/time-zones.ts";
import { decimal, isDatetime, isIntegral, isNumeric, type SparkType, T } from "../values/types.ts";
import { cases, literalOf, nullOf, share, sqlCast, sqlText, type Value } from "../values/value.ts";
import { argumentAs, type CallSite, fn, type Rules, taking, unlessNull } from "./define.ts";

const DEFAULT_PATTERN = "yyyy-MM-dd HH:mm:ss";

/** `to_date` and `to_timestamp`. The pattern is ignored if the value is already a date or timestamp. */
const readAs = (type: SparkType) =>
  taking(1, 2, (site, value, pattern?: Value) => {
    if (isDatetime(value.type) || (!pattern && type.kind === "timestamp")) return cast(value, type);
    if (!pattern) return cast(argumentAs(value, T.string, site), type);
    const parse = (text: string, written: string) => parseTime(text, written, type.kind === "timestamp_ntz");
    return cast(fn("string, string! -> timestamp", parse)([value, pattern], site), type);
  });

const unixTimestamp = taking(0, 2, (site, value = { sql: NOW, type: T.timestamp }, pattern?: Value) => {
  const time = readAs(T.timestamp)([value, pattern ?? literalOf(DEFAULT_PATTERN, T.string)], site);
  return { sql: `(epoch_us(${time.sql}) // 1000000)`, type: T.bigint };
});

const sinceEpoch = (micros: number) =>
  taking(1, 1, (_, { sql, type }) =>
    type.kind === "timestamp" || type.kind === "void"
      ? { sql: floorDivide(`epoch_us(${sqlCast(sql, T.timestamp)})`, micros), type: T.bigint }
      : undefined,
  );

const afterEpoch = (micros: number) =>
  taking(1, 1, (_, { sql, type }) =>
    isIntegral(type) || type.kind === "void"
      ? { sql: `make_timestamp(CAST(${sql} AS BIGINT) * ${micros})`, type: T.timestamp }
      : undefined,
  );

const ZONE_REMEDY = "Name a region such as Asia/Ho_Chi_Minh or an offset such as +07:00";

function shifted(direction: Direction, time: Value, zone: Value, site: CallSite): Value {
  const { sql } = argumentAs(time, T.timestamp, site);
  const name = site.fold(argumentAs(zone, T.string, site));
  const type = T.timestamp;
  if (name.literal === null) return nullOf(type);
  if (name.literal === undefined) {
    const shift = (at: string, where: string) =>
      unlessNull(
        [at, where],
        `coalesce(${shiftZone(direction, at, where)}, ${refuseValue("an unknown time zone", where)})`,
      );
    return { sql: share([sql, name.sql], shift), type };
  }
  const { literal } = name;
  const trial = shiftZone("toLocal", "TIMESTAMP '2000-01-01'", sqlText(literal));
  if (site.fold({ sql: trial, type, isConstant: true }).literal === null)
    refuse(`the time zone ${literal}`, ZONE_REMEDY);
  return { sql: share([sql], (at) => shiftKnownZone(direction, at, literal)), type };
}

const makeTimestamp = (type: SparkType) =>
  taking(6, type.kind === "timestamp" ? 7 : 6, (site, ...args) => {
    const fields = args
      .slice(0, 6)
      .map((arg, index) => argumentAs(arg, index < 5 ? T.int : decimal(16, 6), site).sql);
    const sql = share(fields, (year, month, day, hour, minute, second) => {
      const isValid = `${hour} BETWEEN 0 AND 23 AND ${minute} BETWEEN 0 AND 59 AND ${second} BETWEEN 0 AND 60`;
      const micros = `(${hour} * 60 + ${minute}) * 60000000::BIGINT + CAST(${second} * 1000000 AS BIGINT)`;
      return cases([isValid, `CAST(${dateOf(year, month, day)} AS TIMESTAMP) + to_microseconds(${micros})`]);
    });
    return args[6] ? shifted("toUtc", { sql, type }, args[6], site) : { sql, type };
  });

const convertTimezone = taking(2, 3, (site, ...args) => {
  const [time, target, source] = args.toReversed() as [Value, Value, Value?];
  const local = argumentAs(time, T.timestamp_ntz, site);
  return cast(
    shifted("toLocal", source ? shifted("toUtc", local, source, site) : local, target, site),
    T.timestamp_ntz,
  );
});

export const TIMESTAMPS: Rules = {
  "current_date curdate": fn("-> date", () => NOW),
  "current_timestamp now": fn("-> timestamp", () => NOW),
  localtimestamp: fn("-> timestamp_ntz", () => NOW),
  current_timezone: fn("-> string", () => "'UTC'"),
  date_format: fn("timestamp, string! -> string", formatTime),
  from_unixtime: fn("bigint, string!? -> string", (seconds, pattern = DEFAULT_PATTERN) =>
    share([cast({ sql: seconds, type: T.bigint }, T.timestamp).sql], (time) => formatTime(time, pattern)),
  ),
  to_date: readAs(T.date),
  "to_timestamp to_timestamp_ltz try_to_timestamp": readAs(T.timestamp),
  to_timestamp_ntz: readAs(T.timestamp_ntz),
  "unix_timestamp to_unix_timestamp": unixTimestamp,
  make_date: fn("int, int, int -> date", dateOf),
  "make_timestamp make_timestamp_ltz": makeTimestamp(T.timestamp),
  make_timestamp_ntz: makeTimestamp(T.timestamp_ntz),
  unix_date: taking(1, 1, (_, { sql, type }) =>
    type.kind === "date" || type.kind === "void"
      ? { sql: sqlCast(`${sqlCast(sql, T.date)} - DATE '1970-01-01'`, T.int), type: T.int }
      : undefined,
  ),
  date_from_unix_date: fn("int -> date", (days) => `DATE '1970-01-01' + ${days}`),
  unix_seconds: sinceEpoch(1e6),
  unix_millis: sinceEpoch(1e3),
  unix_micros: sinceEpoch(1),
  timestamp_seconds: taking(1, 1, (_, seconds) =>
    isNumeric(seconds.type) || seconds.type.kind === "void" ? cast(seconds, T.timestamp) : undefined,
  ),
  timestamp_millis: afterEpoch(1e3),
  timestamp_micros: afterEpoch(1),
  from_utc_timestamp: taking(2, 2, (site, time, zone) => shifted("toLocal", time, zone, site)),
  to_utc_timestamp: taking(2, 2, (site, time, zone) => shifted("toUtc", time, zone, site)),
  convert_timezone: convertTimezone,
};
