import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { JobLog } from "../../../jobs/job-db/job-log.ts";
import { BLOCKED, daysAgo, FAILED, logEntry } from "../../support/history.ts";
import { createProject } from "../../support/project.ts";
import { startUi } from "../../web/start-ui.ts";
import { stack } from "../support/stack.ts";

const SQL = `SELECT station_id, sum(amount) AS revenue
FROM lake.toll.transactions
WHERE amount > 0 AND note <> '<b>void</b>'
GROUP BY station_id`;

async function openBrowser() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    names.map((name) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM_PATH ?? onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error("no Chromium on PATH; install it, or set CHROMIUM_PATH");
  const quiet = ["gpu", "quic", "background-networking", "component-update", "sync"];
  const browser = await chromium.launch({ executablePath, args: quiet.map((part) => `--disable-${part}`) });
  onTestFinished(() => browser.close());
  return browser.newPage({ viewport: { width: 1400, height: 800 } });
}

/** Made-up weeks of a toll road's reports, with a bad last night. */
async function addHistory(project) {
  const log = new JobLog(project.connect());
  const load = { kind: "load", schema_name: "toll" };
  const jobs = [
    [
      "revenue_by_station",
      1,
      420,
      {
        1: {
          ...FAILED,
          message: 'templates/revenue_by_station.sql:1: Binder Error: Referenced column "amount" not found',
          rendered_sql: SQL,
        },
      },
    ],
    [
      "revenue_summary",
      1,
      12,
      {
        1: {
          ...BLOCKED,
          operation_type: "JOB_INITIALIZATION",
          message: "skipped, because revenue_by_station, which it depends on, did not succeed",
        },
      },
    ],
    ["lane_occupancy", 1, 9600, { 5: null, 6: null }],
    [
      "refunds",
      1,
      35,
      { 3: { status: "empty", rows_inserted: 0 }, 17: { status: "empty", rows_inserted: 0 } },
    ],
    ["vehicle_counts", 1, 182_000, { 9: { error_level: "WARNING", rows_inserted: 60_000 } }],
    ["transactions", 1, 1_240_000, { 12: { status: "skipped", error_code: "no_new_data" } }, load],
    ["traffic_by_day", 2, 2940, {}],
    ["revenue_by_vehicle", 3, 310, {}],
  ];
  for (const [name, job_type, size, exceptions, columns] of jobs) {
    await project.addJob(name, undefined, { job_type, ...columns });
    const step = [1, 7, 28][job_type - 1];
    for (let ago = 1; ago <= 30; ago++) {
      const wave = 1 + 0.2 * Math.sin(ago * 0.9 + size);
      const figures = {
        rows_inserted: Math.round(size * wave),
        execution_time_ms: Math.round(Math.sqrt(size) * (20 + 3 * Math.cos(ago * size))),
      };
      const entry = logEntry(name, daysAgo(1 + (ago - 1) * step), {
        job_type,
        ...columns,
        ...figures,
        ...exceptions[ago],
      });
      if (exceptions[ago] !== null && Date.parse(entry.started_at) < Date.now()) await log.write(entry);
    }
  }
}

test("a reader finds a failure's SQL and a job's charts, with nothing loaded from elsewhere", async () => {
  const project = await createProject({ postgres: stack.postgres });
  await addHistory(project);
  const { url } = await startUi(project);
  const page = await openBrowser();
  const problems = [];
  page.on("console", (message) => problems.push(message.text()));
  page.on("request", (request) => request.url().startsWith(url) || problems.push(request.url()));

  await page.goto(url);
  expect(await page.locator("h1").innerText()).toContain("3 of 8 jobs need attention");
  const colourOf = (mark) =>
    page
      .locator(`.grid .mark.${mark}`)
      .first()
      .evaluate((cell) => getComputedStyle(cell).backgroundColor);
  expect(new Set(await Promise.all(["success", "failed", "missed"].map(colourOf))).size).toBe(3);
  expect(await page.locator(".grid .missed").allInnerTexts()).toEqual(["?", "?"]);

  await page.locator("summary").first().click();
  expect(await page.locator("details[open] pre").last().innerText()).toBe(SQL);
  // SCREENSHOT=docs/ui.png renews the picture in the docs.
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT, fullPage: true });

  await page.getByRole("link", { name: `${daysAgo(1)}: failed` }).click();
  expect(await page.locator("pre").allInnerTexts()).toContain(SQL);

  await page.getByRole("link", { name: "Daybook" }).click();
  await page.getByLabel("Job name").fill("counts");
  await page.getByRole("button", { name: "Show" }).click();
  await page.waitForURL(/name=counts/);
  expect(await page.locator("tbody tr").count()).toBe(1);
  await page.getByRole("link", { name: "vehicle_counts" }).click();
  await page.waitForURL(/job\?id/);
  expect(await page.getByRole("img", { name: "Rows by period" }).locator("rect").count()).toBe(30);
  expect(problems).toEqual([]);
});
