import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { JobLog } from "../../jobs/job-db/job-log.ts";
import { PendingLog } from "../../jobs/job-db/pending-log.ts";
import { daysAgo, FAILED, logEntry } from "../support/history.ts";
import { createProject } from "../support/project.ts";

test("status exits 1 after a failure, and 0 once a rerun has mended it", async () => {
  const project = await createProject({ inProcess: true });
  await project.addJob("sales", "SELECT missing_column");
  await project.run(["1"]);
  const failed = await project.run(["status"]);
  expect(failed.code).toBe(1);
  expect(failed.stdout).toMatch(/sales +day +failed[^]*missing_column[^]*1 of 1 job needs attention/);

  project.write("templates/sales.sql", "SELECT 1 AS n");
  await project.succeed(["1"]);
  expect(JSON.parse((await project.succeed(["status", "--json"])).stdout)).toMatchObject({
    jobs: [{ state: "ok", rows_inserted: 1 }],
    failures: [{ is_open: false }],
  });
});

test("the views take the latest run's grace, and status names the command that fills a gap", async () => {
  const project = await createProject({ inProcess: true, env: { OVERDUE_AFTER_HOURS: "0" } });
  await project.addJob("net sales", "SELECT 1 AS n");
  await project.succeed(["1", daysAgo(3)]);
  expect(await project.query("SELECT period_start::text AS day FROM view_etl_job_missed ORDER BY 1")).toEqual(
    [{ day: daysAgo(2) }, { day: daysAgo(1) }],
  );
  expect(await project.run(["status"])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(`backfill 1 --from ${daysAgo(2)} --to ${daysAgo(1)} --only 'net sales'`),
  });
});

test("a failure that waits on disk counts, and stays there", async () => {
  const project = await createProject({ inProcess: true });
  await new PendingLog(`${project.home}/.daybook`).keep(logEntry(undefined, daysAgo(1), FAILED));
  const { code, stdout } = await project.run(["status"]);
  expect(code).toBe(1);
  expect(stdout).toMatch(/\(the run\).*broke[^]*1 log row\(s\) wait on disk/);
  expect(project.files(".daybook/pending-log")).toHaveLength(1);
});

test("the documented GRANT lets another role read every view, whatever its search_path", async () => {
  const project = await createProject({ inProcess: true });
  const role = `reader_${project.env.PG_DATABASE}`;
  const [grant] = /^GRANT[^;]+;/m.exec(
    readFileSync(new URL("../../docs/monitoring.md", import.meta.url), "utf8"),
  );
  await project.addJob("sales");
  const database = project.connect();
  const log = new JobLog(database);
  await log.write(logEntry("sales", daysAgo(5)));
  await log.write(logEntry("sales", daysAgo(4), FAILED));
  await database.runScript(
    `CREATE ROLE ${role}; ${grant.replace("analyst", role)} SET ROLE ${role}; SET search_path = ''`,
  );
  for (const view of ["status", "failure", "missed", "trend"])
    expect(await database.query(`SELECT DISTINCT job_name FROM public.view_etl_job_${view}`)).toEqual([
      { job_name: "sales" },
    ]);
  expect(await database.query("SELECT FROM public.view_etl_job_stale")).toEqual([]);
});
