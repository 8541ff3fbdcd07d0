import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { loadSettings } from "../../jobs/project/open-project.ts";
import { createProject, temporaryFolder } from "../support/project.ts";

const DAY = ["1", "2025-01-15"];
const DONE = { MIRROR_MARKER: "_DONE" };

async function projectWith(options = {}, more = {}) {
  const project = await createProject({ inProcess: true, ...more });
  await project.addJob("r", "SELECT 1 AS n", { options });
  return project;
}

it.each([[{}], [{ split_by: "n" }]])(
  "writes an empty marker in the mirror alone, which verify misses %j",
  async (options) => {
    const project = await projectWith(options);
    await project.succeed(DAY, DONE);
    await project.succeed(DAY, DONE);
    expect(project.files("mirror/r/2025-01-15")).toEqual([
      "_DONE",
      "_SUCCESS",
      options.split_by ? "r_1.csv" : "r.csv",
    ]);
    expect(project.read("mirror/r/2025-01-15/_DONE")).toBe("");
    expect((await project.stored()).join()).not.toContain("_DONE");
    await project.succeed(["verify"], DONE);

    rmSync(join(project.home, "mirror/r/2025-01-15/_DONE"));
    expect(await project.run(["verify"], DONE)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("mirror: no _DONE"),
    });
    await project.succeed([...DAY, "--restate"], DONE);
    await project.succeed(["verify"], DONE);
    expect(JSON.parse(project.read("mirror/r/2025-01-15/_SUCCESS")).edition).toBe(1);
  },
);

it("leaves no marker of an earlier name beside a new file, and keeps the old one when a run fails", async () => {
  const project = await projectWith();
  await project.succeed(DAY, DONE);
  await project.succeed(DAY, { MIRROR_MARKER: "ready.flag" });
  project.write("templates/r.sql", "SELECT error('no') AS n");
  expect((await project.run(DAY, { MIRROR_MARKER: "ready.flag" })).code).toBe(1);
  expect(project.files("mirror/r/2025-01-15")).toEqual(["_SUCCESS", "r.csv", "ready.flag"]);
});

it("verifies, compares and prunes an earlier runner's folder that has only that marker", async () => {
  const project = await projectWith({}, { env: DONE });
  project.write("mirror/r/2025-01-14/r.csv", "n\n1\n");
  project.write("mirror/r/2025-01-14/_DONE", "");
  await project.succeed(DAY);
  await project.succeed(["verify"]);
  await project.succeed(["compare", "1", "2025-01-14", "--against", "mirror"]);
  project.write("mirror/r/2025-01-15/notes.txt", "mine");
  await project.succeed(["1", "2025-01-20"], { LOCAL_RETENTION_DAYS: "3" });
  expect(project.files("mirror/r")).toEqual([
    "2025-01-15/notes.txt",
    "2025-01-20/_DONE",
    "2025-01-20/_SUCCESS",
    "2025-01-20/r.csv",
  ]);
});

it("neither empties nor prunes a file with text that has the marker's name", async () => {
  const project = await projectWith({}, { env: { MIRROR_MARKER: "notes" } });
  project.write("mirror/r/2025-01-15/notes", "mine");
  for (const args of [DAY, DAY])
    expect((await project.succeed(args)).stderr).toMatch(/15\/notes is not empty.*MIRROR_MARKER/);
  await project.succeed(["verify"]);
  await project.succeed(DAY, DONE);
  const { stderr } = await project.succeed(["1", "2025-01-20"], { LOCAL_RETENTION_DAYS: "3" });
  expect(stderr).toMatch(/left \S+15\/notes with no data.*MIRROR_MARKER is pruned only if it is empty/);
  expect(project.files("mirror/r/2025-01-15")).toEqual(["notes"]);
  expect(project.read("mirror/r/2025-01-15/notes")).toBe("mine");
});

it.each([[{}], [{ MIRROR_MARKER: "_OK" }]])(
  "warns of another runner's markers that outlive their data %j",
  async (env) => {
    const project = await projectWith({}, { env });
    const left = { "10/_DONE": "", "11/READY": "12 rows", "12/go": "", "13/notes.txt": "mine" };
    for (const [path, text] of Object.entries(left)) {
      project.write(`mirror/r/2025-01-${path}`, text);
      project.write(`mirror/r/2025-01-${path.slice(0, 2)}/r.csv`, "n\n1\n");
    }
    const { stderr } = await project.succeed(["1", "2025-01-20"], { LOCAL_RETENTION_DAYS: "3" });
    expect(stderr).toMatch(
      /left \S+10\/_DONE and 2 more \(_DONE, READY, go\) with no data.*set MIRROR_MARKER=_DONE/,
    );
  },
);

it.each([false, true])("gives the mirror's files their mode whatever the umask, with S3: %s", async (s3) => {
  const project = await projectWith({}, { s3, inProcess: false });
  const umask = process.umask(0o077);
  onTestFinished(() => void process.umask(umask));
  await project.succeed(DAY, { ...DONE, MIRROR_FILE_MODE: "0640" });
  const modeOf = (path) => (statSync(join(project.home, path)).mode & 0o777).toString(8);
  expect(["r.csv", "_SUCCESS", "_DONE"].map((name) => modeOf(`mirror/r/2025-01-15/${name}`))).toEqual([
    "640",
    "640",
    "640",
  ]);
  expect(["mirror", "mirror/r", "mirror/r/2025-01-15"].map(modeOf)).toEqual(["750", "750", "750"]);
  if (!s3) expect(modeOf(".daybook/bucket/exports/r/2025-01-15/r.csv")).toBe("600");
});

it.each([
  ...["a/b", "..", "_success", "_PENDING", "r.csv", "{table}.done"].map((value) => ["MIRROR_MARKER", value]),
  ...["rw-r--r--", "648", "4755", "044", "64"].map((value) => ["MIRROR_FILE_MODE", value]),
])("refuses %s=%s", (name, value) => {
  expect(() => loadSettings({ DAYBOOK_HOME: temporaryFolder(), [name]: value })).toThrow(
    `${name} is "${value}"; it must be`,
  );
});
