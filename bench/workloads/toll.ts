import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { dayRanges } from "../../jobs/calendar/day-ranges.ts";
import { periodOf } from "../../jobs/calendar/period.ts";
import { sparkHome } from "../../test/stack/support/cache.ts";
import { python } from "../../test/stack/support/python.ts";
import { awsEnvironment } from "../../test/stack/support/seaweed.ts";
import { catalogSettings } from "../../test/stack/support/settings.ts";
import { runOnSpark } from "../../test/stack/support/spark-sql.ts";
import type { Arena } from "../arena.ts";
import { daybook, pyspark } from "../contestants.ts";
import { race } from "../race.ts";
import { DAY_RANGES } from "./flights.ts";

const FOLDER = join(import.meta.dirname, "toll");
const DATE = "2025-01-15";

function reports() {
  const [, ...parts] = readFileSync(join(FOLDER, "reports.sql"), "utf8").split(/^-- name: (\w+)\n/m);
  const withFilter = (sql) =>
    sql.replace(/PERIOD\((\w)\)/g, (_, alias) => DAY_RANGES.replaceAll(/\bf\./g, `${alias}.`));
  return Object.fromEntries(parts.flatMap((name, at) => (at % 2 ? [] : [[name, withFilter(parts[at + 1])]])));
}

/** Has Spark write the lake, unless a stack that was kept running has it. Its last commit is for 15 January. */
async function tollLake({ stack }: Arena) {
  const query = "SELECT count(*) FROM ice.toll.adjustments WHERE day = '15'";
  if (Number((await runOnSpark(stack.sparkUri, query).catch(() => [[0]]))[0][0]) > 0) return;
  execFileSync(python, [join(FOLDER, "lake.py"), join(stack.directory, "spark/spark-defaults.conf")], {
    env: { ...process.env, ...awsEnvironment(stack.s3), SPARK_HOME: sparkHome, SPARK_LOCAL_IP: "127.0.0.1" },
  });
}

/** A night of production size: 1,440,000 wide rows a day, behind half a year of hourly partitions. */
export async function toll(arena: Arena) {
  await tollLake(arena);
  const env = { ...catalogSettings(arena.stack, "hive"), COMPAT: "spark" };
  const day_ranges = dayRanges(periodOf(1, DATE, "UTC+7"));
  const variables = { day_ranges, year_utc_7: "2025", month_utc_7: "01", day_utc_7: "15" };
  const contestants = [
    await daybook(arena, reports(), { name: "Daybook, COMPAT=spark", toS3: true, args: ["1", DATE], env }),
    await pyspark(arena, reports(), { variables, csv: {} }),
  ];
  await race("toll: 20 daily reports in Spark SQL over Iceberg on S3", contestants, 3);
}
