import { once } from "node:events";
import pg from "pg";
import { expect, inject, it } from "vitest";
import { addJobs } from "../../jobs/job-db/jobs.ts";
import { tryLock } from "../../jobs/job-db/locks.ts";
import { createProject } from "../support/project.ts";

it("keeps a lock for longer than the server lets other sessions idle", async () => {
  const project = await createProject();
  const database = project.env.PG_DATABASE;
  await project.query(`ALTER DATABASE ${database} SET idle_session_timeout = '1s';
    ALTER DATABASE ${database} SET idle_in_transaction_session_timeout = '1s'`);
  const lock = await tryLock(project.connect(), "report");

  const later = new pg.Client({ ...inject("postgres"), database }).on("error", () => {});
  await later.connect();
  expect(await once(later, "error")).toMatchObject([{ code: "57P05" }]);
  await lock.assertHeld();
});

it("adds jobs after rows were inserted with their own ids", async () => {
  const project = await createProject();
  await project.query(
    "INSERT INTO etl_job (id, job_type, table_name) SELECT n, 1, 'old' || n FROM generate_series(1, 40) n",
  );
  const ids = await addJobs(
    project.connect(),
    ["a", "b"].map((table_name) => ({ job_type: 1, table_name })),
  );
  expect(ids.map((id) => Number(id) > 40)).toEqual([true, true]);
});
