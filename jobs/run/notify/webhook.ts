import { unescape } from "node:querystring";
import { causesOf, messageOf } from "../../../config/errors.ts";
import type { Settings } from "../../../config/settings.ts";
import { UNITS } from "../../calendar/period.ts";
import { describeStale } from "../../job-db/job-status.ts";
import { withRetries } from "../../support/retry.ts";
import { hasFailed, type RunSummary } from "./notify.ts";

/** Caps each request, so that an unresponsive receiver does not delay the exit for long. */
const LONGEST_WAIT_MS = 10_000;
const MOST_RETRIES = 2;
const FAILURES_SENT = 20;
const LONGEST_MESSAGE = 500;

/** Posts to `WEBHOOK_URL` if the run failed, or found a stale period or that an earlier run was killed. */
export async function postFailure(url: string, summary: RunSummary, runId: string, settings: Settings) {
  if (!hasFailed(summary) && summary.killed.length + summary.stale.length === 0) return;
  const body = JSON.stringify(describe(summary, runId, settings));
  const { timeoutMs, retries, onRetry } = settings.network;
  await withRetries(() => post(new URL(url), body, Math.min(timeoutMs, LONGEST_WAIT_MS)), {
    peer: "the webhook",
    onRetry,
    retries: Math.min(retries, MOST_RETRIES),
    isTransient: (error) => !(error instanceof HttpError) || error.status >= 500 || error.status === 429,
  }).catch((error: unknown) => {
    const finding = messageOf(causesOf(error).at(-1));
    throw new Error(`the webhook was not delivered: ${finding}; check WEBHOOK_URL and its receiver`);
  });
}

function describe(summary: RunSummary, runId: string, { redact }: Settings) {
  const { period, entries, killed, stale, stoppedBy } = summary;
  // Send only a message's first line: the rest may quote SQL or data, which should stay in the log.
  const brief = (message: string) => redact(message).split("\n", 1).join("").slice(0, LONGEST_MESSAGE);
  const failed = [...entries.filter(({ error_level }) => error_level === "ERROR"), ...killed];
  const failures = failed.slice(0, FAILURES_SENT).map((entry) => ({
    job: entry.job_name,
    date: entry.input_date,
    status: entry.status,
    step: entry.operation_type,
    code: entry.error_code,
    message: brief(entry.message),
    run_id: entry.run_id,
  }));
  const reason = stoppedBy === undefined ? null : brief(messageOf(stoppedBy));
  const counts = [
    failed.length > 0 && `${failed.length} job(s) failed`,
    stale.length > 0 && `${stale.length} period(s) turned stale`,
  ];
  const shown = stale.slice(0, FAILURES_SENT);
  const lines = [
    `Daybook ${UNITS[period.jobType]} run for ${period.date}: ${reason ?? counts.filter(Boolean).join(", ")}`,
    ...failures.map(({ job, date, status, message }) => `${job} ${date} ${status}: ${message}`),
    ...shown.map(describeStale),
  ];
  return {
    // Escaped, because chat services display `text` and treat `<…>` as a link or a mention.
    text: lines.join("\n").replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;"),
    run_id: runId,
    job_type: period.jobType,
    date: period.date,
    stopped_by: reason,
    failed: failed.length,
    failures,
    stale: stale.length,
    stale_periods: shown.map(({ job_name, input_date, changed_tables, command }) => ({
      job: job_name,
      date: input_date,
      changed_tables,
      command,
    })),
  };
}

class HttpError extends Error {
  constructor(readonly status: number) {
    super(`the receiver answered ${status}`);
  }
}

async function post(url: URL, body: string, timeoutMs: number): Promise<void> {
  const headers = new Headers({ "content-type": "application/json" });
  if (url.username || url.password) {
    // fetch rejects a URL with credentials, so move them to a header.
    const login = Buffer.from(unescape(`${url.username}:${url.password}`));
    headers.set("authorization", `Basic ${login.toString("base64")}`);
    url.username = url.password = "";
  }
  const signal = AbortSignal.timeout(timeoutMs);
  const response = await fetch(url, { method: "POST", headers, body, signal, redirect: "manual" });
  await response.body?.cancel();
  if (!response.ok) throw new HttpError(response.status);
}
