import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { PACKAGE_ROOT } from "../config/package-root.ts";
import { cache, extensionDirectory, sparkHome } from "../test/stack/support/cache.ts";
import { python } from "../test/stack/support/python.ts";
import { awsEnvironment, BUCKETS } from "../test/stack/support/seaweed.ts";
import { storeSettings } from "../test/stack/support/settings.ts";
import { sparkSettings } from "../test/stack/support/spark.ts";
import { createDatabase } from "../test/support/postgres.ts";
import type { Arena } from "./arena.ts";
import { measure } from "./measure.ts";
import type { Contestant } from "./race.ts";

/** SQL by the report's name. */
export type Reports = Record<string, string>;

const PEERS = join(PACKAGE_ROOT, "bench/peers");
const MAIN = join(PACKAGE_ROOT, "dist/jobs/main.js");

/** A job table of its own, and the templates. */
async function jobTable(arena: Arena, lane, reports: Reports, jobType: string) {
  const database = await createDatabase(arena.stack.postgres);
  await measure({ program: process.execPath, args: [MAIN, "migrate"], cwd: lane.home, env: database.env });
  for (const [name, sql] of Object.entries(reports)) lane.write(`templates/${name}.sql`, sql);
  await database.query(
    "INSERT INTO etl_job (job_type, table_name, sql_path) SELECT $1, name, name || '.sql' FROM unnest($2::text[]) name",
    [jobType, Object.keys(reports)],
  );
  return database.env;
}

export async function daybook(
  arena: Arena,
  reports: Reports,
  { name = "Daybook", toS3, args, env = {} },
): Promise<Contestant> {
  const lane = arena.lane(toS3, env.COMPAT !== "spark" && env.CSV_PRESET !== "spark");
  const database = await jobTable(
    arena,
    lane,
    reports,
    args.find((arg) => /^\d$/.test(arg)),
  );
  const store = toS3 ? { ...storeSettings(arena.stack), OUTPUT_PATH: lane.prefix } : {};
  const settings = { ...database, ...store, ETL_DATA_EXPORT_PATH: lane.output, ...env };
  const { PROFILE } = process.env;
  const profiling = PROFILE ? ["--import", join(import.meta.dirname, "profile.js")] : [];
  if (PROFILE) settings.PROFILE = resolve(PROFILE);
  return {
    ...lane,
    name,
    program: process.execPath,
    args: [...profiling, MAIN, ...args],
    cwd: lane.home,
    env: settings,
  };
}

export function floor(arena: Arena, reports: Reports, { name = "floor", toS3, setUp = "" }): Contestant {
  const lane = arena.lane(toS3);
  const { port, accessKey, secretKey, region } = arena.stack.s3;
  const s3 = {
    endPoint: "127.0.0.1",
    port,
    useSSL: false,
    accessKey,
    secretKey,
    region,
    bucket: BUCKETS.exports,
    prefix: lane.prefix,
  };
  const files = Object.entries(reports).map(([report, sql]) => ({
    sql,
    file: join(lane.output, `${report}.csv`),
  }));
  const plan = lane.write("plan.json", JSON.stringify({ setUp, reports: files, s3: toS3 && s3 }));
  return { ...lane, name, program: process.execPath, args: [join(PEERS, "floor.js"), plan] };
}

export async function pyspark(
  arena: Arena,
  reports: Reports,
  { variables = {}, setUp = [], csv = { timestampFormat: "yyyy-MM-dd HH:mm:ss" } },
): Promise<Contestant> {
  const lane = arena.lane(true, false);
  const { PG_HOST, PG_PORT, PG_DATABASE, PG_USER, PG_PASSWORD } = await jobTable(arena, lane, reports, "1");
  const spark = {
    ...sparkSettings(arena.stack),
    "spark.driver.memory": "4g",
    "spark.local.dir": lane.home,
    "spark.sql.catalog.ice.cache-enabled": "true",
    "spark.sql.shuffle.partitions": "4",
    "spark.hadoop.mapreduce.fileoutputcommitter.algorithm.version": "2",
  };
  const jdbc = [`jdbc:postgresql://${PG_HOST}:${PG_PORT}/${PG_DATABASE}`, PG_USER, PG_PASSWORD];
  const output = `s3a://${BUCKETS.exports}/${lane.prefix}`;
  const plan = lane.write(
    "plan.json",
    JSON.stringify({ spark, setUp, jdbc, output, mirror: lane.output, variables, csv }),
  );
  const env = {
    ...awsEnvironment(arena.stack.s3),
    SPARK_HOME: sparkHome,
    SPARK_LOCAL_IP: "127.0.0.1",
    TZ: "UTC",
  };
  return {
    ...lane,
    name: "PySpark",
    program: python,
    args: [join(PEERS, "pyspark_runner.py"), plan],
    cwd: lane.home,
    env,
  };
}

/** One external model a report, written straight to the bucket. JSON is YAML, so its files are written as JSON. */
export function dbt(arena: Arena, reports: Reports, { extensions }): Contestant {
  const lane = arena.lane(true);
  const target = {
    type: "duckdb",
    threads: 2,
    config_options: { extension_directory: extensionDirectory },
    extensions,
    secrets: [{ type: "s3", use_ssl: false, ...arena.s3Secret }],
  };
  lane.write("profiles.yml", JSON.stringify({ bench: { target: "bench", outputs: { bench: target } } }));
  lane.write(
    "dbt_project.yml",
    JSON.stringify({ name: "bench", profile: "bench", flags: { send_anonymous_usage_stats: false } }),
  );
  for (const [name, sql] of Object.entries(reports)) {
    const location = `s3://${BUCKETS.exports}/${lane.prefix}${name}.csv`;
    lane.write(
      `models/${name}.sql`,
      `{{ config(materialized='external', location='${location}', options={'delimiter': '|'}) }}\n${sql}`,
    );
  }
  const program = installDbt();
  const env = { DO_NOT_TRACK: "1", AWS_EC2_METADATA_DISABLED: "true" };
  // A nightly run finds its project parsed already.
  execFileSync(program, ["parse", "--no-version-check"], { cwd: lane.home, env: { ...process.env, ...env } });
  return { ...lane, name: "dbt-duckdb", program, args: ["run", "--no-version-check"], cwd: lane.home, env };
}

function installDbt(): string {
  const venv = join(cache, "dbt");
  if (!existsSync(join(venv, "bin/dbt"))) {
    execFileSync("python3", ["-m", "venv", venv]);
    execFileSync(join(venv, "bin/pip"), ["install", "--quiet", "-r", join(PEERS, "requirements.txt")], {
      stdio: "inherit",
    });
  }
  return join(venv, "bin/dbt");
}
