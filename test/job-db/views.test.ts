import { afterAll, beforeAll, beforeEach, describe, expect, inject, test } from "vitest";
import { clockOf } from "../../jobs/job-db/clock.ts";
import { JobLog } from "../../jobs/job-db/job-log.ts";
import { readTrends } from "../../jobs/job-db/job-status.ts";
import { migrate } from "../../jobs/job-db/migrate.ts";
import { Postgres } from "../../jobs/job-db/postgres.ts";
import { readStatusReport } from "../../jobs/job-db/status-report.ts";
import { loadSettings } from "../../jobs/project/open-project.ts";
import { BLOCKED, FAILED, logEntry } from "../support/history.ts";
import { createDatabase } from "../support/postgres.ts";

/** 09:00 on Thursday 16 January in UTC+7: an hour after the 15th fell due. */
const NOW = "2025-01-16T02:00:00Z";
const LATER = { started_at: "2025-01-16T01:00:00Z" };

const OLD_SCHEMA = `
  CREATE TABLE etl_job (id serial PRIMARY KEY, job_type varchar(10), table_name varchar(100), sql_path text,
    is_active boolean DEFAULT true, created_at timestamp);
  CREATE VIEW view_etl_job AS SELECT id, job_type, table_name, sql_path FROM etl_job WHERE is_active;
  CREATE TABLE etl_job_log (id serial PRIMARY KEY, job_name varchar(100), job_type varchar(10),
    table_name varchar(100) NOT NULL, error_level varchar(10), message varchar(500), rows_inserted integer,
    execution_time_ms numeric, created_at timestamp DEFAULT now());`;

async function onPostgres(script = "") {
  const settings = loadSettings({
    DAYBOOK_HOME: import.meta.dirname,
    ...(await createDatabase(inject("postgres"))).env,
  });
  const database = new Postgres(settings.database, settings.network);
  await database.runScript(script);
  return database;
}

async function onPglite() {
  const { PGlite, types } = await import("@electric-sql/pglite");
  const pglite = await PGlite.create({ parsers: { [types.INT8]: Number } });
  return {
    query: async (text, values) => (await pglite.query(text, values)).rows,
    runScript: (text) => pglite.exec(text),
    close: () => pglite.close(),
  };
}

describe.each([
  ["PostgreSQL", () => onPostgres()],
  ["an adopted database", () => onPostgres(OLD_SCHEMA)],
  ["PGlite", onPglite],
])("on %s", (_, open) => {
  let database, log;
  beforeAll(async () => {
    database = await open();
    await migrate(database);
    await database.query("UPDATE daybook_migration SET applied_at = '2020-01-01'");
    log = new JobLog(database);
  });
  afterAll(() => database.close());
  beforeEach(() =>
    database.runScript("DELETE FROM etl_job; DELETE FROM etl_job_log; DELETE FROM etl_job_attempt"),
  );

  const addJob = (name, { type = 1, added = "2025-01-13 05:00", kind = "export", schema = "" } = {}) =>
    database.runScript(`INSERT INTO etl_job (job_type, table_name, created_at, kind, schema_name)
                        VALUES ('${type}', '${name}', '${added}+00', '${kind}', '${schema}')`);
  const ran = (name, date, columns) => log.write(logEntry(name, date, columns));
  const ranUntil14th = async (name) => {
    await addJob(name);
    for (const date of ["2025-01-13", "2025-01-14"]) await ran(name, date);
  };
  const settingsOf = (env) => loadSettings({ DAYBOOK_HOME: import.meta.dirname, ...env });
  const report = (now = NOW, env = {}) => readStatusReport(database, settingsOf(env), new Date(now));
  const states = async (...args) =>
    Object.fromEntries((await report(...args)).jobs.map((job) => [job.job_name, job.state]));
  const missed = async (...args) => (await report(...args)).missed.map(({ period_start }) => period_start);

  test("a period falls due when the grace after its local end has passed", async () => {
    await ranUntil14th("a");
    expect((await report("2025-01-16T00:59:59Z")).jobs).toMatchObject([{ state: "ok" }]);
    expect(Date.parse((await report("2025-01-16T00:59:59Z")).jobs[0].next_due_at)).toBe(
      Date.parse("2025-01-16T01:00Z"),
    );
    expect(await missed("2025-01-16T01:00:00Z")).toEqual(["2025-01-15"]);
    expect(await missed(NOW, { OVERDUE_AFTER_HOURS: "10" })).toEqual([]);
  });

  test.each([
    ["UTC-5", "2025-01-16T13:00:00Z"],
    ["UTC+5:30", "2025-01-16T02:30:00Z"],
    ["America/New_York", "2025-01-16T13:00:00Z"],
    ["UTC", "2025-01-16T08:00:00Z"],
  ])("in %s the 15th is due at %s", async (zone, due) => {
    await addJob("a", { added: "2025-01-15 12:00" });
    const env = { BUSINESS_TIME_ZONE: zone };
    expect(await states(Date.parse(due) - 1, env)).toEqual({ a: "new" });
    expect(await states(due, env)).toEqual({ a: "overdue" });
  });

  test("a job that never ran is overdue only for periods since it was added", async () => {
    await addJob("daily");
    await addJob("weekly", { type: 2 });
    await addJob("monthly", { type: 3, added: "2024-12-20 00:00" });
    expect(await states()).toEqual({ daily: "overdue", weekly: "new", monthly: "overdue" });
    expect((await missed()).sort()).toEqual(["2024-12-01", "2025-01-13", "2025-01-14", "2025-01-15"]);
  });

  test("a gap stays missed after later successes, but a trial long ago opens none", async () => {
    await addJob("a");
    for (const date of ["2023-05-05", "2025-01-13", "2025-01-15"]) await ran("a", date);
    expect(await missed()).toEqual(["2025-01-14"]);
  });

  test("a run made before its period ended does not finish it", async () => {
    await addJob("w", { type: 2, added: "2025-01-07 00:00" });
    await ran("w", "2025-01-09", { job_type: 2, started_at: "2025-01-10T00:00:00Z" });
    expect(await missed()).toEqual(["2025-01-06"]);
    await ran("w", "2025-01-12", { job_type: 2, status: "empty" });
    expect(await states()).toEqual({ w: "ok" });
  });

  test("a failure stays open until the same period succeeds", async () => {
    await ranUntil14th("a");
    await ran("a", "2025-01-14", { ...FAILED, started_at: "2025-01-15T05:00:00Z" });
    await ran("a", "2025-01-15");
    expect(await report()).toMatchObject({
      healthy: false,
      jobs: [{ state: "failed", last_outcome: "success" }],
    });
    await ran("a", "2025-01-14", LATER);
    expect(await report()).toMatchObject({
      healthy: true,
      jobs: [{ state: "ok", input_date: "2025-01-15" }],
      failures: [{ is_open: false, mended_at: expect.any(String) }],
    });
  });

  test("a job whose parent failed is blocked, and a disabled job needs no attention", async () => {
    for (const name of ["parent", "child"]) await ranUntil14th(name);
    await ran("parent", "2025-01-15", FAILED);
    await ran("child", "2025-01-15", BLOCKED);
    expect(await states()).toEqual({ parent: "failed", child: "blocked" });
    await database.query("UPDATE etl_job SET is_active = false");
    expect(await report()).toMatchObject({ healthy: true, jobs: [] });
  });

  test("a run that could not start is open until one of its type starts", async () => {
    await ran(undefined, "2025-01-15", FAILED);
    await ran("w", "2025-01-12", { job_type: 2, ...LATER });
    expect(await report()).toMatchObject({ healthy: false, failures: [{ kind: null, is_open: true }] });
    await ran("a", "2025-01-15", LATER);
    expect((await report()).healthy).toBe(true);
  });

  test("an attempt is running while its lock is held, and interrupted after", async () => {
    await ranUntil14th("a");
    const lock = await log.begin(logEntry("a", "2025-01-15", { ...FAILED, status: "interrupted" }));
    const night = "2025-01-15T18:00:00Z";
    expect(await report(night)).toMatchObject({ healthy: true, jobs: [{ state: "running", message: null }] });
    await lock.close();
    expect(await report(night)).toMatchObject({
      jobs: [{ state: "failed" }],
      failures: [{ outcome: "interrupted" }],
    });
  });

  test("jobs that share a table_name stay apart, and a load with no new data is healthy", async () => {
    const load = (schema) => ({ kind: "load", schema_name: schema });
    await ranUntil14th("t");
    for (const schema of ["raw", "clean"]) await addJob("t", { kind: "load", schema });
    await ran("t", "2025-01-14", { ...load("raw"), ...FAILED });
    await ran("t", "2025-01-15", { ...load("raw"), status: "skipped", error_code: "no_new_data" });
    await ran("t", "2025-01-15", { ...load("clean"), ...FAILED });
    expect(await states()).toEqual({ t: "overdue", "raw.t": "ok", "clean.t": "failed" });
  });

  test("trends hold each period's latest success, and the usual value is that of the periods before", async () => {
    await addJob("a");
    for (const day of [13, 14, 15]) await ran("a", `2025-01-${day}`, { rows_inserted: day });
    await ran("a", "2025-01-14", { rows_inserted: 27, ...LATER });
    const [job] = (await report()).jobs;
    expect(job).toMatchObject({ rows_inserted: 15, usual_rows: 20 });
    const points = await readTrends(database, clockOf(settingsOf(), new Date(NOW)), [job.job_id]);
    expect(points.map(({ rows_inserted }) => rows_inserted)).toEqual([13, 27, 15]);
    expect(await database.query("SELECT usual_rows FROM view_etl_job_trend ORDER BY period_start")).toEqual(
      [null, 13, 20].map((usual_rows) => ({ usual_rows })),
    );
  });

  test("an earlier runner's rows are passed over", async () => {
    await addJob("a", { added: "2025-01-16 00:00" });
    await database.query(
      "INSERT INTO etl_job_log (job_type, table_name, error_level) VALUES ('1', 'a', 'ERROR')",
    );
    expect(await report()).toMatchObject({ healthy: true, jobs: [{ state: "new" }], failures: [] });
  });

  test("users can still replace their view and alter their columns", async () => {
    await ranUntil14th("a");
    await addJob("hidden");
    await database.runScript(`
      DROP VIEW view_etl_job;
      ALTER TABLE etl_job_log ALTER job_type TYPE text, ALTER table_name TYPE varchar(300), ALTER message TYPE text;
      ALTER TABLE etl_job DROP CONSTRAINT IF EXISTS etl_job_job_type_check, ALTER job_type TYPE text;
      CREATE VIEW view_etl_job AS SELECT id, job_type, table_name, sql_path FROM etl_job WHERE table_name <> 'hidden'`);
    await addJob("odd", { type: "nightly" });
    expect(await states()).toEqual({ a: "overdue", odd: "invalid" });
  });
});
