import { expect, it } from "vitest";
import { createProject } from "../support/project.ts";

/** Every file of the project with its bytes, and the rows of the tables that a run writes. */
async function everything(project) {
  const tables = [
    "etl_job_log",
    "etl_job_attempt",
    "etl_view",
    "etl_load_state",
    "etl_publication",
    "etl_table_change",
  ];
  const files = project.files(".").filter((path) => !path.startsWith(".daybook/staging"));
  const rows = [];
  for (const table of tables) rows.push(await project.query(`SELECT * FROM ${table}`));
  return [files.map((path) => [path, project.read(path, "base64")]), rows];
}

it("prints the first rows and each check's verdict, and exits 1 if a run would fail", async () => {
  const project = await createProject({ inProcess: true });
  const checks = [
    { type: "unique", columns: "n" },
    { type: "row_count", max: 10, severity: "warning" },
    { type: "range", column: "n", max: 97, name: "small" },
  ];
  await project.addJob(
    "sales",
    "SELECT range AS n, '{{ date_str }}' AS day FROM range(100) ORDER BY n DESC",
    { job_type: 3, options: { checks } },
  );
  await project.addJob("split", "SELECT 1 AS region", { options: { split_by: "regoin" } });
  await project.addJob("none", "SELECT 1 AS n WHERE false", {
    options: { on_empty: "fail" },
    is_active: false,
  });
  const before = await everything(project);

  const { code, stdout } = await project.run(["preview", "sales", "2025-01", "--limit", "2"]);
  expect(code).toBe(1);
  expect(stdout.split("\n")).toEqual([
    " n  day",
    "99  2025-01-31",
    "98  2025-01-31",
    "",
    "The first 2 of 100 row(s) of sales for the month 2025-01-01 to 2025-01-31. Nothing was written.",
    "ok    check unique",
    "warn  check row_count: 100 row(s), more than 10",
    expect.stringMatching(/^FAIL {2}check small: 2 /),
    "",
  ]);
  expect(await project.run(["preview", "split"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("regoin"),
  });
  expect(await project.run(["preview", "none"])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("FAIL  check on_empty"),
  });
  expect(await everything(project)).toEqual(before);
});

it("fills the job's own tables, and leaves out each statement that would write elsewhere", async () => {
  const project = await createProject({ inProcess: true });
  await project.succeed([
    "query",
    "ATTACH 'old.db' AS old; CREATE TABLE old.t AS SELECT 40 AS n; DETACH old; SELECT 1",
  ]);
  project.write("more.csv", "n\n100\n");
  const writing = [
    "INSERT INTO old.t VALUES (1000)",
    "CREATE TABLE old.u AS SELECT 1",
    "ATTACH 'new.db' AS fresh",
    "CREATE TABLE fresh.t AS SELECT 1",
    "COPY (SELECT 1 FROM own) TO 'a.csv'",
    "COPY own TO 'b.csv'",
    "EXPLAIN ANALYZE COPY own TO 'c.csv'",
    "EXPORT DATABASE 'dump'",
    "SET log_query_path = 'queries.log'",
  ];
  const harmless =
    "CREATE TEMP TABLE own (n int); INSERT INTO own FROM old.t; UPDATE own SET n = n + 2; COPY own FROM 'more.csv'";
  await project.addJob(
    "sales",
    [`ATTACH 'old.db' (READ_WRITE); ${harmless}`, ...writing, "SELECT sum(n) AS total FROM own"].join(";\n"),
  );
  const before = await everything(project);

  const { stdout, stderr } = await project.succeed(["preview", "sales"]);
  expect(stdout).toMatch(/^total\n +142\n/);
  expect(stderr.match(/(?<=at line )\d+/g)).toEqual(writing.map((_, index) => String(index + 2)));
  expect(await everything(project)).toEqual(before);
});

it("previews a load as its checks see it, and a view, creating neither", async () => {
  const project = await createProject({ inProcess: true });
  const versions = "SELECT * FROM (VALUES (1, 1), (1, 2)) t(id, version)";
  const load = (options) => ({
    kind: "load",
    schema_name: "gold",
    options: { strategy: "upsert", keys: "id", ...options },
  });
  await project.addJob(
    "latest",
    versions,
    load({ latest_by: "version", checks: [{ type: "unique", columns: "id" }] }),
  );
  await project.addJob("report", "FROM lake.gold.latest", { depends_on: ["latest"] });
  await project.addJob("twice", versions, load());
  await project.addJob("shown", versions, {
    kind: "view",
    schema_name: "gold",
    options: { checks: [{ type: "row_count", min: 2 }] },
  });
  const before = await everything(project);

  expect((await project.succeed(["preview", "gold.latest"])).stdout).toMatch(
    /^id +version\n +1 +2\n\n1 row.*\nok +check unique\n$/,
  );
  expect(await project.run(["preview", "twice"])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/FAIL .*occur more than once/),
  });
  expect((await project.run(["preview", "report"])).stderr).toContain("daybook load gold.latest");
  expect((await project.succeed(["preview", "shown"])).stdout).toMatch(
    /2 row\(s\) of gold.shown.*\nok +check row_count/,
  );
  expect(await everything(project)).toEqual(before);
});

it("says that its timestamps are UTC when the file's are not", async () => {
  const project = await createProject({ inProcess: true });
  const options = { time_zone: "Asia/Ho_Chi_Minh" };
  await project.addJob("times", "SELECT TIMESTAMP '2025-01-15 03:00:00' AS seen", { options });
  expect((await project.succeed(["preview", "times"])).stdout).toMatch(
    /03:00:00[^]*Timestamps above are UTC.*the file has them in Asia\/Ho_Chi_Minh/,
  );
});
