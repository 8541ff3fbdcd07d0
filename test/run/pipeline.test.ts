import { setTimeout as sleep } from "node:timers/promises";
import { expect, inject, it } from "vitest";
import { plainDuckdb } from "../support/plain-duckdb.ts";
import { eventually } from "../support/processes.ts";
import { createProject } from "../support/project.ts";
import { startProxy } from "../support/proxy.ts";

const DAY = ["1", "2025-01-15"];

/** A project whose store holds back the marker of the job `first` until `release`. */
async function withSlowFirstJob(options = {}, env = {}) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const intercept = async ({ method, url }, response) =>
    method === "PUT" &&
    /first.*_SUCCESS/.test(url) &&
    (await released) === "refuse" &&
    !!response.writeHead(403).end();
  const { url, requests } = await startProxy(inject("s3").port, { intercept });

  const project = await createProject({ s3: true, env });
  await project.addJob("first", "SELECT 1 AS n", { options });
  const saw = (pattern) => requests.some((request) => pattern.test(request));
  const start = async () => {
    const run = project.start(DAY, { MINIO_ENDPOINT: url });
    await eventually(() => saw(/^PUT .*first.*_SUCCESS/));
    return run;
  };
  const statuses = async () =>
    (await project.log()).map(({ table_name, status }) => `${table_name} ${status}`);
  return { project, saw, start, release, statuses };
}

it("queries the next report while one is published, and still publishes and logs in order", async () => {
  const { project, saw, start, release, statuses } = await withSlowFirstJob();
  await project.addJob("second", "SELECT 2 AS n");
  await project.addJob("third", "SELECT 3 AS n");
  const run = await start();
  await eventually(() => saw(/^PUT .*second.csv.*partNumber/));
  await sleep(300);
  expect([saw(/^POST .*second.csv\?uploadId/), saw(/third/), await statuses()]).toEqual([false, false, []]);

  release();
  expect((await run.done).code).toBe(0);
  expect(await statuses()).toEqual(["first success", "second success", "third success"]);
});

it("goes on after a failure to publish, and skips only what depends on it", async () => {
  const { project, saw, start, release, statuses } = await withSlowFirstJob();
  await project.addJob("second", "SELECT 2 AS n");
  await project.addJob("child", "SELECT 3 AS n", { depends_on: ["first"] });
  const run = await start();
  await eventually(() => saw(/^PUT .*second.csv.*partNumber/));
  release("refuse");
  expect((await run.done).code).toBe(1);
  expect(await statuses()).toEqual(["first failed", "second success", "child skipped"]);
});

it("finishes the report that is being published when told to stop, and publishes no other", async () => {
  const { project, saw, start, release, statuses } = await withSlowFirstJob();
  await project.addJob("second", "SELECT 2 AS n");
  const run = await start();
  await eventually(() => saw(/^PUT .*second.csv.*partNumber/));
  run.child.kill("SIGTERM");
  await sleep(300);
  release();
  await run.done;
  expect(await statuses()).toEqual(["first success", "second interrupted"]);
  expect(await project.stored()).toEqual(["first/2025-01-15/_SUCCESS", "first/2025-01-15/first.csv"]);
});

const FILE = "mirror/first/2025-01-15/first.csv";

const SAME_ROWS = [{ type: "sql", sql: `FROM result EXCEPT FROM '${FILE}'` }];

it.each([
  ["by its path", `FROM '${FILE}'`],
  ["by a quoted name", `FROM "${FILE}"`],
  ["by a path put together in SQL", `FROM read_csv('mirror/' || 'first/*/first.csv')`],
  ["through a parquet catalog", "FROM files.mirror.first", { first: { format: "parquet" } }],
  ["through a view in a DuckDB file", "FROM old.main.first"],
  ["through a dimension table that is such a view", "FROM firsts"],
  ["in a check", "SELECT 1 AS n", { second: { checks: SAME_ROWS } }],
])(
  "lets a report read the one before it %s, with no depends_on",
  async (_, sql, { first, second = {} } = {}) => {
    const { project, start, release } = await withSlowFirstJob(first, {
      CATALOG_FILES_TYPE: "parquet",
      CATALOG_FILES_WAREHOUSE: ".",
      CATALOG_OLD_TYPE: "duckdb",
      CATALOG_OLD_URI: "old.duckdb",
    });
    project.write(FILE, "n\n0\n");
    project.write("sql/dim/dim_tables_config.txt", "old.main.first|firsts");
    await plainDuckdb(`CREATE VIEW first AS FROM '${project.home}/${FILE}'`, `${project.home}/old.duckdb`);
    await project.addJob("second", sql, { options: second });
    const run = await start();
    await sleep(300);
    release();
    expect([(await run.done).code, project.report("second")]).toEqual([0, "n\n1\n"]);
  },
);
