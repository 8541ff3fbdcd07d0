import { randomUUID } from "node:crypto";
import { FatalError, messageOf } from "../../config/errors.ts";
import type { Period } from "../calendar/period.ts";
import type { Database } from "../job-db/database.ts";
import { JobLog } from "../job-db/job-log.ts";
import type { LogEntry } from "../job-db/log-entry.ts";
import { PendingLog } from "../job-db/pending-log.ts";
import type { Invocation } from "./invocation.ts";
import { failureColumns, identityColumns, outcomeColumns } from "./log-entries.ts";

/** Writes a run's rows to `etl_job_log`. If that fails, saves them on disk for the next run to write. */
export class RunLog {
  private readonly pending: PendingLog;
  private log: JobLog | undefined;
  /** Absent until the run has connected. */
  database: Database | undefined;
  /** The id of the run's own log row. It is fixed, so a second write replaces the first. */
  private readonly ownId = randomUUID();

  constructor(
    private readonly invocation: Invocation,
    private readonly period: Period,
  ) {
    this.pending = new PendingLog(invocation.settings.stateDir);
  }

  useDatabase(database: Database): void {
    this.database = database;
    this.log = new JobLog(database);
  }

  /** Writes the rows that earlier runs left on disk, then logs and returns the attempts that were killed. */
  async catchUp(): Promise<LogEntry[]> {
    if (!this.log) return [];
    await this.pending.deliver(this.log, this.invocation.logger);
    return this.log.closeAbandoned();
  }

  async begin(ifKilled: LogEntry) {
    return this.log?.begin(ifKilled);
  }

  /** Returns the row with secrets redacted. If the insert fails, saves it on disk and throws `FatalError`. */
  async record(entry: LogEntry): Promise<LogEntry> {
    const row = this.withoutSecrets(entry);
    try {
      if (this.log) await this.log.write(row);
      else await this.keep(row);
      return row;
    } catch (error) {
      await this.keep(row);
      throw error instanceof FatalError
        ? error
        : new FatalError(`etl_job_log refused a row: ${messageOf(error)}; correct the table`, {
            cause: error,
          });
    }
  }

  async recordNoJobs(message: string): Promise<void> {
    this.invocation.logger.warn(message);
    const result = outcomeColumns({ status: "empty", operation: "JOB_INITIALIZATION", message }, []);
    await this.record({ ...this.ownSubject(), ...result });
  }

  /** Logs why the run stopped. Never throws, so that a failure to log does not hide `error`. */
  async recordStop(error: unknown): Promise<void> {
    await this.record({ ...this.ownSubject(), ...failureColumns(error, this.invocation) }).catch(() => {});
  }

  private ownSubject() {
    return identityColumns(this.ownId, undefined, this.period, this.invocation);
  }

  private async keep(row: LogEntry): Promise<void> {
    const { logger } = this.invocation;
    await this.pending.keep(row).then(
      (path) => logger.warn(`the log row is kept in ${path}, and the next run will write it`),
      (error: unknown) => logger.error(`the log row could not be kept on disk either: ${messageOf(error)}`),
    );
  }

  private withoutSecrets(entry: LogEntry): LogEntry {
    const { redact } = this.invocation.settings;
    return {
      ...entry,
      message: redact(entry.message),
      error_traceback: entry.error_traceback && redact(entry.error_traceback),
      rendered_sql: entry.rendered_sql && redact(entry.rendered_sql),
    };
  }
}
