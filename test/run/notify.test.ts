import { expect, test, vi } from "vitest";
import { JobLog } from "../../jobs/job-db/job-log.ts";
import { freePort } from "../support/free-port.ts";
import { daysAgo, FAILED, logEntry } from "../support/history.ts";
import { createProject } from "../support/project.ts";
import { receiver } from "../support/webhook.ts";

test("a failure is posted again after a 503, without secrets", async () => {
  const { calls, WEBHOOK_URL } = await receiver(503);
  const project = await createProject({ env: { WEBHOOK_URL }, inProcess: true });
  await project.addJob("sales", `SELECT error('<!channel> ${project.env.PG_PASSWORD}')`);
  expect((await project.run(["1", "2025-01-15"])).code).toBe(1);
  expect(calls).toHaveLength(2);
  expect(calls[1]).toMatchObject({
    login: `Basic ${btoa("bot:p@ss")}`,
    body: { failed: 1, failures: [{ job: "sales" }], text: expect.stringContaining("&lt;!channel&gt; ***") },
  });
  expect(JSON.stringify(calls)).not.toContain(project.env.PG_PASSWORD);
});

test("a good run posts only if it finds a killed one, and neither hook can fail it", async () => {
  const { calls, WEBHOOK_URL } = await receiver(null);
  const project = await createProject({ env: { WEBHOOK_URL, NETWORK_RETRIES: "0" }, inProcess: true });
  await project.addJob("sales", "SELECT 1 AS n");
  await project.succeed(["1"]);
  expect(calls).toEqual([]);

  const killed = logEntry("sales", daysAgo(2), { ...FAILED, status: "interrupted" });
  await (await new JobLog(project.connect()).begin(killed)).close();
  const env = { NETWORK_TIMEOUT_SECONDS: "3", METRICS_FILE: "templates/sales.sql/daybook.prom" };
  const { stderr } = await project.succeed(["1"], env);
  expect(calls).toMatchObject([{ body: { failures: [{ status: "interrupted" }] } }]);
  expect(stderr).toMatch(/check METRICS_FILE[^]*webhook was not delivered/);
  expect(stderr).not.toContain("t0ken");
});

test("a run that is stopped is posted", async () => {
  const { calls, WEBHOOK_URL } = await receiver();
  const project = await createProject({ env: { WEBHOOK_URL }, inProcess: true });
  await project.addJob("slow", "SELECT sum(hash(range)) FROM range(1000000000000)");
  const { child, done } = project.start(["1"]);
  await vi.waitUntil(async () => (await project.query("SELECT 1 FROM etl_job_attempt")).length, 60_000);
  expect(await project.query("SELECT last_outcome FROM view_etl_job_status")).toEqual([
    { last_outcome: "running" },
  ]);
  child.kill("SIGTERM");
  expect((await done).code).toBe(3);
  expect(calls).toMatchObject([{ body: { stopped_by: expect.stringContaining("SIGTERM") } }]);
});

test("runs of several types share the metrics file, which outlasts a run that cannot start", async () => {
  const { calls, WEBHOOK_URL } = await receiver();
  const project = await createProject({ env: { METRICS_FILE: "metrics/daybook.prom" } });
  await project.addJob('say "hi"', "SELECT * FROM range(3)");
  await project.addJob("weekly", "SELECT nothing", { job_type: 2 });
  await Promise.all([project.succeed(["1"]), project.run(["2"])]);
  const down = { PG_PORT: String(await freePort()), NETWORK_RETRIES: "0", WEBHOOK_URL };
  expect((await project.run(["3"], down)).code).toBe(3);

  expect(calls).toMatchObject([
    { body: { job_type: 3, stopped_by: expect.stringContaining("cannot reach") } },
  ]);
  expect(project.read("metrics/daybook.prom").split("\n")).toEqual(
    expect.arrayContaining([
      'daybook_run_success{job_type="day"} 1',
      'daybook_run_success{job_type="week"} 0',
      'daybook_run_success{job_type="month"} 0',
      'daybook_job_rows{name="say \\"hi\\"",job_type="day",kind="export",id="1"} 3',
      'daybook_job_healthy{name="weekly",job_type="week",kind="export",id="2"} 0',
    ]),
  );
});
