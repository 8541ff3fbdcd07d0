import { existsSync } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { PGlite, type Transaction, types } from "@electric-sql/pglite";
import { FatalError, messageOf, UsageError } from "../../config/errors.ts";
import { tryLockFile } from "../support/files.ts";
import { waitFor, type WaitOptions } from "../support/retry.ts";
import type { Database, Queries } from "./database.ts";

/** PGlite in a folder. It allows one process, so others wait their turn. */
export async function openEmbedded(folder: string, waiting: WaitOptions): Promise<Database> {
  const lock = await lockFolder(folder, waiting);
  try {
    if (!existsSync(folder)) await create(folder);
    const database = await PGlite.create(folder, { parsers: { [types.INT8]: Number } });
    return {
      ...queriesOn(database),
      transaction: (work) => database.transaction((inside) => work(queriesOn(inside))),
      runScript: async (text) => void (await database.exec(text)),
      close: () => database.close().finally(() => lock.close()),
    };
  } catch (error) {
    await lock.close();
    const remedy = "check the disk's free space and the folder's permissions, or restore it from a backup";
    throw new FatalError(`cannot open the embedded job database ${folder}: ${messageOf(error)}; ${remedy}`, {
      cause: error,
    });
  }
}

function queriesOn(connection: Pick<Transaction, "query">): Queries {
  return {
    query: async <Row>(text: string, values?: unknown[]) => (await connection.query<Row>(text, values)).rows,
  };
}

async function lockFolder(folder: string, waiting: WaitOptions) {
  const tryOnce = () =>
    mkdir(dirname(folder), { recursive: true })
      .then(() => tryLockFile(`${folder}.lock`))
      .catch((error: unknown) => {
        const remedy = "point DAYBOOK_HOME at a folder that this user can write";
        throw new UsageError(`cannot write to ${dirname(folder)}: ${messageOf(error)}; ${remedy}`, {
          cause: error,
        });
      });
  const lock = await waitFor(tryOnce, waiting);
  if (lock) return lock;
  throw new FatalError(
    `another Daybook process still uses the embedded job database ${folder}; ` +
      "raise LOCK_WAIT_SECONDS, or set PG_HOST so that runs can overlap",
  );
}

/** Creating takes seconds. It happens aside, so that a kill cannot leave half a database. */
async function create(folder: string): Promise<void> {
  const partial = `${folder}.partial`;
  await rm(partial, { recursive: true, force: true });
  await (await PGlite.create(partial)).close();
  await rename(partial, folder);
}
