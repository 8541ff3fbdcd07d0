import { messageOf } from "../../../config/errors.ts";
import type { Logger } from "../../../config/logger.ts";
import type { Settings } from "../../../config/settings.ts";
import type { Period } from "../../calendar/period.ts";
import type { Database } from "../../job-db/database.ts";
import type { StalePeriod } from "../../job-db/job-status.ts";
import type { LogEntry } from "../../job-db/log-entry.ts";

/** The result of a run, as input to the webhook and the metrics file. */
export interface RunSummary {
  period: Period;
  entries: LogEntry[];
  /** Attempts of earlier runs that were killed, and so could not send their own notification. */
  killed: LogEntry[];
  /** The periods that this run has found to be stale, and has not mended. */
  stale: StalePeriod[];
  /** Why the run could not start, or did not finish. */
  stoppedBy?: unknown;
}

export function hasFailed({ entries, stoppedBy }: RunSummary): boolean {
  return stoppedBy !== undefined || entries.some(({ error_level }) => error_level === "ERROR");
}

// Each notifier is imported only if configured. Its failure is a warning, and never fails the run.
interface Run {
  id: string;
  settings: Settings;
  logger: Logger;
}

export async function updateMetrics(summary: RunSummary, { settings, logger }: Run, database?: Database) {
  if (!settings.metricsFile) return;
  const { writeMetrics } = await import("./metrics-file.ts");
  await writeMetrics(settings.metricsFile, summary, settings, database).catch(warnOn(logger));
}

export async function callWebhook(summary: RunSummary, { id, settings, logger }: Run) {
  if (!settings.webhookUrl) return;
  const { postFailure } = await import("./webhook.ts");
  await postFailure(settings.webhookUrl, summary, id, settings).catch(warnOn(logger));
}

function warnOn(logger: Logger) {
  return (error: unknown) => void logger.warn(messageOf(error));
}
