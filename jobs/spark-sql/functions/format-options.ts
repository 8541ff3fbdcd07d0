// The options that from_json, to_json, from_csv and to_csv share.

import { refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { formatTime } from "../values/date-pattern.ts";
import { parseTime } from "../values/parse-time.ts";
import { sparkName, type SparkType, T } from "../values/types.ts";
import { share, type Value } from "../values/value.ts";
import { type CallSite, constantOf } from "./define.ts";

/** By their names in lower case. */
export type Options = Partial<Record<string, string>>;

const COMMON = { dateformat: /./, timestampformat: /./, timestampntzformat: /./, timezone: /^(UTC|GMT|Z)$/ };

/** Reads a constant `map('name', 'value', …)`, and refuses an option whose value `allowed` does not match. */
export function optionsOf(map: Value | undefined, allowed: Record<string, RegExp>, site: CallSite): Options {
  if (!map) return {};
  if (sparkName(map.type) !== "map<string,string>")
    refuse(`${site.name} with options that are not a map of strings`);
  const json = { sql: `CAST(to_json(${map.sql}) AS VARCHAR)`, type: T.string, isConstant: map.isConstant };
  const given = JSON.parse(constantOf(json, T.string, site) ?? "{}") as Record<string, string | null>;
  const patterns = new Map(Object.entries({ ...COMMON, ...allowed }));
  return Object.fromEntries(
    Object.entries(given).map(([name, value]) =>
      value !== null && patterns.get(name.toLowerCase())?.test(value)
        ? [name.toLowerCase(), value]
        : refuse(`${site.name} with the option ${name} = '${value}'`),
    ),
  );
}

const patternFor = ({ kind }: SparkType, options: Options) => options[`${kind.replace("_", "")}format`];

/** A date or timestamp as JSON and CSV have it. */
export function writeDatetime({ sql, type }: Value, options: Options): string {
  const clock = type.kind === "date" ? "" : `'T'HH:mm:ss.SSS${type.kind === "timestamp" ? "XXX" : ""}`;
  const pattern = patternFor(type, options) ?? `yyyy-MM-dd${clock}`;
  return share([`CAST(${sql} AS TIMESTAMP)`], (time) => formatTime(time, pattern));
}

export function readDatetime(text: string, type: SparkType, options: Options): string {
  const pattern = patternFor(type, options);
  if (pattern && type.kind !== "timestamp" && /[XZ]/.test(pattern.replace(/'.*?'/g, "")))
    refuse(`a time zone in the pattern ${pattern} for a ${type.kind}`);
  return cast(
    pattern
      ? { sql: parseTime(text, pattern, type.kind === "timestamp_ntz"), type: T.timestamp }
      : { sql: text, type: T.string },
    type,
  ).sql;
}
