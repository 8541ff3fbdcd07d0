import { formatSeconds } from "../support/format.ts";
import { waitFor, type WaitOptions } from "../support/retry.ts";
import type { Database } from "./database.ts";

/** A PostgreSQL advisory lock. It is released with the connection, so a killed process frees it. */
export interface Lock {
  /** Throws if the connection broke since the lock was taken: another run may have it by now. */
  assertHeld(): Promise<void>;
  close(): Promise<void>;
}

const KEY = "hashtextextended('daybook ' || $1::text, 0)";
const HELD = `EXISTS (
  SELECT FROM pg_locks WHERE locktype = 'advisory' AND granted AND objsubid = 1
    AND pid = pg_backend_pid()
    AND (classid::bigint << 32 | objid::bigint) = ${KEY})`;

/** Advisory locks are re-entrant on a connection, so this set makes one process's jobs exclusive. */
const namesInUse = new WeakMap<Database, Set<string>>();

/** Returns `undefined` if the lock is already held. `name` also appears in error messages. */
export async function tryLock(database: Database, name: string): Promise<Lock | undefined> {
  const inUse = namesInUse.get(database) ?? new Set();
  if (inUse.has(name)) return undefined;
  namesInUse.set(database, inUse.add(name));

  const ask = async (question: string) =>
    (await database.query<{ yes: boolean }>(`SELECT ${question} AS yes`, [name]))[0]?.yes === true;
  let taken = false;
  try {
    taken = await ask(`pg_try_advisory_lock(${KEY})`);
  } finally {
    if (!taken) inUse.delete(name);
  }
  if (!taken) return undefined;

  return {
    async assertHeld() {
      if (await ask(HELD)) return;
      throw new Error(
        `lost the lock on ${name} when the connection to the job database broke; run the job again`,
      );
    },
    async close() {
      await ask(`pg_advisory_unlock(${KEY})`).finally(() => inUse.delete(name));
    },
  };
}

export async function waitForLock(database: Database, name: string, waiting: WaitOptions): Promise<Lock> {
  const lock = await waitFor(() => tryLock(database, name), waiting);
  if (lock) return lock;
  throw new Error(
    `another run still holds the lock on ${name} after ${formatSeconds(waiting.waitMs)}; ` +
      "run again when it has ended, or raise LOCK_WAIT_SECONDS",
  );
}
