import { cp, mkdir, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { ignoring } from "../../config/errors.ts";
import type { Logger } from "../../config/logger.ts";
import type { Settings } from "../../config/settings.ts";
import type { Database } from "../job-db/database.ts";
import { openDatabase } from "../job-db/open-database.ts";
import { tryLockFile } from "../support/files.ts";
import type { Resources } from "../support/resources.ts";
import { openStagingFolder } from "../support/staging-folder.ts";

/** Runs `work` with the job database. Calls are queued, one at a time. */
export type WithDatabase = <T>(work: (view: DatabaseView) => Promise<T>) => Promise<T>;

export async function openForReading(
  { id, settings, logger }: { id: string; settings: Settings; logger: Logger },
  resources: Resources,
): Promise<WithDatabase> {
  const { database: given, network } = settings;
  let read: () => Promise<DatabaseView>;
  if (given.type === "postgres") {
    // Retry once, to replace a dropped idle connection. More retries would only delay the error page.
    const database = resources.add(
      await openDatabase({ ...settings, network: { ...network, retries: 1 } }, logger),
    );
    read = () => Promise.resolve({ database });
  } else {
    const scratch = resources.add(await openStagingFolder(settings.stagingDir, id));
    const open = (path: string) => openDatabase({ ...settings, database: { ...given, path } }, logger);
    const copy = resources.add(new EmbeddedCopy(given.path, scratch.path, open));
    read = () => copy.read();
  }

  // Read once now, so that a copy of the embedded database exists before a run can lock it.
  let last: Promise<unknown> = Promise.resolve(await read());
  resources.defer(() => last);
  return (work) => {
    const result = last.then(read).then(work);
    last = result.catch(() => {});
    return result;
  };
}

interface DatabaseView {
  /** Missing while a run holds the embedded database and there is no earlier copy. */
  database?: Database;
  /** Set while a run holds the database: the last time that this copy was known to be current. */
  staleSince?: Date;
}

/**
 * The embedded database allows one process, and a run must never wait for a page. So the pages read a copy,
 * which is made without the lock and kept only if no one opened the original meanwhile.
 */
class EmbeddedCopy {
  private current: { database: Database; folder: string; version: string; checkedAt: Date } | undefined;
  private copies = 0;

  constructor(
    private readonly original: string,
    private readonly scratch: string,
    private readonly open: (folder: string) => Promise<Database>,
  ) {}

  /** Calls must not overlap with each other, or with the use of an earlier result. */
  async read(): Promise<DatabaseView> {
    const checkedAt = new Date();
    const version = await this.idleVersion();
    if (version !== undefined && version !== this.current?.version) await this.copy(version, checkedAt);
    if (!this.current) return {};
    if (this.current.version !== version) return { ...this.current, staleSince: this.current.checkedAt };
    this.current.checkedAt = checkedAt;
    return this.current;
  }

  async close(): Promise<void> {
    const { current } = this;
    this.current = undefined;
    if (!current) return;
    await current.database.close();
    await rm(current.folder, { recursive: true });
  }

  private async copy(version: string, checkedAt: Date): Promise<void> {
    const folder = join(this.scratch, `database-${++this.copies}`);
    try {
      await cp(this.original, folder, { recursive: true }).catch(ignoring("ENOENT"));
      if ((await this.idleVersion()) !== version) return;
      const database = await this.open(folder);
      await this.close();
      this.current = { database, folder, version, checkedAt };
    } finally {
      if (this.current?.folder !== folder) await rm(folder, { recursive: true, force: true });
    }
  }

  /** The mtime of `pg_control`, which every start and stop changes. `undefined` while in use. */
  private async idleVersion(): Promise<string | undefined> {
    await mkdir(dirname(this.original), { recursive: true });
    const lock = await tryLockFile(`${this.original}.lock`);
    if (!lock) return undefined;
    await lock.close();
    const control = await stat(join(this.original, "global/pg_control")).catch(ignoring("ENOENT"));
    return String(control?.mtimeMs);
  }
}
