import { dayRanges } from "../../jobs/calendar/day-ranges.ts";
import { periodOf } from "../../jobs/calendar/period.ts";
import { runOnSpark } from "../../test/stack/support/spark-sql.ts";
import { daybook, dbt, floor, pyspark } from "../contestants.ts";
import { measure } from "../measure.ts";
import { race } from "../race.ts";
import { DAY_RANGES, icebergFlights } from "./flights.ts";

const DATE = "2001-03-15";
const HAND_TUNED = `f.year = '2001' AND f.month = '03' AND f.day IN ('14', '15')
  AND (f.day = '14' AND f.hour >= '17' OR f.day = '15' AND f.hour <= '16')`;

const GROUPS = ["o.state", "d.city", "f.hour", "o.name", "f.origin, f.destination"];
const MEASURES = [
  "count(*) AS flights",
  "sum(f.delay) AS delay, max(f.delay) AS worst",
  "count(DISTINCT d.state) AS states",
  "sum(CASE WHEN f.delay > 15 THEN f.distance ELSE 0 END) AS late_miles",
];

/** Twenty reports that mean the same in DuckDB and in Spark. */
function reports(filter, finish = (sql) => sql) {
  const queries = GROUPS.flatMap((group) =>
    MEASURES.map(
      (measure) => `SELECT ${group}, ${measure} FROM ice.bench.flights f
        JOIN ice.bench.airports o ON o.iata = f.origin JOIN ice.bench.airports d ON d.iata = f.destination
        WHERE ${filter} GROUP BY ${group} ORDER BY ${group}`,
    ),
  );
  return Object.fromEntries(queries.map((sql, index) => [`report_${index}`, finish(sql)]));
}

export async function night(arena) {
  const { env, setUp, scanning } = await icebergFlights(arena);
  const [templates, tuned] = [reports(DAY_RANGES), reports(HAND_TUNED, scanning)];
  const run = { toS3: true, args: ["1", DATE], env };
  const contestants = [
    await daybook(arena, templates, run),
    await daybook(arena, templates, {
      ...run,
      name: "Daybook --parallel 2",
      args: [...run.args, "--parallel", "2"],
    }),
    floor(arena, tuned, { toS3: true, setUp }),
    dbt(arena, tuned, { extensions: ["httpfs", "avro", "iceberg"] }),
    await pyspark(arena, templates, { variables: { day_ranges: dayRanges(periodOf(1, DATE, "UTC+7")) } }),
  ];
  await race("night: 20 daily reports with joins over Iceberg on S3", contestants, 3);
}

/** What translating Spark SQL adds to the night. The difference is small, so it takes many rounds. */
export async function compat(arena) {
  const { env } = await icebergFlights(arena);
  const [templates, run] = [reports(DAY_RANGES), { toS3: true, args: ["1", DATE] }];
  const contestants = [
    await daybook(arena, templates, { ...run, env }),
    await daybook(arena, templates, {
      ...run,
      name: "Daybook, COMPAT=spark",
      env: { ...env, COMPAT: "spark" },
    }),
  ];
  await race("compat: the night in each dialect (goal: a ratio of at most 1.1)", contestants, 11);
}

/** What looking for late data adds to a night, with a week of published days behind it and a new commit each night. */
export async function lookBack(arena) {
  const { env } = await icebergFlights(arena);
  const commit = () =>
    runOnSpark(
      arena.stack.sparkUri,
      "INSERT INTO ice.bench.flights VALUES ('SFO', 'LAX', 0, 337, '2002', '01', '01', '00')",
    );
  const contestants = [];
  for (const days of ["0", "7"]) {
    const contestant = await daybook(arena, reports(DAY_RANGES), {
      name: `RESTATE_DAYS=${days}`,
      toS3: true,
      args: ["1"],
      env: { ...env, RESTATE_DAYS: days, RETENTION_DAYS: "0" },
    });
    const { args } = contestant;
    let day = 10;
    const nextNight = () => (contestant.args = [...args, `2001-03-${day++}`]);
    for (nextNight(); day <= 17; nextNight()) await measure(contestant);
    contestants.push(Object.assign(contestant, { clear: () => commit().then(nextNight) }));
  }
  await commit();
  await race(
    "lookback: the night with and without the search for late data (goal: a ratio of at most 1.1)",
    contestants,
    7,
  );
}
