import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { createProject } from "../support/project.ts";

const DAY = ["1", "2025-01-15"];

async function oldProject(env = {}) {
  const project = await createProject({ inProcess: true, migrated: false, env });
  await project.query(readFileSync(new URL("old-database.sql", import.meta.url), "utf8"));
  project.write("sql/sales.sql", "SELECT 1 AS n");
  return project;
}

describe("an existing job database", () => {
  it("keeps its rows and its view, and its jobs take the new options", async () => {
    const project = await oldProject();
    const contents = () =>
      Promise.all(
        ["etl_job ORDER BY id", "etl_job_log", "pg_get_viewdef('view_etl_job')"].map((from) =>
          project.query(`SELECT * FROM ${from}`),
        ),
      );
    const before = await contents();
    expect((await project.succeed(["migrate"])).stdout).toContain("Applied 0001_jobs.sql");
    expect(await contents()).toMatchObject(before);

    await project.query(`UPDATE etl_job SET options = '{"csv": {"header": false}}'`);
    await project.succeed(DAY);
    expect(project.files("mirror")).toEqual(["sales/2025-01-15/_SUCCESS", "sales/2025-01-15/sales.csv"]);
    expect(project.report("sales")).toBe("1\n");
    expect((await project.succeed(["logs"])).stdout).toMatch(
      /sales +2024-12-31 +INFO .*Đã xong\n.*sales +2025-01-15 +success/,
    );
  });

  it("logs long text, a NUL and a run without jobs into narrow, required columns", async () => {
    const project = await oldProject();
    project.write("sql/sales.sql", "SELECT error('a' || chr(0) || repeat('😀', 500))");
    expect((await project.run(DAY)).code).toBe(1);
    await project.succeed(["5", "2025-01-15"]);
    expect((await project.log()).slice(1)).toMatchObject([
      { status: "failed", job_type: "1", message: expect.stringMatching(/Error: a.*😀.?…$/u) },
      { status: "empty", table_name: "" },
    ]);
  });

  it("lets a job be added, and enabled again after its view has hidden it", async () => {
    const project = await oldProject();
    await project.succeed(["jobs", "add", "week", "weekly", "sql/sales.sql"]);
    await project.succeed(["jobs", "disable", "weekly"]);
    await project.succeed(["jobs", "enable", "weekly"]);
    await project.succeed(["2", "2025-01-15"]);
    expect(project.report("weekly")).toBe("n\n1\n");
  });

  it("exports every team's jobs, and applies, sets and removes in the table's own spellings", async () => {
    const project = await oldProject();
    await project.succeed(["migrate"]);
    const rows = () => project.query("SELECT to_jsonb(j) AS row FROM etl_job j ORDER BY id");
    const before = await rows();
    const { stdout } = await project.succeed(["jobs", "export"]);
    expect(stdout).toContain("team: marketing");
    project.write("jobs.yaml", stdout);
    await project.succeed(["jobs", "apply", "jobs.yaml", "--prune"]);
    expect(await rows()).toEqual(before);

    // The other team's template is not in this project.
    await project.succeed(["jobs", "set", "not_ours", "job_type=month", "options.format=parquet"]);
    expect((await rows())[1].row).toMatchObject({
      job_type: "3",
      team: "marketing",
      options: { format: "parquet" },
    });
    expect((await project.succeed(["jobs", "show", "not_ours"])).stdout).toContain(
      "view_etl_job leaves this job out",
    );
    expect(await project.run(["jobs", "set", "sales", `team=${"x".repeat(21)}`])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("team does not fit its column: value too long"),
    });
    await project.succeed(["jobs", "remove", "not_ours", "--yes"]);
    expect(await rows()).toEqual([before[0]]);
  });

  it.each([
    ["char(1)", "'Y'", "N"],
    ["smallint", "1", 0],
  ])("sets is_active in a %s column", async (type, yes, no) => {
    const project = await createProject({ inProcess: true, migrated: false });
    await project.query(`CREATE TABLE etl_job (id serial, job_type text, table_name text, sql_path text, is_active ${type});
      INSERT INTO etl_job VALUES (DEFAULT, 'day', 'sales', 'sales.sql', ${yes})`);
    await project.succeed(["jobs", "set", "sales", "is_active=false", "job_type=1"]);
    expect(await project.query("SELECT job_type, is_active FROM etl_job")).toEqual([
      { job_type: "day", is_active: no },
    ]);
  });

  it("runs an old deployment's Spark template to Spark's file and log row", async () => {
    const project = await oldProject({ COMPAT: "spark" });
    project.write(
      "sql/sales.sql",
      `SELECT '{{ quarter_utc_7 }}' q, split("A - B", '\\\\s*-\\\\s*')[1] b, 1 / 0 n, 1e7 d`,
    );
    await project.succeed(DAY);
    expect(project.report("sales", "20250115")).toBe("Q1 2025|B||1.0E7\n");
    expect((await project.log())[1].operation_type).toBe("INSERT");
  });
});
