import { expect, it } from "vitest";
import { backfill, FatalError, load, period, run, UsageError } from "../jobs/index.ts";
import { freePort } from "./support/free-port.ts";
import { ENDLESS_QUERY, untilWriting } from "./support/processes.ts";
import { createProject } from "./support/project.ts";

async function setUp() {
  const project = await createProject();
  const lines = [];
  return { project, lines, options: { env: project.env, logTo: { write: (line) => lines.push(line) } } };
}

it("loads, runs and backfills, and returns the log rows", async () => {
  const { project, lines, options } = await setUp();
  await project.addJob("numbers", "SELECT range AS n FROM range(3)", {
    kind: "load",
    schema_name: "gold",
    job_type: 5,
  });
  await project.addJob("total", "SELECT sum(n) AS total FROM lake.gold.numbers");
  await project.addJob("broken", "SELECT nope");

  expect(await load([], options)).toMatchObject({
    ok: true,
    jobs: [{ job_name: "gold.numbers", rows_inserted: 3 }],
  });
  expect(await run("day", "2025-01-15", options)).toMatchObject({
    ok: false,
    jobs: [{ status: "success" }, { status: "failed" }],
  });
  expect(project.report("total")).toBe("total\n3\n");
  const filled = await backfill(1, "2025-01-14", "2025-01-15", { ...options, only: ["total"] });
  expect(filled).toMatchObject({ ok: true, jobs: [{ input_date: "2025-01-14", run_id: filled.runId }] });
  expect(lines.join("")).toContain("broken 2025-01-15 failed at EXECUTE_SQL");
});

it("rejects where the command would exit 2 or 3", async () => {
  const { options } = await setUp();
  await expect(run("day", "2025-02-30", options)).rejects.toThrow(UsageError);
  await expect(run("day", undefined, { ...options, parallel: 0 })).rejects.toThrow(UsageError);
  const env = { ...options.env, PG_PORT: String(await freePort()), NETWORK_RETRIES: "0" };
  await expect(run("day", undefined, { ...options, env })).rejects.toThrow(FatalError);
});

it("stops on its signal, and logs that", async () => {
  const { project, options } = await setUp();
  await project.addJob("endless", ENDLESS_QUERY);
  const controller = new AbortController();
  const running = run("day", undefined, { ...options, signal: controller.signal });
  await untilWriting(project);
  controller.abort(new Error("the scheduler is closing"));
  await expect(running).rejects.toThrow("the scheduler is closing");
  expect(await project.log()).toMatchObject([{ status: "interrupted" }]);
});

it("gives a period without any settings", () => {
  expect(period("week", "2025-1-15", "UTC")).toEqual({
    startDate: "2025-01-13",
    endDate: "2025-01-19",
    startUtc: "2025-01-13 00:00:00",
    endUtc: "2025-01-20 00:00:00",
  });
  expect(() => period(1, "2025-01-15", "Mars")).toThrow(UsageError);
});
