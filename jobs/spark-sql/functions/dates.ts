import { refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { fromDigits } from "../values/decimal-arithmetic.ts";
import { bitsOf, decimal, INTERVAL_FIELDS, isIntegral, isInterval, sparkName, T } from "../values/types.ts";
import { cases, nullOf, opaque, share, sqlCast, type Value } from "../values/value.ts";
import {
  argumentAs,
  byName,
  type CallSite,
  constantOf,
  fn,
  type Rule,
  type Rules,
  taking,
} from "./define.ts";
import { intervalPart, INTERVALS } from "./intervals.ts";
import { sequence } from "./sequence.ts";
import { TIMESTAMPS } from "./timestamps.ts";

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

const extract = taking(2, 2, (site, field, source) => {
  const name = constantOf(field, T.string, site);
  if (name === null) return nullOf(T.double);
  const rule = EXTRACTED.get(name.toLowerCase()) ?? refuse(`${site.name} of the field ${name}`);
  if (!isInterval(source.type) && source.type.kind !== "interval") return rule([source], site);
  const unit = INTERVAL_FIELDS.find((each) => EXTRACTED.get(each) === rule);
  return (
    (unit && intervalPart(unit, source)) ??
    refuse(`${site.name} of the field ${name} from an ${sparkName(source.type)}`)
  );
});

const DATE_UNITS = { "year yyyy yy": "year", quarter: "quarter", "month mon mm": "month", week: "week" };
const TIME_UNITS = { "day dd": "day", hour: "hour", minute: "minute", second: "second" };
const TRUNCATED_DATE = byName(DATE_UNITS);
const TRUNCATED_TIME = byName<string>(DATE_UNITS, TIME_UNITS, {
  millisecond: "millisecond",
  microsecond: "microsecond",
});

/** Changes a time in the way that a word names, in any letter case. An unknown word gives NULL. */
function byWord<Meaning>(
  word: Value,
  meanings: Map<string, Meaning>,
  { sql, type }: Value,
  site: CallSite,
  write: (time: string, meaning: Meaning) => string,
): Value {
  const { literal, sql: text } = site.fold(argumentAs(word, T.string, site));
  if (literal !== undefined) {
    const meaning = meanings.get(literal?.toLowerCase() ?? "");
    return meaning === undefined
      ? nullOf(type)
      : {
          sql: sqlCast(
            share([sql], (time) => write(time, meaning)),
            type,
          ),
          type,
        };
  }
  const chosen = share([sql, `lower(${text})`], (time, lower) =>
    cases(...[...meanings].map(([name, meaning]) => [`${lower} = '${name}'`, write(time, meaning)] as const)),
  );
  return { sql: sqlCast(chosen, type), type };
}

const truncate = (time: string, unit: string) => opaque(`date_trunc('${unit}', ${time})`);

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

const addUnits = fn("string!, int, timestamp -> timestamp", (unit, count, time) => {
  const months = MONTHS_IN.get(unit.toLowerCase());
  return `${time} + ${months ? `to_months(${count} * ${months})` : `to_microseconds(${count}::BIGINT * ${microsIn(unit)})`}`;
});

const timestampAdd: Rule = (args, site) =>
  cast(addUnits(args, site), args[2]?.type.kind === "timestamp_ntz" ? T.timestamp_ntz : T.timestamp);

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

const WEEKDAYS = new Map(
  ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"].flatMap((day, index) =>
    [day, day.slice(0, 2), day.slice(0, 3)].map((name) => [name, index]),
  ),
);

const nextDay = (date: string, index: number) =>
  `${date} + CAST((${index + 7} - isodow(${date})) % 7 + 1 AS INTEGER)`;

function addDays(operator: string): Rule {
  const add = fn("date, int -> date", (date, days) => `${date} ${operator} ${days}`);
  return taking(2, 2, (site, date, days) => {
    const isSmall = days.type.kind === "void" || (isIntegral(days.type) && bitsOf(days.type) <= 32);
    return isSmall ||
      (days.type.kind === "string" && /^\s*[+-]?\d{1,9}\s*$/.test(site.fold(days).literal ?? ""))
      ? add([date, days], site)
      : undefined;
  });
}

const dateDiff = fn("date, date -> int", (end, start) => `${end} - ${start}`);

export const DATES: Rules = {
  ...PARTS,
  dayofmonth: PARTS.day,
  weekday: datePart((date) => `isodow(${date}) - 1`),
  "extract date_part datepart": extract,
  "date_add dateadd": (args, site) => (args.length === 3 ? timestampAdd : addDays("+"))(args, site),
  date_sub: addDays("-"),
  "datediff date_diff": (args, site) => (args.length === 3 ? timestampDiff : dateDiff)(args, site),
  timestampadd: timestampAdd,
  timestampdiff: timestampDiff,
  add_months: fn("date, int -> date", (date, months) => `${date} + to_months(${months})`),
  months_between: fn("timestamp, timestamp, boolean!? -> double", monthsBetween),
  last_day: fn("date -> date", (date) => `last_day(${date})`),
  next_day: taking(2, 2, (site, date, name) =>
    byWord(name, WEEKDAYS, argumentAs(date, T.date, site), site, nextDay),
  ),
  trunc: taking(2, 2, (site, date, unit) =>
    byWord(unit, TRUNCATED_DATE, argumentAs(date, T.date, site), site, truncate),
  ),
  date_trunc: taking(2, 2, (site, unit, time) =>
    byWord(unit, TRUNCATED_TIME, argumentAs(time, T.timestamp, site), site, truncate),
  ),
  sequence,
  ...TIMESTAMPS,
  ...INTERVALS,
};
