import { mkdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { plainDuckdb } from "../support/plain-duckdb.ts";
import { createProject } from "../support/project.ts";
import { receiver } from "../support/webhook.ts";
import { startUi } from "../web/start-ui.ts";
import { RANGE } from "./nights.ts";

const FACT = "files.gold.fact";
const MEND = "daybook backfill 1 --from 2025-01-15 --to 2025-01-15 --only sales --restate";

/** A `parquet` catalog. `arrive(day, from, to)` adds a file with one row for each of those local hours of a January day. */
async function lateProject(env = {}) {
  const project = await createProject({
    inProcess: true,
    env: { CATALOG_FILES_TYPE: "parquet", CATALOG_FILES_WAREHOUSE: "files", ...env },
  });
  const folder = join(project.home, "files/gold/fact");
  mkdirSync(folder, { recursive: true });
  const status = async () => JSON.parse((await project.run(["status", "--json"])).stdout);
  return {
    ...project,
    folder,
    status,
    arrive: (day, from = 0, to = 24, name = `${day}-${from}`) =>
      plainDuckdb(
        `COPY (SELECT TIMESTAMP '2025-01-${day}' + to_hours(range - 7) AS ts, range AS hour_no FROM range(${from}, ${to})) TO '${folder}/${name}.parquet'`,
      ),
    stale: async () => (await status()).stale.map(({ job_name, input_date }) => `${job_name} ${input_date}`),
    marker: (name = "sales", date = "2025-01-15") =>
      JSON.parse(project.read(`mirror/${name}/${date}/_SUCCESS`)),
  };
}

/** The 15th is exported with 7 of its hours, and the rest arrive with the 16th. */
async function withLateDay(sql, env, columns) {
  const project = await lateProject(env);
  await project.addJob("sales", sql, columns);
  await project.arrive(15, 0, 7);
  await project.succeed(["1", "2025-01-15"]);
  await project.arrive(15, 7);
  await project.arrive(16);
  return project;
}

it("tells of a day that was exported before all its rows had come, everywhere, and restates it on request", async () => {
  const { calls, WEBHOOK_URL } = await receiver();
  const project = await withLateDay(`FROM ${FACT} WHERE ${RANGE}`, { WEBHOOK_URL, METRICS_FILE: "m.prom" });
  const { stderr } = await project.succeed(["1", "2025-01-16"]);
  const sentence = `sales 2025-01-15 is stale: ${FACT} changed; to mend it, run: ${MEND}`;
  expect(stderr).toContain(sentence);
  expect(project.marker()).toMatchObject({ rows: 7, edition: 1, complete: true });

  const status = await project.run(["status"]);
  expect(status.code).toBe(1);
  expect(status.stdout).toMatch(new RegExp(`sales +day +stale[^]*2025-01-15 +${FACT} changed +${MEND}`));
  expect(
    await project.query("SELECT state, stale_periods::int, watched_tables FROM view_etl_job_status"),
  ).toEqual([{ state: "stale", stale_periods: 1, watched_tables: [FACT] }]);
  expect(await project.query("SELECT changed_tables, command FROM view_etl_job_stale")).toEqual([
    { changed_tables: [FACT], command: MEND },
  ]);
  expect(project.read("m.prom")).toMatch(
    /job_healthy\{.*\} 0\n[^]*job_stale_periods\{.*\} 1\n[^]*period_stale\{.*tables="files.gold.fact"/,
  );
  expect(calls).toMatchObject([{ body: { failed: 0, stale: 1, text: expect.stringContaining(sentence) } }]);
  const ui = await startUi(project);
  for (const path of ["?until=2025-01-20", "job?id=1"]) expect(await ui.page(path)).toContain(MEND);
  expect(await ui.page("?until=2025-01-20")).toContain("2025-01-15: its data has changed since");

  await project.succeed(["1", "2025-01-16"]);
  expect(calls).toHaveLength(1);
  expect((await project.succeed(["1", "2025-01-16", "--restate", "--dry-run"])).stdout).toContain(
    "2025-01-15",
  );
  await project.succeed(MEND.split(" ").slice(1));
  expect(project.marker()).toMatchObject({ rows: 24, edition: 2 });
  expect((await project.log()).at(-1).message).toContain("as edition 2: 7 row(s) before, 24 after");
  expect(await project.stale()).toEqual([]);
  await project.succeed(["verify"]);
});

it.each(["csv", "csv.gz", "jsonl", "parquet"])(
  "touches no %s file when the rows are the same in another order",
  async (format) => {
    const sql = `SELECT hour_no, 'a"\n' || hour_no AS text FROM ${FACT} WHERE ${RANGE} AND hour_no < 7 ORDER BY 1`;
    const project = await withLateDay(sql, {}, { options: { format } });
    await project.succeed(["1", "2025-01-16"]);
    expect(await project.stale()).toEqual(["sales 2025-01-15"]);
    const stamps = () =>
      project.files("mirror").map((file) => statSync(join(project.home, "mirror", file)).mtimeMs);
    const before = stamps();

    project.write("templates/sales.sql", `${sql} DESC`);
    expect((await project.succeed(["1", "2025-01-16", "--restate"])).stdout).toContain("no file was touched");
    expect([await project.stale(), stamps()]).toEqual([[], before]);
    await project.succeed(["verify"]);

    // Without --restate a rerun replaces the file, but equal rows make no new edition.
    await project.succeed(["1", "2025-01-15"]);
    expect(stamps()).not.toEqual(before);
    expect(project.marker().edition).toBe(1);
    project.write("templates/sales.sql", sql.replace("hour_no,", "hour_no + 1 AS hour_no,"));
    await project.succeed(["1", "2025-01-15"]);
    expect(project.marker().edition).toBe(2);
  },
);

describe("follows the period", () => {
  it.each([
    ["through a temporary view", `CREATE TEMP VIEW v AS FROM ${FACT}; FROM v WHERE ${RANGE}`],
    ["through a temporary table", `CREATE TEMP TABLE t AS FROM ${FACT} WHERE ${RANGE}; FROM t`],
    ["after a USE", `USE files.gold; FROM fact WHERE ${RANGE}`],
    ["in a subquery", `SELECT (SELECT count(*) FROM ${FACT} WHERE ${RANGE}) AS n`],
    ["up to its end", `SELECT count(*) FROM ${FACT} WHERE ts < '{{ end_utc }}'`],
    [
      "beside a test that it cannot read",
      `FROM ${FACT} WHERE ts >= '{{ start_utc }}' AND ts < '2025-02-01' AND (ts + INTERVAL 7 HOUR)::DATE = '{{ date_str }}'`,
    ],
  ])("%s, and takes no later row for a change", async (_, sql) => {
    const project = await withLateDay(sql);
    await project.succeed(["1", "2025-01-16"]);
    await project.arrive(17);
    await project.succeed(["1", "2025-01-17"]);
    expect(await project.stale()).toEqual(["sales 2025-01-15"]);
  });
});

describe("says that it cannot tell, and still restates,", () => {
  it.each([
    ["reads a file by its path", `FROM 'files/gold/fact/*.parquet' WHERE ${RANGE}`],
    [`filters ${FACT} in a way`, `FROM ${FACT} WHERE (ts + INTERVAL 7 HOUR)::DATE = '{{ date_str }}'`],
    [
      "with no period filter",
      `WITH p AS (SELECT TIMESTAMP '{{ start_utc }}' AS s) SELECT ts FROM ${FACT}, p WHERE ts >= s AND ts < s + INTERVAL 1 DAY`,
    ],
    [
      "with no period filter",
      `SELECT (SELECT count(*) FROM ${FACT} WHERE ${RANGE} AND false) AS n, * FROM ${FACT} QUALIFY count(*) OVER () > 0 AND ${RANGE}`,
    ],
    ["filters its own table", `CREATE TEMP TABLE t AS FROM ${FACT}; FROM t WHERE ${RANGE}`],
    ["has a set-up statement", `SET TimeZone = 'Asia/Tokyo'; FROM ${FACT} WHERE ${RANGE}`],
  ])("when the job %s", async (reason, sql) => {
    const project = await withLateDay(sql);
    await project.succeed(["1", "2025-01-16"]);
    expect(await project.stale()).toEqual([]);
    expect((await project.run(["status"])).stdout).toContain(reason);
    await project.succeed(["1", "2025-01-16", "--restate"]);
    expect(project.marker()).toMatchObject({ rows: 24, edition: 2 });
  });

  it("for a date that only the log knows of", async () => {
    const project = await withLateDay(`FROM ${FACT} WHERE ${RANGE}`);
    await project.query("DELETE FROM etl_publication");
    await project.succeed(["1", "2025-01-16"]);
    expect(await project.stale()).toEqual([]);
    await project.succeed(["1", "2025-01-16", "--restate"]);
    expect(project.marker()).toMatchObject({ rows: 24, edition: 2 });
  });
});

it.each(["", "WHERE ts >= '2020-01-01'", "WHERE ts < '9999-12-31'"])(
  "neither flags nor restates a list that is no period's: %s",
  async (where) => {
    const project = await withLateDay(`SELECT '{{ date_str }}' AS as_of, * FROM ${FACT} ${where}`);
    await project.succeed(["1", "2025-01-16", "--restate"]);
    expect([await project.stale(), project.marker().rows]).toEqual([[], 7]);
  },
);

it("takes a table that is joined as of the day for a dimension", async () => {
  const project = await lateProject();
  mkdirSync(`${project.folder}/../stations`);
  const stations = (name) =>
    plainDuckdb(
      `COPY (SELECT '${name}' AS name, DATE '2020-01-01' AS opened) TO '${project.folder}/../stations/all.parquet'`,
    );
  await project.addJob(
    "sales",
    `SELECT name, ts FROM ${FACT}, files.gold.stations WHERE ${RANGE} AND opened <= '{{ date_str }}'`,
  );
  await Promise.all([project.arrive(15), stations("North")]);
  await project.succeed(["1", "2025-01-15"]);
  await stations("South");
  await project.succeed(["1", "2025-01-16", "--restate"]);
  expect([await project.stale(), project.marker().edition]).toEqual([[], 1]);
});

it.each([
  [
    "fact both with and without",
    `SELECT count(*), (SELECT count(*) FROM ${FACT}) FROM ${FACT} WHERE ${RANGE}`,
  ],
  [
    "fact both with and without",
    `SELECT count(*) FROM ${FACT} a JOIN ${FACT} b USING (hour_no) WHERE ${RANGE.replaceAll("ts ", "a.ts ")}`,
  ],
  [
    "credits with no period",
    `SELECT count(*), (SELECT sum(n) FROM files.gold.credits WHERE d <= '{{ date_str }}') FROM ${FACT} WHERE ${RANGE}`,
  ],
  [
    "credits with no period",
    `WITH owed AS (SELECT sum(n) AS n FROM files.gold.credits WHERE d <= '{{ date_str }}') SELECT n FROM ${FACT}, owed WHERE ${RANGE}`,
  ],
  [
    "credits with no period",
    "WITH c AS (FROM files.gold.credits) SELECT count(*), (SELECT sum(n) FROM c) FROM c WHERE d = DATE '{{ date_str }}'",
  ],
])("restates a report of older rows too, since it reads %s", async (reason, sql) => {
  const project = await lateProject();
  const folder = `${project.folder}/../credits`;
  mkdirSync(folder);
  const credit = (n) =>
    plainDuckdb(`COPY (SELECT ${n} AS n, DATE '2025-01-02' AS d) TO '${folder}/${n}.parquet'`);
  await project.addJob("sales", sql);
  await Promise.all([project.arrive(15), credit(1)]);
  await project.succeed(["1", "2025-01-15"]);
  expect((await project.status()).jobs[0].unwatched).toContain(reason);
  await Promise.all([project.arrive(10), credit(2)]);
  await project.succeed(["1", "2025-01-16", "--restate"]);
  expect(project.marker().edition).toBe(2);
});

it("looks back as far as RESTATE_DAYS, and at a month the night after", async () => {
  const project = await withLateDay(`FROM ${FACT} WHERE ${RANGE}`);
  await project.addJob("monthly", `FROM ${FACT} WHERE ${RANGE}`, { job_type: 3 });
  await project.succeed(["3", "2025-01-31"]);
  await project.succeed(["1", "2025-01-16"], { RESTATE_DAYS: "0" });
  await project.succeed(["1", "2025-01-23"]);
  expect(await project.stale()).toEqual([]);
  await project.succeed(["1", "2025-01-22"]);
  await project.arrive(31);
  await project.succeed(["1", "2025-02-01", "--only", "sales"]);
  expect(await project.stale()).toEqual(["sales 2025-01-15"]);
  await project.succeed(["1", "2025-02-01", "--restate"]);
  expect(await project.stale()).toEqual(["monthly 2025-01-31"]);
  await project.succeed(["3", "2025-02-28", "--restate"], { RESTATE_DAYS: "1" });
  expect([await project.stale(), project.marker("monthly", "2025-01-31").edition]).toEqual([[], 2]);
});

it("watches an empty day, and keeps one stale whose rows are all gone while its file stands", async () => {
  const project = await withLateDay(`FROM ${FACT} WHERE ${RANGE}`);
  await project.succeed(["1", "2025-01-14"]);
  await project.arrive(14);
  for (const name of ["15-0", "15-7"]) rmSync(`${project.folder}/${name}.parquet`);
  await project.succeed(["1", "2025-01-16"]);
  expect(await project.stale()).toEqual(["sales 2025-01-14", "sales 2025-01-15"]);

  const { stderr } = await project.succeed(["1", "2025-01-16", "--restate"]);
  expect(stderr).toMatch(
    /the earlier file still stands: .*bucket.*sales.csv and .*mirror\/sales\/2025-01-15\/sales.csv/,
  );
  expect([await project.stale(), project.marker("sales", "2025-01-14").edition]).toEqual([
    ["sales 2025-01-15"],
    1,
  ]);
  await project.query(`UPDATE etl_job SET options = '{"on_empty": "header"}'`);
  await project.succeed(["1", "2025-01-16", "--restate"]);
  expect([await project.stale(), project.marker().rows]).toEqual([[], 0]);
});

it("restates a day that the store has pruned, and quotes any name in the command", async () => {
  const project = await lateProject({ RETENTION_DAYS: "1", LOCAL_RETENTION_DAYS: "1" });
  await project.addJob("Bob's sales", `FROM ${FACT} WHERE ${RANGE}`);
  await project.arrive(15, 0, 7);
  await project.arrive(16);
  for (const day of [15, 16]) await project.succeed(["1", `2025-01-${day}`]);
  await project.arrive(15, 7);
  await project.succeed(["1", "2025-01-16"]);
  expect((await project.status()).stale[0].command).toContain(String.raw`--only='Bob'\''s sales' --restate`);
  await project.succeed(["1", "2025-01-16", "--restate"]);
  expect(project.marker("Bob's sales")).toMatchObject({ rows: 24, edition: 2 });
});

it("watches a DuckDB file that another program writes", async () => {
  const project = await lateProject({ CATALOG_OWN_TYPE: "duckdb", CATALOG_OWN_URI: "own.duckdb" });
  const change = (sql) => plainDuckdb(sql, join(project.home, "own.duckdb"));
  await change("CREATE TABLE t AS SELECT 20250115 AS date_key, 1 AS n");
  await project.addJob(
    "sales",
    "SELECT n FROM own.main.t WHERE date_key = {{ date_str | replace('-', '') }}",
  );
  await project.succeed(["1", "2025-01-15"]);
  await change("INSERT INTO t VALUES (20250116, 2); ALTER TABLE t ADD COLUMN note TEXT");
  await project.succeed(["1", "2025-01-16"]);
  expect(await project.stale()).toEqual([]);
  await change("UPDATE t SET n = 3 WHERE n = 1");
  await project.succeed(["1", "2025-01-17"]);
  expect(await project.stale()).toEqual(["sales 2025-01-15"]);
});
