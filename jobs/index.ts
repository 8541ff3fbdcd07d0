// The library API: what a scheduler written in Node calls. docs/library.md describes it.
import { UsageError } from "../config/errors.ts";
import { createLogger } from "../config/logger.ts";
import { DEFAULT_ZONE, parseZone } from "../config/settings.ts";
import { parseDate } from "./calendar/dates.ts";
import { parseJobType, periodOf } from "./calendar/period.ts";
import { parseInstant } from "./calendar/time-range.ts";
import type { LogEntry } from "./job-db/log-entry.ts";
import { loadSettings, newInvocation } from "./project/open-project.ts";
import { executeRun, type RunRequest } from "./run/execute-run.ts";
import { inputDate, type Invocation } from "./run/invocation.ts";
import { backfillRun, loadRun, scheduledRun } from "./run/requests.ts";

export { FatalError, UsageError } from "../config/errors.ts";
export type { LogEntry };

export type JobType = 1 | 2 | 3 | 4 | 5 | "day" | "week" | "month" | "quarter" | "year";

export interface Options {
  /** Settings by their names. They stand in for the process's environment; `.env` files still apply. */
  env?: Record<string, string | undefined>;
  /** Stops the run cleanly, as SIGTERM stops the command. */
  signal?: AbortSignal;
  /** Where log lines go; by default, standard error. */
  logTo?: { write(line: string): unknown };
}

export interface ExportOptions extends Options {
  only?: string[];
  parallel?: number;
  restate?: boolean;
}

export interface LoadOptions extends Options {
  mode?: "incremental" | "full";
  start?: string;
  end?: string;
  chunkDays?: number;
  force?: boolean;
}

export interface Result {
  runId: string;
  /** False when a job failed. */
  ok: boolean;
  /** The rows written to `etl_job_log`, in running order. */
  jobs: LogEntry[];
}

export interface Period {
  startDate: string;
  endDate: string;
  startUtc: string;
  endUtc: string;
}

/** Runs the jobs of a type for the period that holds `date`, which defaults to yesterday. */
export async function run(
  jobType: JobType,
  date?: string,
  options: ExportOptions & { catchUp?: boolean } = {},
): Promise<Result> {
  const invocation = invocationOf(options);
  const wanted = periodOf(parseJobType(jobType), inputDate(date, invocation), invocation.settings.zone);
  return resultOf(scheduledRun(wanted, options), invocation, options.parallel);
}

/** Exports each period between two dates, less those that have succeeded. */
export async function backfill(
  jobType: JobType,
  from: string,
  to: string,
  options: ExportOptions & { force?: boolean; deliver?: boolean; resend?: string[] } = {},
): Promise<Result> {
  const invocation = invocationOf(options);
  const range = { ...options, from: parseDate(from), to: parseDate(to) };
  const request = backfillRun(parseJobType(jobType), range, invocation.settings.zone);
  return resultOf(request, invocation, options.parallel);
}

/** Brings lake tables up to date, parents first; with no names, all of them. */
export async function load(tables: string[] = [], options: LoadOptions = {}): Promise<Result> {
  const { mode, force } = options;
  const start = options.start && parseInstant(options.start, "start");
  const end = options.end && parseInstant(options.end, "end");
  if (start && end && start >= end) throw new UsageError("start must be before end");
  const flags = { mode, force, start, end, chunkDays: positive("chunkDays", options.chunkDays) };
  const invocation = { ...invocationOf(options), load: { tables, flags } };
  return resultOf(loadRun(tables, invocation), invocation);
}

/** The local days and the half-open UTC range of the period that holds a date. It reads no settings. */
export function period(jobType: JobType, date: string, zone: string = DEFAULT_ZONE): Period {
  const known = parseZone(zone);
  if (!known) throw new UsageError(`"${zone}" is not a time zone; write it like Asia/Ho_Chi_Minh or UTC+7`);
  const { startDate, endDate, startUtc, endUtc } = periodOf(parseJobType(jobType), parseDate(date), known);
  return { startDate, endDate, startUtc, endUtc };
}

function invocationOf({ env, signal, logTo }: Options): Invocation {
  const settings = loadSettings(env);
  return newInvocation(settings, createLogger(settings, logTo), signal);
}

async function resultOf(request: RunRequest, invocation: Invocation, parallel?: number): Promise<Result> {
  const { runId, entries, stoppedBy } = await executeRun(request, invocation, {
    parallel: positive("parallel", parallel),
  });
  if (stoppedBy) throw stoppedBy;
  return { runId, ok: entries.every(({ status }) => status !== "failed"), jobs: entries };
}

function positive(name: string, value: number | undefined): number | undefined {
  if (value === undefined || (Number.isInteger(value) && value > 0)) return value;
  throw new UsageError(`${name} must be a whole number above 0`);
}
