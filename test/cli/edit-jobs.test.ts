import { describe, expect, it } from "vitest";
import { createProject } from "../support/project.ts";

async function twoJobs(env = {}) {
  const project = await createProject({ inProcess: true, env });
  await project.addJob("parent", "SELECT 1 AS n");
  await project.addJob("child", "SELECT 1 AS a, NULL AS b", { depends_on: ["parent"] });
  const rows = async () =>
    (await project.query("SELECT to_jsonb(j) AS row FROM etl_job j ORDER BY id")).map(({ row }) => row);
  return { ...project, rows, jobs: (...args) => project.succeed(["jobs", ...args]) };
}

describe("jobs set", () => {
  it("changes options and columns, and the next run follows", async () => {
    const project = await twoJobs();
    const { stdout } = await project.jobs(
      "set",
      "child",
      "options.csv.delimiter=;",
      "options.csv.null_text=0",
      "description=a=b",
    );
    expect(stdout).toContain('options.csv.delimiter: (none) -> ";"');
    await project.succeed(["day", "2025-01-15"]);
    expect(project.report("child")).toBe("a;b\n1;0\n");

    await project.jobs(
      "set",
      "child",
      "options.csv.delimiter=",
      "options.csv.null_text=",
      "options.format=parquet",
      "depends_on=",
    );
    const [, child] = await project.rows();
    expect([child.options, child.depends_on, child.description]).toEqual([
      { format: "parquet" },
      null,
      "a=b",
    ]);
  });

  it("keeps what was typed exact, and reaches into lists", async () => {
    const project = await twoJobs();
    const vars = ["code=007", "n=7", "id=12345678901234567890", "no=no", "yes=true", 'text="7"'];
    await project.jobs("set", "child", ...vars.map((each) => `options.vars.${each}`));
    await project.jobs(
      "set",
      "child",
      'options.checks=[{"type": "row_count", "min": 1}]',
      "options.checks.0.max=5",
    );
    expect((await project.rows())[1].options).toEqual({
      vars: { code: "007", n: 7, id: "12345678901234567890", no: "no", yes: true, text: "7" },
      checks: [{ type: "row_count", min: 1, max: 5 }],
    });
  });
});

it("refuses a wrong edit when it is entered, and changes nothing", async () => {
  const project = await twoJobs();
  const before = await project.rows();
  for (const [command, message] of [
    ["set child options.formt=csv", /did you mean "format"/],
    ["set child options.format=parquet options.csv.header=false", /options.csv has no effect/],
    ["set child options.checks.3.min=1", /options.checks must be a list/],
    ["set child options.retention_dayz=", /did you mean "retention_days"/],
    ["set child options.csv.delimitr=", /did you mean "delimiter"/],
    ["set child is_active=", /child: is_active cannot be left empty/],
    ["set child format=csv", /no column "format".*options.format/],
    ["set child description", /is not key=value/],
    ["set child id=9", /filled in by the database/],
    ["set child job_type=7", /not a job type/],
    ["set child is_active=maybe", /true or false/],
    ["set child kind=lode", /did you mean "load"/],
    ["set child sql_path=gone.sql", /not found/],
    ["set child table_name=../up", /cannot be a folder's name/],
    ["set child table_name=parent depends_on=", /would share its folder/],
    ["set child depends_on=parnt", /no job; did you mean "parent"/],
    ["set child depends_on=child", /cycle, child -> child/],
    ["set parent depends_on=child", /cycle, parent -> child -> parent/],
    ["set parent table_name=other", /child: depends_on names "parent", which would be gone/],
    ["remove parent --yes", /child: depends_on names "parent", which would be gone/],
    ["remove child", /add --yes/],
    ["add day third child.sql --depends-on nobody", /"nobody", which is no job/],
    ["add day third child.sql --depends-on third", /cycle/],
  ]) {
    const result = await project.run(["jobs", ...command.split(" ")]);
    expect(result, command).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  }
  expect(await project.rows()).toEqual(before);
});

it("lets broken rows be mended a step at a time, or removed, while others are edited", async () => {
  const project = await twoJobs();
  await project.addJob("broken", undefined, { options: { formt: 1, on_empty: "x" }, depends_on: ["gone"] });
  await project.addJob("a", "SELECT 1", { depends_on: ["b"] });
  await project.addJob("b", "SELECT 1", { depends_on: ["a"], kind: "nonsense" });

  await project.jobs("set", "parent", "description=fine");
  expect((await project.jobs("set", "broken", "options.formt=")).stderr).toMatch(
    /as before: options.on_empty/,
  );
  expect((await project.jobs("show", "broken")).stdout).toMatch(
    /Problems\n.*on_empty.*\n.*not found.*\n.*"gone"/,
  );
  await project.jobs("set", "a", "depends_on=");
  await project.jobs("remove", "b", "broken", "--yes");
  expect((await project.rows()).map(({ table_name }) => table_name)).toEqual(["parent", "child", "a"]);
});

it("warns when a parent is switched off, and keeps the log and files of removed jobs", async () => {
  const project = await twoJobs();
  await project.succeed(["day", "2025-01-15"]);
  for (const args of [
    ["set", "parent", "is_active=no"],
    ["disable", "parent"],
  ])
    expect((await project.jobs(...args)).stderr).toContain(
      'child: depends_on names "parent", which is disabled',
    );
  await project.jobs("remove", "parent", "child", "--yes");
  expect([await project.rows(), (await project.log()).length, project.report("parent")]).toEqual([
    [],
    2,
    "n\n1\n",
  ]);
});

it("shows a job's defaults, what it reads and where it writes, and no secret", async () => {
  const project = await twoJobs({ RETENTION_DAYS: "9", OPEN_METEO_API_KEY: "hunter2hunter2" });
  const vars = { a: "hunter2hunter2", url: "postgres://me:s3cret@db/x", password: "opensesame" };
  await project.addJob("sales", "SELECT * FROM lake.gold.trips, read_csv('rates.csv')", {
    job_type: 3,
    options: { vars },
  });
  const { stdout } = await project.jobs("show", "sales", "2025-01");
  expect(stdout).toMatch(/options.retention_days +9 +\(default\)/);
  const json = (await project.jobs("show", "sales", "2025-01", "--json")).stdout;
  expect(stdout + json).not.toMatch(/hunter2|s3cret|opensesame/);
  expect(JSON.parse(json)).toMatchObject({
    row: { table_name: "sales" },
    defaults: { format: "csv", "csv.delimiter": "|", on_empty: "skip", file_name: "{table}" },
    reads: ["lake.gold.trips", "rates.csv"],
    writes: [".daybook/bucket/exports", "mirror"].map(
      (root) => `${project.home}/${root}/sales/2025-01-31/sales.csv`,
    ),
    problems: [],
  });

  await project.addJob("trips", "SELECT 1", { kind: "load", schema_name: "gold" });
  expect(JSON.parse((await project.jobs("show", "gold.trips", "--json")).stdout)).toMatchObject({
    defaults: { strategy: "merge", catalog: "lake", lookback_hours: 48 },
    writes: ["lake.gold.trips"],
  });
});

it("shows a null option as a value, and warns when there is nothing to remove", async () => {
  const project = await twoJobs();
  const set = (change) => project.jobs("set", "child", change);
  expect((await set("options.vars.b=null")).stdout).toBe(
    "Changed job 2, child:\n  options.vars.b: (none) -> null\n",
  );
  expect((await project.jobs("show", "child")).stdout).toMatch(/options.vars.b +null/);
  expect((await set("options.vars.bb=")).stderr).toContain('options.vars.bb is not set; did you mean "b"');
  expect((await set("options.format=")).stdout).toContain("like that already");
  expect((await set("options.vars.b=")).stdout).toContain("options.vars.b: null -> (none)");
  expect((await set("options.vars.c={}")).stdout).toContain("options.vars.c: (none) -> {}");
});

it("asks which is meant when a word is one job's id and another's name", async () => {
  const project = await twoJobs();
  await project.addJob("2", "SELECT 'named' AS n");
  const before = await project.rows();
  for (const command of [
    "jobs remove 2 --yes",
    "jobs set 2 description=x",
    "jobs disable 2",
    "jobs show 2",
    "render 2",
    "preview 2",
  ])
    expect(await project.run(command.split(" ")), command).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("write id:2 or name:2"),
    });
  expect(await project.rows()).toEqual(before);
  expect((await project.succeed(["render", "name:2"])).stdout).toContain("named");
  expect((await project.jobs("remove", "id:2", "--yes")).stdout).toBe("Removed job 2, child.\n");
});
