import { get } from "node:http";
import { expect, test } from "vitest";
import { JobLog } from "../../jobs/job-db/job-log.ts";
import { tryLockFile } from "../../jobs/support/files.ts";
import { daysAgo, FAILED, logEntry } from "../support/history.ts";
import { createProject, emptyHome } from "../support/project.ts";
import { startUi } from "./start-ui.ts";

test("it answers only GET, under its own names, and stops cleanly", async () => {
  const project = await createProject();
  const ui = await startUi(project, "--allow-host", "Reports.test");
  const statusFor = (host) =>
    new Promise((resolve) =>
      get(ui.url, { headers: { host } }, (reply) => resolve(reply.resume().statusCode)),
    );

  expect(ui.url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  for (const host of ["localhost:9000", "[::1]:80", "reports.test"]) expect(await statusFor(host)).toBe(200);
  for (const host of ["other.test", "localhost.other.test", "127.0.0.1.test"])
    expect(await statusFor(host)).toBe(403);
  expect((await fetch(ui.url, { method: "POST" })).status).toBe(405);
  expect((await fetch(ui.url)).headers.get("content-security-policy")).toContain("default-src 'none'");
  for (const [path, status] of Object.entries({
    nothing: 404,
    "job?id=9": 404,
    "attempt?id=x": 404,
    "?until=x": 400,
  }))
    expect((await fetch(ui.url + path)).status).toBe(status);

  expect(await project.run(["ui", "--port", new URL(ui.url).port])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("choose another --port"),
  });
  ui.child.kill("SIGTERM");
  expect((await ui.done).code).toBe(0);
});

test("names, messages and SQL stay text on every page", async () => {
  const text = `"'><i>&`;
  const project = await createProject();
  await project.addJob(text, undefined, { description: text });
  const entry = logEntry(text, daysAgo(1), {
    ...FAILED,
    message: text,
    rendered_sql: text,
    error_traceback: text,
  });
  await new JobLog(project.connect()).write(entry);
  const { page } = await startUi(project);
  const asked = encodeURIComponent(text);
  for (const path of [
    "",
    "job?id=1",
    `attempt?id=${entry.attempt_id}`,
    `?name=${asked}&state=${asked}`,
    `?until=${asked}`,
  ]) {
    const markup = await page(path);
    expect(markup).toContain("&#34;&#39;&#62;&#60;i&#62;&#38;");
    expect(markup).not.toContain("<i>");
  }
});

test("of 500 jobs the first page shows those in trouble, and a filter finds the rest", async () => {
  const project = await createProject();
  await project.query(
    "INSERT INTO etl_job (job_type, table_name) SELECT 1, 'job_' || n FROM generate_series(100, 599) n",
  );
  await new JobLog(project.connect()).write(logEntry("job_599", daysAgo(1), FAILED));
  const { page } = await startUi(project);
  const names = async (path) =>
    [...(await page(path)).matchAll(/href="job\?id=\d+">(\w+)/g)].map((match) => match[1]);
  expect((await names("")).slice(0, 2)).toEqual(["job_599", "job_100"]);
  expect(await names("?page=5")).toHaveLength(100);
  expect(await names("?name=JOB_345")).toEqual(["job_345"]);
  expect(await names("?state=failed")).toEqual(["job_599"]);
});

test("on the embedded database a run need not wait, and the page outlasts it", async () => {
  const project = emptyHome({ LOCK_WAIT_SECONDS: "0" }, { inProcess: true });
  project.write("templates/sales.sql", "SELECT 4321 AS n FROM range(4321)");
  await project.succeed(["jobs", "add", "1", "sales"]);
  const holdAsARunDoes = () => tryLockFile(`${project.home}/.daybook/database.lock`);

  let lock = await holdAsARunDoes();
  const { page } = await startUi(project);
  expect(await page()).toContain("as soon as it ends");
  await lock.close();
  expect(await page()).toContain("badge new");

  await project.succeed(["1"]);
  expect(await page()).toContain("4,321 rows");
  lock = await holdAsARunDoes();
  expect(await page()).toMatch(/A run is using the embedded database[^]*4,321 rows/);
  await lock.close();
});
