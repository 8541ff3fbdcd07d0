import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { ignoring, messageOf } from "../../../config/errors.ts";
import type { Settings } from "../../../config/settings.ts";
import { UNITS } from "../../calendar/period.ts";
import { clockOf } from "../../job-db/clock.ts";
import type { Database } from "../../job-db/database.ts";
import { type JobStatus, needsAttention, readStale, readStatuses } from "../../job-db/job-status.ts";
import { tryLockFile } from "../../support/files.ts";
import { waitFor } from "../../support/retry.ts";
import { hasFailed, type RunSummary } from "./notify.ts";

type Gauge<Subject> = [name: string, help: string, value: (subject: Subject) => number | null];

const RUN_GAUGES: Gauge<RunSummary>[] = [
  [
    "run_success",
    "1 if the latest run of this type had no failure.",
    (summary) => Number(!hasFailed(summary)),
  ],
  ["run_timestamp_seconds", "When the latest run of this type ended.", () => Math.round(Date.now() / 1000)],
];

const JOB_GAUGES: Gauge<JobStatus>[] = [
  ["job_healthy", "0 if the job failed, is stale or is overdue.", (job) => Number(!needsAttention(job))],
  ["job_open_failures", "Recent failures that no rerun has mended.", (job) => job.open_failures],
  ["job_missed_periods", "Recent periods that are due and not finished.", (job) => job.missed_periods],
  ["job_stale_periods", "Published periods whose data has changed since.", (job) => job.stale_periods],
  ["job_unsent_periods", "Published periods that a destination is still owed.", (job) => job.unsent_periods],
  [
    "job_next_due_timestamp_seconds",
    "When the job becomes overdue unless it runs.",
    ({ next_due_at }) => (next_due_at === null ? null : Date.parse(next_due_at) / 1000),
  ],
  ["job_rows", "Rows of the latest attempt.", (job) => job.rows_inserted],
  ["job_bytes", "Bytes of the latest attempt.", (job) => job.bytes],
  [
    "job_duration_seconds",
    "Duration of the latest attempt.",
    ({ execution_time_ms: ms }) => (ms === null ? null : ms / 1000),
  ],
];

const LOCK_WAIT_MS = 10_000;

/** Rewrites the Prometheus textfile under a lock, keeping the lines written by other job types' runs. */
export async function writeMetrics(
  path: string,
  summary: RunSummary,
  settings: Settings,
  database?: Database,
) {
  try {
    await mkdir(dirname(path), { recursive: true });
    const lock = await waitFor(() => tryLockFile(`${path}.lock`), { waitMs: LOCK_WAIT_MS });
    if (!lock) throw new Error("another run keeps it locked");
    try {
      const earlier = (await readFile(path, "utf8").catch(ignoring("ENOENT"))) ?? "";
      // If the database is unreachable, keep the previous job metrics. The run metrics are still updated.
      const jobs = database && (await readJobs(database, settings).catch(() => {}));
      await writeFile(`${path}.partial`, metricsText(earlier.split("\n"), summary, jobs ?? undefined), {
        flush: true,
      });
      await rename(`${path}.partial`, path);
    } finally {
      await lock.close();
    }
  } catch (error) {
    throw new Error(`cannot write ${path}: ${messageOf(error)}; check METRICS_FILE`, { cause: error });
  }
}

async function readJobs(database: Database, settings: Settings) {
  const clock = clockOf(settings, new Date());
  return { statuses: await readStatuses(database, clock), stale: await readStale(database, clock) };
}

function metricsText(
  earlier: string[],
  summary: RunSummary,
  jobs: Awaited<ReturnType<typeof readJobs>> | undefined,
): string {
  const kept = (name: string) => earlier.filter((line) => line.startsWith(`daybook_${name}{`));
  const family = (name: string, help: string, samples: string[]) =>
    [`# HELP daybook_${name} ${help}`, `# TYPE daybook_${name} gauge`, ...samples, ""].join("\n");

  const ofRuns = RUN_GAUGES.map(([name, help, value]) => {
    const series = seriesOf(name, { job_type: UNITS[summary.period.jobType] });
    const others = kept(name).filter((line) => !line.startsWith(series));
    return family(name, help, [...others, `${series} ${value(summary)}`].sort());
  });
  const ofJobs = JOB_GAUGES.map(([name, help, value]) => {
    const samples = jobs?.statuses
      .filter((job) => value(job) !== null)
      .map((job) => `${seriesOf(name, labelsOf(job))} ${value(job)}`);
    return family(name, help, samples ?? kept(name));
  });
  const stale = jobs?.stale.map((period) => {
    const { input_date: date, changed_tables, command } = period;
    const labels = {
      ...labelsOf({ ...period, kind: "export" }),
      date,
      tables: changed_tables.join(),
      command,
    };
    return `${seriesOf("period_stale", labels)} 1`;
  });
  const ofPeriods = family("period_stale", "1 for each stale period.", stale ?? kept("period_stale"));
  return [...ofRuns, ...ofJobs, ofPeriods].join("");
}

/** The label is `name`, not `job`, which Prometheus reserves for the scrape job. */
function labelsOf({
  job_id,
  job_name,
  job_type,
  kind,
}: Pick<JobStatus, "job_id" | "job_name" | "job_type" | "kind">) {
  return { name: job_name, job_type: job_type ? UNITS[job_type] : "", kind, id: job_id };
}

function seriesOf(name: string, labels: Record<string, string>): string {
  const quoted = (text: string) => `"${text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
  return `daybook_${name}{${Object.entries(labels)
    .map(([label, text]) => `${label}=${quoted(text)}`)
    .join()}}`;
}
