import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { periodOf } from "../../jobs/calendar/period.ts";
import { openEmbedded } from "../../jobs/job-db/embedded.ts";
import { JobLog } from "../../jobs/job-db/job-log.ts";
import { addJobs, readJobs } from "../../jobs/job-db/jobs.ts";
import { tryLock } from "../../jobs/job-db/locks.ts";
import { searchLog } from "../../jobs/job-db/log-history.ts";
import { migrate } from "../../jobs/job-db/migrate.ts";
import { identityColumns, KILLED } from "../../jobs/run/log-entries.ts";
import { createProject, temporaryFolder } from "../support/project.ts";

async function embedded(folder = join(temporaryFolder(), "database")) {
  const database = await openEmbedded(folder, { waitMs: 0 });
  onTestFinished(() => database.close());
  return database;
}

describe.each([
  ["PostgreSQL", async () => (await createProject({ migrated: false })).connect()],
  ["PGlite", embedded],
])("%s", (_, open) => {
  it("migrates once, keeps jobs in order, locks, and has one log row for an attempt", async () => {
    const database = await open();
    expect(await migrate(database)).toContain("0001_jobs.sql");
    expect(await migrate(database)).toEqual([]);

    const names = ["z", "it's", "a"];
    const rows = names.map((table_name) => ({
      job_type: 1,
      table_name,
      depends_on: ["x,y"],
      options: { a: 1 },
    }));
    expect([await addJobs(database, rows), await addJobs(database, rows)]).toEqual([["1", "2", "3"], []]);
    const jobs = await readJobs(database);
    expect(jobs).toMatchObject(names.map((tableName) => ({ tableName, isActive: true, dependsOn: ["x,y"] })));

    const lock = await tryLock(database, "a");
    await lock.assertHeld();
    expect(await tryLock(database, "a")).toBeUndefined();
    await lock.close();
    await expect(lock.assertHeld()).rejects.toThrow(/lost the lock/);

    const log = new JobLog(database);
    const run = { id: crypto.randomUUID(), now: new Date() };
    const entry = {
      ...identityColumns(crypto.randomUUID(), jobs[0], periodOf(1, "2025-01-15", "UTC+7"), run),
      ...KILLED,
    };
    const alive = await log.begin(entry);
    expect(await log.closeAbandoned()).toEqual([]);
    await alive.close();
    expect(await log.closeAbandoned()).toHaveLength(1);
    await log.write({ ...entry, status: "success", error_code: undefined, rows_inserted: 2 ** 40 });
    expect(await searchLog(database, { limit: 5 })).toMatchObject([
      { status: "success", error_code: null, input_date: "2025-01-15", rows_inserted: 2 ** 40 },
    ]);

    const undone = database.transaction(async (inside) => {
      await inside.query("DELETE FROM etl_job");
      await inside.query("SELECT 1 / 0");
    });
    await expect(undone).rejects.toThrow(/division by zero/);
    expect(await readJobs(database)).toEqual(jobs);

    await database.query("INSERT INTO daybook_migration (name) VALUES ('9999_later.sql')");
    await expect(migrate(database)).rejects.toThrow(/newer Daybook; upgrade/);
  });
});

it("applies each migration once when several processes start together", async () => {
  const project = await createProject({ migrated: false });
  const applied = (await Promise.all([1, 2, 3].map(() => migrate(project.connect())))).flat().sort();
  expect(applied).toEqual(
    (await project.query("SELECT name FROM daybook_migration ORDER BY 1")).map(({ name }) => name),
  );
});

it("does not go on with a transaction whose connection was lost", async () => {
  const project = await createProject();
  const database = project.connect();
  const insert =
    "INSERT INTO etl_job (job_type, table_name) VALUES (1, 'a') RETURNING pg_backend_pid() AS pid";
  const broken = database.transaction(async (inside) => {
    const [{ pid }] = await inside.query(insert);
    await project.query("SELECT pg_terminate_backend($1, 5000)", [pid]);
    await inside.query(insert);
  });
  await expect(broken).rejects.toThrow(/cannot reach the job database/);
  expect(await readJobs(database)).toEqual([]);
});

it("lets one process at a time open the embedded database", async () => {
  const folder = join(temporaryFolder(), "database");
  await embedded(folder);
  await expect(embedded(folder)).rejects.toThrow(/another Daybook process.*LOCK_WAIT_SECONDS/);
});
