import { refuse, refuseValue } from "../unsupported.ts";
import { offsetSeconds } from "../values/text-to-value.ts";
import { cases, share, sqlText } from "../values/value.ts";
import { fn, type Rule, type Rules, unlessNull } from "./define.ts";

const REGION = "[A-Z][A-Za-z]+(/[A-Z][A-Za-z0-9_+-]*)+";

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

function shift(sign: "+" | "-", inRegion: typeof localTime): Rule {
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
    if (
      !/^(Z|UTC|GMT|UT|(UTC|GMT|UT)?[+-](0?\d|1[0-7])(:[0-5]\d)?|(UTC|GMT|UT)?[+-](0\d|1[0-7])[0-5]\d)$/.test(
        zone,
      )
    ) {
      refuse(`the time zone ${zone}`, "Name a region such as Asia/Ho_Chi_Minh or an offset such as +07:00");
    }
    return `${time} ${sign} to_seconds(${offsetSeconds(sqlText(zone))})`;
  });
  return (args, site) => (args[1]?.isConstant ? oneZone : anyZone)(args, site);
}

export const TIME_ZONES: Rules = {
  from_utc_timestamp: shift("+", localTime),
  to_utc_timestamp: shift("-", utcTime),
  current_timezone: fn("-> string", () => "'UTC'"),
};
