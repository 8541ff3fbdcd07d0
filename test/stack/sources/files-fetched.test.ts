import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { plainDuckdb } from "../../support/plain-duckdb.ts";
import { temporaryFolder } from "../../support/project.ts";
import { startProxy } from "../../support/proxy.ts";
import { BUCKETS, s3Client } from "../support/seaweed.ts";
import { catalogEnv, sparkSql, stack, uniqueName } from "../support/stack.ts";
import { asCsv, lakeProject, query, withFlights } from "./lakehouse.ts";

const ns = uniqueName("period");
const table = `ice.${ns}.flights`;
const IDIOM = `({% for r in day_ranges %}
  (year = '{{ r.year }}' AND month = '{{ r.month }}' AND day = '{{ r.day }}'
   AND hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR {% endif %}
{% endfor %})`;

// 181 days, each with the hours on either side of midnight in UTC+7.
beforeAll(() =>
  withFlights(
    "hour(date) IN (16, 17) AND file_row_number % 100 = 0",
    `CREATE NAMESPACE ice.${ns}`,
    `CREATE TABLE ${table} USING iceberg PARTITIONED BY (year, month, day, hour) AS SELECT * FROM flights`,
  ),
);

const TEMPLATES = {
  "the OR idiom": [`SELECT id FROM ${table} WHERE ${IDIOM} ORDER BY id`, "duckdb"],
  "the OR idiom in Spark SQL": [`SELECT id FROM ${table} WHERE ${IDIOM} ORDER BY id`, "spark"],
  "the OR idiom in a set-up statement": [
    `CREATE TEMP VIEW period AS SELECT id FROM ${table} WHERE ${IDIOM}; SELECT id FROM period ORDER BY id`,
    "spark",
  ],
  "period_filter()": [`SELECT id FROM ${table} f WHERE {{ period_filter('f') }} ORDER BY id`, "duckdb"],
  "period_filter() in Spark SQL": [
    `SELECT id FROM ${table} f WHERE {{ period_filter('f') }} ORDER BY id`,
    "spark",
  ],
};
const DAYS = [
  ["2001-03-15", "2001-03-14", ["month=03/day=14/hour=17", "month=03/day=15/hour=16"]],
  ["2001-04-01", "2001-03-31", ["month=03/day=31/hour=17", "month=04/day=01/hour=16"]],
];

test.each(Object.keys(TEMPLATES))("a day's report with %s skips the other partitions", async (name) => {
  const [sql, dialect] = TEMPLATES[name];
  const store = await startProxy(stack.s3.port);
  const project = await lakeProject({ ...catalogEnv("hive"), MINIO_ENDPOINT: store.url });
  await project.addJob("day", sql, { options: { dialect } });
  for (const [date, eve, partitions] of DAYS) {
    await project.succeed(["1", date]);
    const fetched = store.requests.splice(0).flatMap((request) => /month=.*hour=\d+/.exec(request) ?? []);
    expect([...new Set(fetched)].sort()).toEqual(partitions);
    const period = `departed >= '${eve} 17:00:00' AND departed < '${date} 17:00:00'`;
    expect(project.report("day", date)).toBe(
      asCsv(await sparkSql(`SELECT id FROM ${table} WHERE ${period} ORDER BY id`)),
    );
  }
});

test("a night's reports stop fetching a period that they share, and give the same rows", async () => {
  const store = await startProxy(stack.s3.port);
  const project = await lakeProject({ ...catalogEnv("hive"), MINIO_ENDPOINT: store.url });
  const jobs = Object.values(TEMPLATES).filter(([sql]) => sql.startsWith("SELECT"));
  for (const [index, [sql, dialect]] of jobs.entries())
    await project.addJob(`day${index}`, sql, { options: { dialect } });
  const dataRequests = async (...flags) => {
    await project.succeed(["1", "2001-04-01", ...flags]);
    return store.requests.splice(0).filter((request) => /^GET .*hour=/.test(request)).length;
  };
  const ofOne = await dataRequests("--only", "day0");
  const alone = project.report("day0", "2001-04-01");

  expect(ofOne).toBeGreaterThan(0);
  expect(await dataRequests()).toBeLessThanOrEqual(ofOne);
  expect(jobs.length).toBeGreaterThan(2);
  for (const index of jobs.keys()) expect(project.report(`day${index}`, "2001-04-01")).toBe(alone);
});

test("a file that is rewritten during a run is read anew, also after a report on Iceberg", async () => {
  const setRate = async (n) => {
    const file = join(temporaryFolder(), "rate.parquet");
    await plainDuckdb(`COPY (SELECT ${n} AS n) TO '${file}'`);
    await s3Client(stack.s3).fPutObject(BUCKETS.lake, `${ns}/rate.parquet`, file);
  };
  const intercept = async ({ method, url }) => {
    if (method === "PUT" && /between.*_SUCCESS/.test(url)) await setRate(2);
  };
  const store = await startProxy(stack.s3.port, { intercept });
  const project = await lakeProject({ ...catalogEnv("hive"), MINIO_ENDPOINT: store.url });
  const rate = `SELECT DISTINCT n FROM 's3://${BUCKETS.lake}/${ns}/rate.parquet', ${table} WHERE ${IDIOM}`;
  await project.addJob("before", rate);
  await project.addJob("between", TEMPLATES["the OR idiom"][0]);
  await project.addJob("after", rate);
  await setRate(1);
  await project.succeed(["1", "2001-04-01"]);
  expect(["before", "after"].map((name) => project.report(name, "2001-04-01"))).toEqual(["1\n", "2\n"]);
});

test("a parquet catalog on S3 has each footer read once, and after that only the period's files", async () => {
  const file = join(temporaryFolder(), "a.parquet");
  const put = async (day, select) => {
    await plainDuckdb(`COPY (${select}) TO '${file}'`);
    await s3Client(stack.s3).fPutObject(BUCKETS.lake, `${ns}/gold/t/day=${day}/a.parquet`, file);
  };
  for (let day = 10; day < 30; day++) await put(day, `SELECT ${day} AS n`);
  const store = await startProxy(stack.s3.port);
  const warehouse = { CATALOG_FILES_TYPE: "parquet", CATALOG_FILES_WAREHOUSE: `s3://${BUCKETS.lake}/${ns}` };
  const project = await lakeProject({ ...catalogEnv("hive"), ...warehouse, MINIO_ENDPOINT: store.url });
  await project.addJob("day", "FROM files.gold.t WHERE day = '15'");
  const night = async () => {
    await project.succeed(["1", "2025-01-15"]);
    const days = store.requests
      .splice(0)
      .flatMap((request) => /day=(\d+)\/a.parquet$/.exec(request)?.[1] ?? []);
    return [project.report("day"), [...new Set(days)].sort()];
  };
  expect((await night())[1]).toHaveLength(20);
  expect(await night()).toEqual(["15|15\n", ["10", "15"]]);
  await put(20, "SELECT 20.5::DOUBLE AS n");
  expect(await night()).toEqual(["15.0|15\n", ["10", "15", "20"]]);
});

test("DuckDB plans with the true number of rows", async () => {
  const [[count]] = await sparkSql(`SELECT count(*) FROM ${table}`);
  const project = await lakeProject(catalogEnv("hive"));
  await project.addJob("all", `SELECT id FROM ${table}`);
  const { stdout } = await project.succeed(["render", "all", "2001-04-01", "--explain"]);
  expect(stdout.replaceAll(",", "")).toContain(`~${count} rows`);
});

test("an error beside a rewritten filter quotes the user's own line", async () => {
  const line =
    "WHERE ((year = '2001' AND month = '03' AND day = '31') OR (year = '2001' AND month = '04' AND day = '01')) AND dealy > 0";
  const { stderr } = await query(`SELECT id\nFROM ${table}\n${line}`, catalogEnv("hive"));
  expect(stderr).toContain(`LINE 3: ${line}`);
});
