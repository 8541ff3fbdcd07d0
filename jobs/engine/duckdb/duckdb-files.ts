import { existsSync } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import type { CatalogSettings } from "../../../config/catalogs.ts";
import { ignoring } from "../../../config/errors.ts";
import type { CatalogReader } from "../../sources/catalog-reader.ts";
import { SqlError } from "../../sql/probe.ts";
import { quoteName, quoteText } from "../../sql/quote.ts";
import { tryLockFile } from "../../support/files.ts";
import { formatSeconds } from "../../support/format.ts";
import { waitFor } from "../../support/retry.ts";

/**
 * The DuckDB files that one database has attached. A file admits one writer or many readers, so each is let go as
 * soon as a session ends. A writer also shuts a gate while it waits, or overlapping readers could keep it out for ever.
 */
export class DuckdbFiles {
  private readonly attached = new Set<string>();

  constructor(private readonly waitMs: number) {}

  /** `attach` gives the statement, which depends on whether the file exists by then. */
  async read(file: CatalogSettings, attach: () => string, reader: CatalogReader): Promise<void> {
    if (this.attached.has(file.name)) return;
    // Only a courtesy: if the writer is itself kept waiting that long, the file can still be read.
    const waiting = { waitMs: this.waitMs, signal: reader.signal };
    await waitFor(async () => (await isGateOpen(file)) || undefined, waiting);
    await this.waitFor(file, reader, () => tryAttach(attach(), reader));
    this.attached.add(file.name);
  }

  async write<T>(file: CatalogSettings, reader: CatalogReader, work: () => Promise<T>): Promise<T> {
    // Two writers that each held on to a file would wait for each other.
    await reader.rows("USE memory");
    await this.release(reader);
    await mkdir(dirname(file.uri), { recursive: true });
    const gate = await this.waitFor(file, reader, () => tryLockFile(gateOf(file)));
    try {
      if (!existsSync(file.uri)) await create(file, reader);
      await this.waitFor(file, reader, () =>
        tryAttach(`ATTACH ${quoteText(file.uri)} AS ${quoteName(file.name)}`, reader),
      );
      this.attached.add(file.name);
      // After a failure, the end of the session lets go.
      const result = await work();
      await this.release(reader);
      return result;
    } finally {
      await gate.close();
    }
  }

  async release(duckdb: Pick<CatalogReader, "rows">): Promise<void> {
    for (const name of this.attached) {
      await duckdb.rows(`DETACH DATABASE IF EXISTS ${quoteName(name)}`);
      this.attached.delete(name);
    }
  }

  private async waitFor<T>(
    file: CatalogSettings,
    { signal }: CatalogReader,
    tryOnce: () => Promise<T | false | undefined>,
  ) {
    const result = await waitFor(async () => (await tryOnce()) || undefined, { waitMs: this.waitMs, signal });
    if (result) return result;
    throw new Error(
      `another process still uses ${file.uri} after ${formatSeconds(this.waitMs)}; ` +
        "close any program that has the file open, run again when other runs have ended, or raise LOCK_WAIT_SECONDS",
    );
  }
}

const gateOf = (file: CatalogSettings) => `${file.uri}.lock`;

/** Only a writer makes the gate, and a reader that may not write to it walks past. */
async function isGateOpen(file: CatalogSettings): Promise<boolean> {
  if (!existsSync(gateOf(file))) return true;
  try {
    const gate = await tryLockFile(gateOf(file));
    await gate?.close();
    return gate !== undefined;
  } catch (error) {
    ignoring("EACCES", "EROFS")(error);
    return true;
  }
}

async function tryAttach(statement: string, reader: CatalogReader): Promise<boolean> {
  try {
    await reader.rows(statement);
    return true;
  } catch (error) {
    // DuckDB has no code of its own for this.
    if (error instanceof SqlError && /^IO Error: Could not set lock on file/.test(error.message))
      return false;
    throw error;
  }
}

/** Aside, so that a kill cannot leave a file without its header. */
async function create({ uri }: CatalogSettings, reader: CatalogReader): Promise<void> {
  const partial = `${uri}.partial`;
  await rm(partial, { force: true });
  await reader.rows(`ATTACH ${quoteText(partial)} AS daybook_new; DETACH daybook_new`);
  await rename(partial, uri);
}
