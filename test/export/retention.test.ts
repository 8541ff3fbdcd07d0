import { expect, it } from "vitest";
import { addDays, todayIn } from "../../jobs/calendar/dates.ts";
import { createProject } from "../support/project.ts";

const TODAY = todayIn("UTC+7", new Date());
const BUCKET = ".daybook/bucket/exports";

async function projectWith(columns, env) {
  const project = await createProject({ inProcess: true, env });
  await project.addJob("r", "SELECT 1 AS n", columns);
  const dates = async () => [...new Set((await project.stored()).map((key) => key.split("/")[1]))];
  return { ...project, dates, marker: (date) => JSON.parse(project.read(`mirror/r/${date}/_SUCCESS`)) };
}

it("marks a period that is under way, and keeps the last finished one", async () => {
  const project = await projectWith({ job_type: 3 });
  await project.succeed(["backfill", "3", "--from", "2024-01-01", "--to", "2024-02-29"]);
  expect((await project.succeed(["3", TODAY])).stderr).toMatch(/WARN .*has not ended/s);
  expect(await project.dates()).toEqual(["2024-02-29", TODAY]);
  expect([project.marker("2024-02-29").complete, project.marker(TODAY).complete]).toEqual([true, false]);
});

it("prunes nothing for a period that has not begun", async () => {
  const project = await projectWith({ job_type: 3 });
  await project.succeed(["backfill", "3", "--from", "2024-01-01", "--to", "2024-02-29"]);
  expect((await project.succeed(["3", "2262-12-19"])).stderr).toMatch(/WARN .*has not begun/s);
  expect(await project.dates()).toEqual(["2024-01-31", "2024-02-29", "2262-12-19"]);
});

it("keeps the last finished periods, each once, and counts no unfinished one", async () => {
  const project = await projectWith(
    { job_type: 3, options: { keep_last: 3 } },
    { LOCAL_RETENTION_DAYS: "3" },
  );
  for (const date of ["2024-01-31", "2024-02-29", "2024-03-10", "2024-03-31", "2024-04-20"])
    await project.succeed(["3", date], { RETENTION_DAYS: "0", LOCAL_RETENTION_DAYS: "0" });
  for (const root of [BUCKET, "mirror"])
    project.write(
      `${root}/r/2024-04-20/_SUCCESS`,
      JSON.stringify({ ...project.marker("2024-04-20"), complete: false }),
    );
  await project.succeed(["3", "2024-05-31"]);
  expect(await project.dates()).toEqual(["2024-02-29", "2024-03-31", "2024-05-31"]);
  expect(project.files("mirror")).toEqual(await project.stored());
});

it("leaves people's own files in the mirror through a rerun, a change of format and a prune", async () => {
  const project = await projectWith({}, { LOCAL_RETENTION_DAYS: "1" });
  const own = ["part-time.csv", "r.jsonl", "r.xlsx", "work/notes.txt"].map((name) => `r/2025-01-15/${name}`);
  await project.succeed(["1", "2025-01-15"]);
  for (const path of [...own, "r/2025-01-15/part-00000-a.csv", "r/2025-01-15/.part-00000-a.csv.crc"])
    project.write(`mirror/${path}`, "x");
  await project.query(`UPDATE etl_job SET options = '{"format": "parquet"}'`);
  await project.succeed(["1", "2025-01-15"]);
  expect(project.files("mirror")).toEqual([...own, "r/2025-01-15/_SUCCESS", "r/2025-01-15/r.parquet"].sort());
  await project.succeed(["verify"]);
  for (const date of ["2025-01-16", "2025-01-17"]) await project.succeed(["1", date]);
  expect(project.files("mirror").filter((path) => path.includes("01-15"))).toEqual(own);
});

it("says beforehand that an earlier runner's folders will go, and warns when they do", async () => {
  const project = await projectWith();
  for (let back = 1; back <= 29; back++) {
    const folder = `${BUCKET}/r/${addDays("2025-01-15", -back).replaceAll("-", "")}`;
    for (const name of ["r.csv", "_SUCCESS"]) project.write(`${folder}/${name}`, "");
  }
  const finding =
    "27 date folder(s) that Daybook did not write (20241217 to 20250112) from the store; to keep more, raise RETENTION_DAYS";
  for (const args of [
    ["check", "1", "2025-01-15"],
    ["1", "2025-01-15", "--dry-run"],
  ])
    expect((await project.succeed(args)).stdout).toContain(`will delete ${finding}`);
  expect(await project.dates()).toHaveLength(29);
  await project.succeed(["1", "2025-01-15"]);
  expect(await project.log()).toMatchObject([
    { error_level: "WARNING", message: expect.stringContaining(`pruned ${finding}`) },
  ]);
});

it("names the file that stands when a rerun gives no rows", async () => {
  const project = await projectWith();
  await project.succeed(["1", "2025-01-15"]);
  project.write("templates/r.sql", "SELECT 1 AS n WHERE false");
  await project.succeed(["1", "2025-01-15"]);
  expect((await project.log())[1].message).toContain(`${BUCKET}/r/2025-01-15/r.csv`);
});
