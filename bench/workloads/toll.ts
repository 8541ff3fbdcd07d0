import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { dayRanges } from "../../jobs/calendar/day-ranges.ts";
import { periodOf } from "../../jobs/calendar/period.ts";
import { sparkHome } from "../../test/stack/support/cache.ts";
import { python } from "../../test/stack/support/python.ts";
import { awsEnvironment } from "../../test/stack/support/seaweed.ts";
import { catalogSettings } from "../../test/stack/support/settings.ts";
import { runOnSpark } from "../../test/stack/support/spark-sql.ts";
import type { Arena } from "../arena.ts";
import { daybook, dbt, floor, pyspark } from "../contestants.ts";
import { race } from "../race.ts";
import { icebergTables } from "./flights.ts";
import { handTuned, readOnce, templates } from "./toll/reports.ts";

const DATE = "2025-01-15";

/** Has Spark write a table of trips, unless a stack that was kept running has it. */
async function write({ stack }: Arena, table: string) {
  if (await runOnSpark(stack.sparkUri, `SELECT * FROM ice.toll.${table}_is_whole`).catch(() => false)) return;
  const args = [
    join(import.meta.dirname, "toll/lake.py"),
    join(stack.directory, "spark/spark-defaults.conf"),
    table,
  ];
  execFileSync(python, args, {
    env: { ...process.env, ...awsEnvironment(stack.s3), SPARK_HOME: sparkHome, SPARK_LOCAL_IP: "127.0.0.1" },
  });
}

function asUsersRunIt(arena: Arena, name: string, { trips = "trips", jobType = "1", env = {} } = {}) {
  const settings = { ...catalogSettings(arena.stack, "hive"), COMPAT: "spark", ...env };
  return daybook(arena, templates(trips), { name, toS3: true, args: [jobType, DATE], env: settings });
}

/** A night of production size: 1,440,000 wide rows a day, behind half a year of hourly partitions. */
export async function toll(arena: Arena) {
  await write(arena, "trips");
  const { setUp, scanning } = await icebergTables(arena, "toll");
  const reference = readOnce(scanning);
  const day_ranges = dayRanges(periodOf(1, DATE, "UTC+7"));
  const variables = { day_ranges, year_utc_7: "2025", month_utc_7: "01", day_utc_7: "15" };
  const contestants = [
    await asUsersRunIt(arena, "Daybook, COMPAT=spark"),
    floor(arena, reference.reports, {
      name: "read once",
      toS3: false,
      setUp: `${setUp}; ${reference.setUp}`,
    }),
    dbt(arena, handTuned(scanning), { extensions: ["httpfs", "avro", "iceberg"] }),
    await pyspark(arena, templates(), { variables, csv: {} }),
  ];
  // Daybook's lines must be PySpark's to the byte. The DuckDB peers spell numbers and times their own way.
  for (const contestant of contestants) {
    const { rows } = contestant;
    contestant.rows = () => rows(true);
    if (/Daybook|PySpark/.test(contestant.name)) contestant.lines = () => rows();
  }
  await race("toll: 20 daily reports in Spark SQL over Iceberg on S3", contestants, 3);
}

/** The same night with ten times the history, with a slower store, and as a week of ten times the rows. */
export async function tollScale(arena: Arena) {
  for (const table of ["trips", "trips_long", "trips_week"]) await write(arena, table);
  const proxies = [];
  const behindProxy = async (delayMs) => {
    const args = [
      join(import.meta.dirname, "../delay-proxy.js"),
      String(arena.stack.s3.port),
      String(delayMs),
    ];
    const proxy = proxies[proxies.push(spawn(process.execPath, args)) - 1];
    const env = { MINIO_ENDPOINT: `127.0.0.1:${Number(await once(proxy.stdout, "data"))}` };
    return asUsersRunIt(arena, `through a proxy that adds ${delayMs} ms`, { env });
  };
  try {
    const contestants = [
      await asUsersRunIt(arena, "the night"),
      await asUsersRunIt(arena, "ten times the history", { trips: "trips_long" }),
      await behindProxy(0),
      await behindProxy(5),
      {
        ...(await asUsersRunIt(arena, "a week of ten times the rows", { trips: "trips_week", jobType: "2" })),
        rows: undefined,
      },
    ];
    await race("scale: the toll night under strain", contestants, 3);
  } finally {
    for (const proxy of proxies) proxy.kill();
  }
}
