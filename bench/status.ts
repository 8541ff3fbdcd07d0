// Times `daybook status`, the pages and the views over a large log. Build first.
// npx tsx bench/status.ts [--rows 1000000] [--jobs 500] [--embedded]
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { createLogger } from "../config/logger.ts";
import { PACKAGE_ROOT } from "../config/package-root.ts";
import { saveClock } from "../jobs/job-db/clock.ts";
import { openDatabase } from "../jobs/job-db/open-database.ts";
import { loadSettings } from "../jobs/project/open-project.ts";
import { withCleanUp } from "../jobs/support/resources.ts";
import { createDatabase, startPostgres } from "../test/support/postgres.ts";

const MAIN = join(PACKAGE_ROOT, "dist/jobs/main.js");
const REPEATS = 5;
const { values } = parseArgs({
  options: {
    rows: { type: "string", default: "1000000" },
    jobs: { type: "string", default: "500" },
    embedded: { type: "boolean" },
  },
});
const [rows, jobs] = [Number(values.rows), Number(values.jobs)];
/** With few jobs, the rows become reruns rather than centuries. */
const days = Math.min(2000, Math.ceil(rows / jobs));

/** Daily jobs, every tenth a load. One attempt in 97 failed. */
const FILL = `
  INSERT INTO etl_job (job_type, table_name, schema_name, kind)
  SELECT 1, 'report_' || n, 'lake', CASE n % 10 WHEN 0 THEN 'load' ELSE 'export' END FROM generate_series(1, ${jobs}) n;
  INSERT INTO etl_job_log (attempt_id, run_id, job_name, table_name, schema_name, kind, job_type, status, error_level,
    operation_type, message, rendered_sql, input_date, period_start, period_end, end_utc, started_at, rows_inserted,
    execution_time_ms, sha256)
  SELECT gen_random_uuid(), md5(day::text)::uuid, table_name, table_name, schema_name, kind, 1,
    CASE WHEN failed THEN 'failed' ELSE 'success' END, CASE WHEN failed THEN 'ERROR' ELSE 'INFO' END, 'EXPORT_CSV',
    repeat('message ', 12), CASE WHEN failed THEN repeat('SELECT 1; ', 100) END, day, day, day, ends,
    ends + n * interval '1 ms', 1000 + n % 313, 200 + n % 511, repeat(md5(n::text), 2)
  FROM generate_series(0, ${rows - 1}) n JOIN etl_job ON id = n % ${jobs} + 1,
    LATERAL (SELECT (now() AT TIME ZONE 'UTC')::date - ${days} + (n::bigint * ${days} / ${rows})::int AS day, n % 97 = 0 AS failed) a,
    LATERAL (SELECT (day + 1)::timestamp AT TIME ZONE 'UTC' AS ends) b
  ORDER BY n`;

async function time(what: string, work: () => unknown): Promise<void> {
  const times: number[] = [];
  while (times.length < REPEATS) {
    const start = performance.now();
    await work();
    times.push(Math.round(performance.now() - start));
  }
  times.sort((a, b) => a - b);
  console.log(`| ${what} | ${times[Math.floor(REPEATS / 2)]} | ${times.at(-1)} |`);
}

await withCleanUp(console, async (resources) => {
  const home = mkdtempSync(join(tmpdir(), "daybook-bench-"));
  resources.defer(() => rmSync(home, { recursive: true }));
  const server = values.embedded ? undefined : await startPostgres();
  resources.defer(() => server?.stop());
  const env = {
    DAYBOOK_HOME: home,
    BUSINESS_TIME_ZONE: "UTC",
    NETWORK_TIMEOUT_SECONDS: "3600",
    ...(server && (await createDatabase(server.address)).env),
  };

  const settings = loadSettings(env);
  const database = await openDatabase(settings, createLogger(settings, process.stderr));
  await database.runScript(FILL);
  // A server's autovacuum would have done this. Nothing does it for PGlite.
  if (server) await database.runScript("VACUUM ANALYZE");
  await saveClock(database, settings, new Date());

  console.log(
    `${rows} log rows, ${jobs} jobs, ${server ? "PostgreSQL" : "PGlite"}; ${cpus().length} × ${cpus()[0]?.model}\n`,
  );
  console.log("| What | Median ms | Slowest ms |\n|---|--:|--:|");
  for (const view of ["status", "failure", "missed", "trend"].map((name) => `view_etl_job_${name}`))
    await time(view, () => database.query(`SELECT * FROM ${view}`));
  await database.close();

  await time("daybook --version (start-up alone)", () => spawnSync(process.execPath, [MAIN, "--version"]));
  await time("daybook status", () => {
    const { stdout, stderr } = spawnSync(process.execPath, [MAIN, "status"], { env, encoding: "utf8" });
    if (!stdout.includes("report_1 ")) throw new Error(`status listed no job: ${stderr}`);
  });

  const ui = spawn(process.execPath, [MAIN, "ui", "--port", "0"], {
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  resources.defer(() => ui.kill() && once(ui, "close"));
  const [url] = /http:\S+/.exec(String(await once(ui.stdout, "data"))) ?? [];
  for (const [what, path] of Object.entries({ "the overview page": "", "a job's page": "job?id=1" })) {
    await time(what, async () => {
      const page = await (await fetch(`${url}${path}`)).text();
      if (!page.includes("mark success")) throw new Error(`${what} has no grid: ${page}`);
    });
  }
});
