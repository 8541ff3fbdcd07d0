import { describe, expect, it } from "vitest";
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

describe("with no depends_on", () => {
  async function lakeProject(loads) {
    const project = await createProject({ inProcess: true });
    for (const [name, sql, columns] of loads)
      await project.addJob(name, sql, { kind: "load", schema_name: "s", ...columns });
    const outcomes = async (args = ["1", "2025-01-15"]) => {
      await project.query("TRUNCATE etl_job_log");
      await project.run(args);
      return (await project.log()).map(({ table_name, status }) => `${table_name} ${status}`);
    };
    return { ...project, outcomes };
  }

  it("runs a job after those whose tables it reads, however it names them, and blocks it when they fail", async () => {
    const project = await lakeProject([
      ["gold", "FROM lake.s.silver"],
      ["silver", "FROM lake.s.bronze", { kind: "view" }],
      ["bronze", "SELECT 1 AS n"],
    ]);
    project.write("sql/dim/dim_tables_config.txt", "lake.s.gold|dim");
    await project.addJob("full", "FROM LAKE.s.Gold");
    await project.addJob("short", "FROM dim");
    await project.addJob("used", "USE lake.s; FROM gold");
    await project.addJob("apart", "WITH gold AS (SELECT 'lake.s.gold' AS n) FROM gold");
    const names = ["bronze", "silver", "gold", "full", "short", "used", "apart"];
    expect(await project.outcomes()).toEqual(names.map((name) => `${name} success`));

    project.write("templates/bronze.sql", "SELECT nope");
    expect(await project.outcomes()).toEqual([
      "bronze failed",
      ...names.slice(1, -1).map((name) => `${name} skipped`),
      "apart success",
    ]);
    expect((await project.log())[3].message).toBe(
      "skipped, because s.gold, whose table it reads, did not succeed",
    );
    expect(await project.outcomes(["1", "2025-01-15", "--only", "full"])).toEqual(["full success"]);
    expect(await project.outcomes(["load", "gold"])).toEqual(["gold skipped"]);
  });

  it("keeps the order of a ring and of a load that reads itself, and blocks neither", async () => {
    const project = await lakeProject([
      ["after", "SELECT 1 AS n"],
      ["hen", "SELECT 1 AS n"],
      ["egg", "SELECT 1 AS n"],
    ]);
    await project.succeed(["load"]);
    project.write("templates/after.sql", "SELECT max(n) + 10 AS n FROM lake.s.egg");
    project.write("templates/hen.sql", "SELECT nope FROM lake.s.egg");
    project.write("templates/egg.sql", "SELECT max(hen.n + egg.n) AS n FROM lake.s.hen, lake.s.egg");
    expect(await project.outcomes()).toEqual(["hen failed", "egg success", "after success"]);
  });
});
