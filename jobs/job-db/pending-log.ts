import { join } from "node:path";
import { FatalError, messageOf } from "../../config/errors.ts";
import type { Logger } from "../../config/logger.ts";
import { FolderStore } from "../object-store/folder-store.ts";
import type { JobLog } from "./job-log.ts";
import type { LogEntry } from "./log-entry.ts";

const PREFIX = "pending-log/";

/** Log rows that could not be inserted, saved on disk for the next run to write. */
export class PendingLog {
  private readonly files: FolderStore;

  constructor(stateDir: string) {
    this.files = new FolderStore({ root: stateDir, setting: "DAYBOOK_HOME", mayLink: false });
  }

  /** Saves a row and returns its file's path. */
  async keep(entry: LogEntry): Promise<string> {
    const key = join(PREFIX, `${entry.started_at.replaceAll(":", "")}-${entry.attempt_id}.json`);
    await this.files.putText(key, JSON.stringify(entry));
    return this.files.locate(key);
  }

  /** Reads the saved rows, newest first, without removing them. */
  async peek(): Promise<LogEntry[]> {
    const keys = (await this.files.listKeys(PREFIX)).reverse();
    // Skip a damaged file, so that the others still show. `deliver` warns about it on every run.
    const rows = await Promise.all(keys.map((key) => this.read(key).catch(() => undefined)));
    return rows.filter((row) => row !== undefined);
  }

  /** Moves the saved rows into the log, oldest first. A rejected row stays on disk, with a warning. */
  async deliver(log: JobLog, logger: Logger): Promise<void> {
    for (const key of await this.files.listKeys(PREFIX)) {
      try {
        const entry = await this.read(key);
        if (entry) await log.write(entry);
        await this.files.remove([key]);
      } catch (error) {
        if (error instanceof FatalError) throw error;
        logger.warn(`cannot move ${this.files.locate(key)} into etl_job_log: ${messageOf(error)}`);
      }
    }
  }

  /** `undefined` when another run has just delivered and deleted the file. */
  private async read(key: string): Promise<LogEntry | undefined> {
    const text = await this.files.getText(key);
    return text === undefined ? undefined : (JSON.parse(text) as LogEntry);
  }
}
