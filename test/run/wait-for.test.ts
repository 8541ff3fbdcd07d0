import { mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { plainDuckdb } from "../support/plain-duckdb.ts";
import { eventually } from "../support/processes.ts";
import { createProject } from "../support/project.ts";

const FACT = "files.gold.fact";

async function waitingProject() {
  const project = await createProject({
    inProcess: true,
    env: { CATALOG_FILES_TYPE: "parquet", CATALOG_FILES_WAREHOUSE: "files" },
  });
  const folder = join(project.home, "files/gold/fact");
  mkdirSync(folder, { recursive: true });
  let count = 0;
  const arrive = async (columns) => {
    await plainDuckdb(`COPY (SELECT ${columns}) TO '${folder}/new' (FORMAT parquet)`);
    renameSync(`${folder}/new`, `${folder}/${count++}.parquet`);
  };
  return { ...project, arrive };
}

it("lets the other jobs go on, holds a waiting job's children, and then reads the new rows", async () => {
  const project = await waitingProject();
  await project.arrive("TIMESTAMP '2025-01-15 16:59:59' AS ts");
  const count = `SELECT count(*) AS n FROM ${FACT}`;
  await project.addJob("early", count);
  await project.addJob("waits", count, { options: { wait_for: { table: FACT } } });
  await project.addJob("child", "SELECT 1 AS n", { depends_on: ["waits"] });
  await project.addJob("other", count);

  const { done } = project.start(["1", "2025-01-15"]);
  await eventually(async () => (await project.log()).length === 2);
  await project.arrive("TIMESTAMP '2025-01-15 17:00:00' AS ts");
  expect(await done).toMatchObject({ code: 0, stderr: expect.stringContaining(`waiting for ${FACT}`) });
  expect((await project.log()).map((row) => row.table_name)).toEqual(["early", "other", "waits", "child"]);
  expect(["early", "other", "waits"].map((name) => project.report(name))).toEqual([
    "n\n1\n",
    "n\n1\n",
    "n\n2\n",
  ]);
});

it.each([
  [
    "hours",
    "'2025' AS year, '01' AS month, '15' AS day, '16' AS hour",
    "'2025' AS year, '01' AS month, '15' AS day, '17' AS hour",
  ],
  ["days", "2024 AS year, 12 AS month, 31 AS day", "2025 AS year, 2 AS month, 1 AS day"],
  ["a date", "DATE '2025-01-15' AS d", "DATE '2025-01-16' AS d"],
  ["a day's number", "20250115 AS d", "20250116 AS d", "d"],
  ["text", "'2025-01-15T16:00:00' AS d", "'2025-01-15T17:00:00' AS d", "d"],
  [
    "the time that the report filters by",
    "TIMESTAMP '2025-01-15' AS ts, now() AS loaded",
    "TIMESTAMP '2025-01-16' AS ts, now() AS loaded",
  ],
])("times out on a table of %s until it reaches the period's end", async (_, before, after, column) => {
  const project = await waitingProject();
  await project.arrive(before);
  const where = before.includes("AS ts") ? "WHERE ts < '{{ end_utc }}'" : "";
  await project.addJob("sales", `FROM ${FACT} ${where}`, {
    options: { wait_for: { table: FACT, column, timeout_minutes: 0 } },
  });
  await project.addJob("child", "SELECT 1 AS n", { depends_on: ["sales"] });
  await project.succeed(["check"]);
  expect((await project.run(["1", "2025-01-15"])).code).toBe(1);
  expect(await project.log()).toMatchObject([
    { status: "failed", operation_type: "CHECK_DATA", error_code: "NOT_READY" },
    { status: "skipped" },
  ]);
  expect(await project.stored()).toEqual([]);
  await project.arrive(after);
  await project.succeed(["1", "2025-01-15"]);
});

it("waits for a template to give a row, and stops waiting on SIGTERM", async () => {
  const project = await waitingProject();
  project.write("templates/ready.sql", "FROM glob('done/{{ date_str }}')");
  await project.addJob("sales", "SELECT 1 AS n", { options: { wait_for: { sql_path: "ready.sql" } } });
  const { child, output, done } = project.start(["1", "2025-01-15"]);
  await eventually(() => output.stderr.includes("waiting for ready.sql to give a row"));
  child.kill("SIGTERM");
  expect((await done).code).toBe(3);
  project.write("done/2025-01-15", "");
  await project.succeed(["1", "2025-01-15"]);
});

it.each([
  [{}, 'needs either "table" or "sql_path"'],
  [{ table: "fact" }, "must be a full name"],
  [{ table: "files.gold.fcat" }, 'did you mean "gold.fact"'],
  [{ table: FACT }, "name it in options.wait_for.column"],
  [{ sql_path: "absent.sql" }, "absent.sql"],
])("does not wait for %j, which can never come", async (wait_for, message) => {
  const project = await waitingProject();
  await project.arrive("1 AS n");
  await project.addJob("sales", "SELECT 1 AS n", { options: { wait_for } });
  expect(await project.run(["check"])).toMatchObject({ code: 1, stdout: expect.stringContaining(message) });
  expect(await project.run(["1", "2025-01-15"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  });
});
