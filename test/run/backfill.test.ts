import { describe, expect, it } from "vitest";
import { createProject } from "../support/project.ts";

const outcomes = async (project) =>
  (await project.log()).map((row) => `${row.table_name} ${row.input_date} ${row.status}`);

describe("backfill", () => {
  const WEEKS = ["backfill", "week", "--from", "2025-01-01", "--to", "2025-01-13"];

  it("goes past a failed period, resumes by the log, and prunes nothing", async () => {
    const project = await createProject({ inProcess: true });
    await project.addJob("sales", "SELECT {{ 'oops' if date_str == '2025-01-12' else 1 }} AS n", {
      job_type: 2,
    });
    const first = await project.run(WEEKS);
    expect(first.code).toBe(1);
    expect(first.stderr).toContain("progress: 3 of 3");
    expect(first.stdout).toMatch(/next scheduled run will prune 2025-01-05 to 2025-01-19/);

    project.write("templates/sales.sql", "SELECT 1 AS n");
    expect((await project.succeed(WEEKS)).stdout).toMatch(/2 job period\(s\) had succeeded/);
    await project.succeed(WEEKS);
    expect(await outcomes(project)).toEqual([
      "sales 2025-01-05 success",
      "sales 2025-01-12 failed",
      "sales 2025-01-19 success",
      "sales 2025-01-12 success",
    ]);
    expect(await project.stored()).toHaveLength(6);

    await project.succeed([...WEEKS, "--force"]);
    expect(await project.log()).toHaveLength(7);
  });

  it("runs a period again whose success came before its end", async () => {
    const project = await createProject({ inProcess: true });
    await project.addJob("sales", "SELECT 1 AS n", { job_type: 3 });
    await project.succeed(["3", "2025-01-15"]);
    await project.query("UPDATE etl_job_log SET started_at = '2025-01-16Z'");
    await project.succeed(["backfill", "3", "--from", "2025-01-01", "--to", "2025-01-31"]);
    expect(await outcomes(project)).toEqual(["sales 2025-01-15 success", "sales 2025-01-31 success"]);
  });
});

describe("--catch-up", () => {
  it("fills each job's own gap up to the limit, and keeps what it wrote", async () => {
    const project = await createProject({ inProcess: true, env: { CATCH_UP_LIMIT: "4" } });
    for (const name of ["a", "b", "new"]) await project.addJob(name, "SELECT 1 AS n");
    await project.succeed(["1", "2025-01-08", "--only", "a"]);
    await project.succeed(["1", "2025-01-13", "--only", "b"]);
    const { stdout } = await project.succeed(["1", "2025-01-15", "--catch-up"]);

    const ran = (await outcomes(project)).slice(2).map((row) => row.replace(/2025-01-| success/g, ""));
    expect(ran).toEqual(["a 11", "a 12", "a 13", "a 14", "b 14", "a 15", "b 15", "new 15"]);
    expect(stdout).toContain("daybook backfill 1 --from 2025-01-09 --to 2025-01-10");
    const kept = (await project.stored()).flatMap((key) => /^a\/2025-01-(\d\d)\/a/.exec(key)?.[1] ?? []);
    expect(kept).toEqual(["11", "12", "13", "14", "15"]);
  });
});
