import { expect, it } from "vitest";
import { createProject } from "../support/project.ts";

/** The 10th succeeds, the 11th is empty, the 12th fails, the 13th is missed and the 14th succeeds. Then all data arrives. */
async function withGaps() {
  const project = await createProject({ inProcess: true, env: { RETENTION_DAYS: "0" } });
  await project.addJob(
    "sales",
    "SELECT {{ 'nope' if day_utc_7 == '12' else 1 }} AS n WHERE {{ day_utc_7 }} <> 11",
  );
  for (const day of [10, 11, 12, 14]) await project.run(["1", `2025-01-${day}`]);
  project.write("templates/sales.sql", "SELECT 1 AS n");
  return {
    ...project,
    later: async () => (await project.log()).slice(4).map(({ input_date }) => input_date.slice(8)),
  };
}

it("catches up on empty, failed and missed days before a later success, once", async () => {
  const project = await withGaps();
  const { stdout } = await project.succeed(["1", "2025-01-15", "--catch-up"]);
  expect(stdout).toContain("tried again: 1 that had no rows, 1 that had failed");
  await project.succeed(["1", "2025-01-16", "--catch-up"]);
  expect(await project.later()).toEqual(["11", "12", "13", "15", "16"]);
});

it("catches up no further than its limit", async () => {
  const project = await withGaps();
  await project.succeed(["1", "2025-01-15", "--catch-up"], { CATCH_UP_LIMIT: "3" });
  expect(await project.later()).toEqual(["12", "13", "15"]);
});

it("backfills them too, and counts only real successes as such", async () => {
  const project = await withGaps();
  const { stdout } = await project.succeed(["backfill", "1", "--from", "2025-01-10", "--to", "2025-01-14"]);
  expect(stdout).toContain("2 job period(s) had succeeded before");
  expect(await project.later()).toEqual(["11", "12", "13"]);
});

it("does not count a mistyped --only as a failure", async () => {
  const project = await createProject({ inProcess: true, env: { METRICS_FILE: "m.prom" } });
  await project.addJob("sales", "SELECT 1 AS n");
  await project.succeed(["1"]);
  expect((await project.run(["1", "--only", "slaes"])).code).toBe(2);
  expect((await project.run(["load", "slaes"])).code).toBe(2);
  await project.succeed(["status"]);
  expect(project.read("m.prom")).toContain('daybook_run_success{job_type="day"} 1');
});
