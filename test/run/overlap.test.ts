import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, it } from "vitest";
import { tryLock } from "../../jobs/job-db/locks.ts";
import { eventually } from "../support/processes.ts";
import { createProject } from "../support/project.ts";

const DAY = ["1", "2025-01-15"];

/** A template that waits, holding its job's lock, until the test opens the gate. */
function gated(project, name, query) {
  const pipe = join(project.home, name);
  execFileSync("mkfifo", [pipe]);
  return { sql: `COPY (SELECT 1) TO '${pipe}' (USE_TMP_FILE false); ${query}`, open: () => readFile(pipe) };
}

const lockHolders = (project) =>
  project.query(`SELECT pid FROM pg_locks JOIN pg_database d ON d.oid = database
                 WHERE locktype = 'advisory' AND datname = current_database() GROUP BY pid HAVING count(*) > 1`);

it("makes a second run of one table and date wait its turn, while other dates go ahead", async () => {
  const project = await createProject();
  await project.addJob("sales", "SELECT 1 AS n");
  const lock = await tryLock(project.connect(), "sales for 2025-01-15");
  const waiting = project.start(DAY);
  await eventually(() => waiting.output.stderr.includes("waiting for another run"));

  await project.succeed(["1", "2025-01-16"]);
  const impatient = await project.run(DAY, { LOCK_WAIT_SECONDS: "0" });
  expect([impatient.code, impatient.stderr]).toEqual([1, expect.stringMatching(/raise LOCK_WAIT_SECONDS/)]);

  await lock.close();
  expect((await waiting.done).code).toBe(0);
  expect((await project.log()).map(({ status }) => status)).toEqual(["success", "failed", "success"]);
});

it("leaves a marker that matches its file after many runs at once", async () => {
  const project = await createProject({ s3: true });
  await project.addJob("sales", "SELECT '{{ run_id }}' AS run");
  await Promise.all([1, 2, 3, 4].map(() => project.succeed(DAY)));
  const { run_id } = JSON.parse(await project.readStored("sales/2025-01-15/_SUCCESS"));
  expect(String(await project.readStored("sales/2025-01-15/sales.csv"))).toBe(`run\n${run_id}\n`);
  expect(project.report("sales")).toBe(`run\n${run_id}\n`);
  expect((await project.log()).map(({ status }) => status)).toEqual(Array(4).fill("success"));
});

it("does not publish after losing its lock, and goes on to the next job", async () => {
  const project = await createProject();
  const gate = gated(project, "gate", "SELECT 1 AS n");
  await project.addJob("sales", gate.sql);
  await project.addJob("next", "SELECT 1 AS n");
  const run = project.start(DAY);
  const { pid } = await eventually(async () => (await lockHolders(project))[0]);
  await project.query("SELECT pg_terminate_backend($1, 10000)", [pid]);
  await gate.open();

  expect((await run.done).code).toBe(1);
  expect(await project.log()).toMatchObject([
    { message: expect.stringMatching(/^lost the lock/) },
    { status: "success" },
  ]);
  expect(await project.stored()).toEqual(["next/2025-01-15/_SUCCESS", "next/2025-01-15/next.csv"]);
});

it("runs exports side by side under --parallel, and reports them in order", async () => {
  const project = await createProject();
  const gate = gated(project, "gate", "SELECT 1 AS n");
  await project.addJob("first", gate.sql);
  await project.addJob("second", "SELECT 2 AS n");
  await project.addJob("child", "FROM 'mirror/first/{{ date_str }}/first.csv'", { depends_on: ["first"] });
  const run = project.start([...DAY, "--parallel", "3"]);
  await eventually(() => run.output.stderr.includes("second 2025-01-15: exported"));
  await gate.open();

  const { code, stdout } = await run.done;
  expect([code, project.report("child")]).toEqual([0, "n\n1\n"]);
  expect(stdout).toMatch(/\nfirst .*\nsecond .*\nchild /);
});
