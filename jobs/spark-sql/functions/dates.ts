import { refuse, refuseValue } from "../unsupported.ts";
import { cast, floorDivide } from "../values/cast.ts";
import { formatTime, parseTime } from "../values/date-pattern.ts";
import { fromDigits } from "../values/decimal-arithmetic.ts";
import { offsetSeconds } from "../values/text-to-value.ts";
import { bitsOf, decimal, isDatetime, isIntegral, isNumeric, type SparkType, T } from "../values/types.ts";
import { cases, literalOf, opaque, share, sqlText, type Value } from "../values/value.ts";
import { argumentAs, byName, constantOf, fn, type Rule, type Rules, taking, unlessNull } from "./define.ts";

const DEFAULT_PATTERN = "yyyy-MM-dd HH:mm:ss";
const NOW = "make_timestamp(epoch_us(now()))";

const datePart = (write: (date: string) => string) => fn("date -> int", write);
const timePart = (name: string) => fn("timestamp -> int", (time) => `${name}(${time})`);

const PARTS = {
  year: datePart((date) => `year(${date})`),
  quarter: datePart((date) => `quarter(${date})`),
  month: datePart((date) => `month(${date})`),
  weekofyear: datePart((date) => `weekofyear(${date})`),
  day: datePart((date) => `day(${date})`),
  dayofweek: datePart((date) => `dayofweek(${date}) + 1`),
  dayofyear: datePart((date) => `dayofyear(${date})`),
  hour: timePart("hour"),
  minute: timePart("minute"),
  second: timePart("second"),
};

const EXTRACTED = byName<Rule>({
  "year y years yr yrs": PARTS.year,
  yearofweek: datePart((date) => `isoyear(${date})`),
  "quarter qtr": PARTS.quarter,
  "month mon mons months": PARTS.month,
  "week w weeks": PARTS.weekofyear,
  "day d days": PARTS.day,
  "dayofweek dow": PARTS.dayofweek,
  "dayofweek_iso dow_iso": datePart((date) => `isodow(${date})`),
  doy: PARTS.dayofyear,
  "hour h hours hr hrs": PARTS.hour,
  "minute m min mins minutes": PARTS.minute,
  "second s sec seconds secs": taking(1, 1, (site, time) =>
    fromDigits(`microsecond(${argumentAs(time, T.timestamp, site).sql})`, decimal(8, 6)),
  ),
});

const DATE_UNITS = { "year yyyy yy": "year", quarter: "quarter", "month mon mm": "month", week: "week" };
const TIME_UNITS = { "day dd": "day", hour: "hour", minute: "minute", second: "second" };
const TRUNCATED_DATE = byName(DATE_UNITS);
const TRUNCATED_TIME = byName<string>(DATE_UNITS, TIME_UNITS, {
  millisecond: "millisecond",
  microsecond: "microsecond",
});

function truncate(time: string, format: string, units: Map<string, string>): string {
  const unit = units.get(format.toLowerCase());
  return unit ? opaque(`date_trunc('${unit}', ${time})`) : "NULL";
}

const MONTHS_IN = byName({ year: 12, quarter: 3, month: 1 });
const MICROS_IN = byName({
  week: 6048e8,
  "day dayofyear": 864e8,
  hour: 36e8,
  minute: 6e7,
  second: 1e6,
  millisecond: 1e3,
  microsecond: 1,
});
const microsIn = (unit: string) => MICROS_IN.get(unit.toLowerCase()) ?? refuse(`the time unit ${unit}`);

const timestampAdd = fn("string!, int, timestamp -> timestamp", (unit, count, time) => {
  const months = MONTHS_IN.get(unit.toLowerCase());
  return `${time} + ${months ? `to_months(${count} * ${months})` : `to_microseconds(${count}::BIGINT * ${microsIn(unit)})`}`;
});

const monthNumber = (time: string) => `(year(${time}) * 12 + month(${time}))`;

const timestampDiff = fn("string!, timestamp, timestamp -> bigint", (unit, start, end) => {
  const months = MONTHS_IN.get(unit.toLowerCase());
  if (!months) return `(epoch_us(${end}) - epoch_us(${start})) // ${microsIn(unit)}`;
  // As in Java, the last day counts only if the end's time of day has reached the start's.
  const [from, to] = [start, end].map((time) => `CAST(${time} AS DATE)`) as [string, string];
  const timeGap = `sign(epoch_us(CAST(${end} AS TIME)) - epoch_us(CAST(${start} AS TIME)))`;
  const last = `(${to} + CAST(if(sign(${to} - ${from}) = - ${timeGap}, ${timeGap}, 0) AS INTEGER))`;
  const packed = (date: string) => `(${monthNumber(date)} * 32 + day(${date}))`;
  return `(${share([last], packed)} - ${packed(from)}) // ${32 * months}`;
});

function monthsBetween(end: string, start: string, isRounded = "true"): string {
  const months = `${monthNumber(end)} - ${monthNumber(start)}`;
  const isLast = (time: string) => `CAST(${time} AS DATE) = last_day(${time})`;
  const seconds = (time: string) =>
    `(day(${time}) * 86400 + hour(${time}) * 3600 + minute(${time}) * 60 + second(${time}))`;
  const exact = `(${months} + (${seconds(end)} - ${seconds(start)}) / 2678400e0)`;
  const isWhole = `day(${end}) = day(${start}) OR ${isLast(end)} AND ${isLast(start)}`;
  return cases([isWhole, months], isRounded === "true" ? `floor(${exact} * 1e8 + 0.5) / 1e8` : exact);
}

const WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

function nextDay(date: string, name: string): string {
  const index = WEEKDAYS.findIndex((day) =>
    [day, day.slice(0, 2), day.slice(0, 3)].includes(name.toLowerCase()),
  );
  return index < 0 ? "NULL" : `${date} + CAST((${index + 7} - isodow(${date})) % 7 + 1 AS INTEGER)`;
}

function addDays(operator: string): Rule {
  const add = fn("date, int -> date", (date, days) => `${date} ${operator} ${days}`);
  return taking(2, 2, (site, date, days) => {
    const isSmall = days.type.kind === "void" || (isIntegral(days.type) && bitsOf(days.type) <= 32);
    return isSmall || (days.type.kind === "string" && /^-?\d{1,9}$/.test(days.literal ?? ""))
      ? add([date, days], site)
      : undefined;
  });
}

const parse = fn("string, string! -> timestamp", parseTime);

/** `to_date` and `to_timestamp`. The pattern is ignored if the value is already a date or timestamp. */
const readAs = (type: SparkType) =>
  taking(1, 2, (site, value, pattern?: Value) => {
    if (!pattern && type.kind === "date" && !isDatetime(value.type))
      return cast(argumentAs(value, T.string, site), type);
    return cast(pattern && !isDatetime(value.type) ? parse([value, pattern], site) : value, type);
  });

const unixTimestamp = taking(0, 2, (site, value = { sql: NOW, type: T.timestamp }, pattern?: Value) => {
  const time = readAs(T.timestamp)([value, pattern ?? literalOf(DEFAULT_PATTERN, T.string)], site);
  return { sql: `(epoch_us(${time.sql}) // 1000000)`, type: T.bigint };
});

const sinceEpoch = (micros: number) =>
  taking(1, 1, (_, { sql, type }) =>
    type.kind === "timestamp" ? { sql: floorDivide(`epoch_us(${sql})`, micros), type: T.bigint } : undefined,
  );
const afterEpoch = (micros: number) =>
  taking(1, 1, (_, { sql, type }) =>
    isIntegral(type)
      ? { sql: `make_timestamp(CAST(${sql} AS BIGINT) * ${micros})`, type: T.timestamp }
      : undefined,
  );

const tryDate = (year: string, month: string, day: string) =>
  `list_transform([{y: ${year}, m: ${month}, d: ${day}}], lambda p$: TRY(make_date(p$.y, p$.m, p$.d)))[1]`;

const makeTimestamp = taking(6, 6, (site, ...args) => {
  const seconds = argumentAs(args[5] as Value, decimal(16, 6), site).sql;
  const whole = args.slice(0, 5).map((arg) => argumentAs(arg, T.int, site).sql);
  const operands = [...whole, seconds];
  const sql = share(operands, (year, month, day, hour, minute, second) => {
    const isValid = `${hour} BETWEEN 0 AND 23 AND ${minute} BETWEEN 0 AND 59 AND ${second} BETWEEN 0 AND 60`;
    const micros = `(${hour} * 60 + ${minute}) * 60000000::BIGINT + CAST(${second} * 1000000 AS BIGINT)`;
    return cases([isValid, `CAST(${tryDate(year, month, day)} AS TIMESTAMP) + to_microseconds(${micros})`]);
  });
  return { sql, type: T.timestamp };
});

const dateDiff = fn("date, date -> int", (end, start) => `${end} - ${start}`);

const REGION = "[A-Z][A-Za-z]+(/[A-Z][A-Za-z0-9_+-]*)+";
const FIXED_ZONE =
  /^(Z|UTC|GMT|UT|(UTC|GMT|UT)?[+-](0?\d|1[0-7])(:[0-5]\d)?|(UTC|GMT|UT)?[+-](0\d|1[0-7])[0-5]\d)$/;

/** Fails the query before 1970, where the engines' time zone databases differ. */
const since1970 = (time: string, sql: string) =>
  cases([`${time} < TIMESTAMP '1970-01-01'`, refuseValue("a named time zone before 1970", time)], sql);

const localTime = (time: string, zone: string) => `timezone(${zone}, make_timestamptz(epoch_us(${time})))`;

/** Local time to UTC. If it occurs twice, Java takes the first and DuckDB the second, so try the first. */
function utcTime(time: string, zone: string): string {
  const dayBefore = `(${time} - INTERVAL 1 DAY)`;
  const earlier = `(${time} - to_microseconds(epoch_us(${localTime(dayBefore, zone)}) - epoch_us(${dayBefore})))`;
  const later = `make_timestamp(epoch_us(timezone(${zone}, ${time})))`;
  return share([earlier, later], (first, second) =>
    cases([`${localTime(first, zone)} = ${time}`, first], second),
  );
}

function shiftZone(sign: "+" | "-", inRegion: typeof localTime): Rule {
  const byOffset = (time: string, zone: string) => {
    const seconds = `coalesce(${offsetSeconds(zone)}, ${refuseValue("a time zone that is neither a region nor an offset", zone)})`;
    return unlessNull([time, zone], `${time} ${sign} to_seconds(${seconds})`);
  };
  const anyZone = fn("timestamp, string -> timestamp", (time, zone) =>
    cases(
      [`regexp_full_match(${zone}, '${REGION}')`, since1970(time, inRegion(time, zone))],
      byOffset(time, zone),
    ),
  );
  const oneZone = fn("timestamp, string! -> timestamp", (time, zone) => {
    if (new RegExp(`^${REGION}$`).test(zone)) return since1970(time, inRegion(time, sqlText(zone)));
    if (!FIXED_ZONE.test(zone)) {
      refuse(`the time zone ${zone}`, "Name a region such as Asia/Ho_Chi_Minh or an offset such as +07:00");
    }
    return `${time} ${sign} to_seconds(${offsetSeconds(sqlText(zone))})`;
  });
  return (args, site) => (args[1]?.isConstant ? oneZone : anyZone)(args, site);
}

export const DATES: Rules = {
  ...PARTS,
  dayofmonth: PARTS.day,
  weekday: datePart((date) => `isodow(${date}) - 1`),
  "extract date_part datepart": taking(2, 2, (site, field, source) => {
    const name = constantOf(field, T.string, site) ?? "NULL";
    return (EXTRACTED.get(name.toLowerCase()) ?? refuse(`${site.name} of the field ${name}`))([source], site);
  }),
  "current_date curdate": fn("-> date", () => NOW),
  "current_timestamp now": fn("-> timestamp", () => NOW),
  "date_add dateadd": (args, site) => (args.length === 3 ? timestampAdd : addDays("+"))(args, site),
  date_sub: addDays("-"),
  "datediff date_diff": (args, site) => (args.length === 3 ? timestampDiff : dateDiff)(args, site),
  timestampadd: timestampAdd,
  timestampdiff: timestampDiff,
  add_months: fn("date, int -> date", (date, months) => `${date} + to_months(${months})`),
  months_between: fn("timestamp, timestamp, boolean!? -> double", monthsBetween),
  last_day: fn("date -> date", (date) => `last_day(${date})`),
  next_day: fn("date, string! -> date", nextDay),
  trunc: fn("date, string! -> date", (date, format) => truncate(date, format, TRUNCATED_DATE)),
  date_trunc: fn("string!, timestamp -> timestamp", (format, time) => truncate(time, format, TRUNCATED_TIME)),
  date_format: fn("timestamp, string! -> string", formatTime),
  from_unixtime: fn("bigint, string!? -> string", (seconds, pattern = DEFAULT_PATTERN) =>
    share([`make_timestamp(${seconds} * 1000000)`], (time) => formatTime(time, pattern)),
  ),
  to_date: readAs(T.date),
  "to_timestamp try_to_timestamp": readAs(T.timestamp),
  "unix_timestamp to_unix_timestamp": unixTimestamp,
  make_date: fn("int, int, int -> date", tryDate),
  make_timestamp: makeTimestamp,
  make_ym_interval: fn("int?, int? -> months", (years = "0", months = "0") => `${years} * 12 + ${months}`),
  make_dt_interval: fn(
    "int?, int?, int? -> micros",
    (days = "0", hours = "0", minutes = "0") =>
      `((${days}::BIGINT * 24 + ${hours}) * 60 + ${minutes}) * 60000000`,
  ),
  unix_date: taking(1, 1, (site, date) =>
    date.type.kind === "date" ? dateDiff([date, literalOf("1970-01-01", T.date)], site) : undefined,
  ),
  date_from_unix_date: fn("int -> date", (days) => `DATE '1970-01-01' + ${days}`),
  unix_seconds: sinceEpoch(1e6),
  unix_millis: sinceEpoch(1e3),
  unix_micros: sinceEpoch(1),
  timestamp_seconds: taking(1, 1, (_, seconds) =>
    isNumeric(seconds.type) ? cast(seconds, T.timestamp) : undefined,
  ),
  timestamp_millis: afterEpoch(1e3),
  timestamp_micros: afterEpoch(1),
  from_utc_timestamp: shiftZone("+", localTime),
  to_utc_timestamp: shiftZone("-", utcTime),
  current_timezone: fn("-> string", () => "'UTC'"),
};
