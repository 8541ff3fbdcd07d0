import { expect, it } from "vitest";
import { createProject } from "../support/project.ts";

it("runs parents first, skips below a failure, and refuses cycles and unknown parents", async () => {
  const project = await createProject({ inProcess: true });
  const jobs = {
    child: ["parent"],
    parent: [],
    broken: [],
    below: ["broken"],
    further: ["below"],
    hen: ["egg"],
    egg: ["hen"],
    orphan: ["parnet"],
  };
  for (const [name, depends_on] of Object.entries(jobs)) {
    await project.addJob(name, name === "broken" ? "SELECT nope" : "SELECT 1 AS n", { depends_on });
  }
  await project.addJob("resting", undefined, { is_active: false });

  expect((await project.run(["1", "2025-01-15", "--only", "child"])).code).toBe(0);
  await project.query("TRUNCATE etl_job_log");
  expect((await project.run(["1", "2025-01-15"])).code).toBe(1);
  expect((await project.log()).map((row) => [row.table_name, row.status, row.message])).toEqual([
    ["parent", "success", expect.anything()],
    ["child", "success", expect.anything()],
    ["broken", "failed", expect.anything()],
    ["below", "skipped", expect.stringContaining("because broken")],
    ["further", "skipped", expect.stringContaining("because below")],
    ["egg", "failed", expect.stringContaining("cycle, hen -> egg -> hen")],
    ["hen", "failed", expect.stringContaining("cycle, hen -> egg -> hen")],
    ["orphan", "failed", expect.stringContaining('did you mean "parent"')],
  ]);
});

it("does not let a second job of the same name replace the first one's file", async () => {
  const project = await createProject({ inProcess: true });
  await project.addJob("sales", "SELECT 'first' AS n");
  await project.addJob("sales", "SELECT 'second' AS n", { sql_path: "other.sql" });
  const { code, stderr } = await project.run(["1", "2025-01-15"]);
  expect([code, project.report("sales")]).toEqual([1, "n\nfirst\n"]);
  expect(stderr).toContain("job 1 has the same table_name");
});
