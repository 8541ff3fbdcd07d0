import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DAY_RANGES } from "../flights.ts";

const [, ...parts] = readFileSync(join(import.meta.dirname, "reports.sql"), "utf8").split(
  /^-- name: (\w+)\n/m,
);

function reportsWith(filter: string, finish = (sql) => sql) {
  const withFilter = (sql) =>
    sql.replace(/PERIOD\((\w)\)/g, (_, alias) => filter.replaceAll(/\bf\./g, `${alias}.`));
  return Object.fromEntries(
    parts.flatMap((name, at) => (at % 2 ? [] : [[name, finish(withFilter(parts[at + 1]))]])),
  );
}

/** As their users wrote them, on one of the tables of trips. */
export const templates = (trips = "trips") =>
  reportsWith(DAY_RANGES, (sql) => sql.replaceAll("ice.toll.trips", `ice.toll.${trips}`));

const HAND_TUNED = `f.year = '2025' AND f.month = '01' AND f.day IN ('14', '15')
  AND (f.day = '14' AND f.hour >= '17' OR f.day = '15' AND f.hour <= '16')`;

/** What a person would change to run the reports on DuckDB. */
const TO_DUCKDB: [RegExp, string][] = [
  [/\{\{ year.*day_utc_7 \}\}/, "20250115"],
  [
    /date_format\(from_utc_timestamp.*?'yyyyMMddHH'\)/,
    "strftime(make_timestamp(epoch_us(t.exit_time)) + INTERVAL 7 HOURS, '%Y%m%d%H')",
  ],
  [
    /date_format\(t.exit_time \+.*?ss'\)/,
    "strftime(make_timestamp(epoch_us(t.exit_time)) + INTERVAL 7 HOURS, '%d/%m/%Y %H:%M:%S')",
  ],
  [/unix_timestamp\(/g, "epoch("],
  [/nvl\(/, "coalesce("],
  [/split\((.*?)\)\[0\]/, "regexp_split_to_array($1)[1]"],
  [/vehicle_class ([=>]) (\d)/g, "vehicle_class $1 '$2'"],
  [/\) (seconds|minutes|operator|share)\b/g, ") AS $1"],
  [/;\s*$/, ""],
];
const inDuckdb = (sql) => TO_DUCKDB.reduce((text, [spark, duckdb]) => text.replace(spark, duckdb), sql);

/** For a peer that scans Iceberg in each report. */
export const handTuned = (scanning) => reportsWith(HAND_TUNED, (sql) => scanning(inDuckdb(sql)));

/** The reference: the day's used columns are copied into memory once, and the reports read the copies. */
export function readOnce(scanning) {
  const copies = {
    trips: `SELECT COLUMNS(c -> NOT regexp_matches(c, '^(code_|attr_|image|entry_lane|year|month|day|hour)')) FROM ice.toll.trips f WHERE ${HAND_TUNED}`,
    ...Object.fromEntries(
      ["adjustments", "accounts", "stations", "routes", "lanes"].map((name) => [
        name,
        `FROM ice.toll.${name}`,
      ]),
    ),
  };
  const isTrips = (sql) => sql.replaceAll(HAND_TUNED.replaceAll("f.", "t."), "true");
  return {
    setUp: Object.entries(copies)
      .map(([name, sql]) => `CREATE TABLE ${name} AS ${scanning(sql)}`)
      .join(";"),
    reports: reportsWith(HAND_TUNED, (sql) => inDuckdb(isTrips(sql)).replaceAll("ice.toll.", "")),
  };
}
