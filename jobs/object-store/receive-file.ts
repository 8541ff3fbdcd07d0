import { type FileHandle, link, mkdir, open } from "node:fs/promises";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { ByteSource } from "./object-store.ts";

const CHUNK_BYTES = 2 ** 20;
const SYNC_EVERY_MS = 100;

/** Gets a growing file to `path` and onto the disk: by a hard link where that may and can be, else by a copy. */
export async function receiveFile(
  source: ByteSource,
  path: string,
  mayLink: boolean,
  signal: AbortSignal,
): Promise<void> {
  const chunks = source.chunks(CHUNK_BYTES, { reuse: true })[Symbol.asyncIterator]();
  try {
    // Nothing is created before the first chunk, so a job that is empty or fails at once leaves no folder behind.
    let next = await chunks.next();
    await mkdir(dirname(path), { recursive: true });
    const isLinked =
      mayLink &&
      (await link(source.path, path).then(
        () => true,
        () => false,
      ));
    const file = await open(path, isLinked ? "r+" : "wx");
    const copy = async () => {
      for (; !next.done; next = await chunks.next()) {
        signal.throwIfAborted();
        await file.writeFile(next.value);
      }
    };
    await syncWhile(isLinked ? source.written : copy(), file).finally(() => file.close());
  } finally {
    await chunks.return?.();
  }
}

/** Syncing as the file grows leaves little for the last sync to wait for. */
async function syncWhile(writing: Promise<unknown>, file: FileHandle): Promise<void> {
  const ended = writing.then(
    () => true,
    () => true,
  );
  while (!(await Promise.race([ended, sleep(SYNC_EVERY_MS, false, { ref: false })]))) await file.datasync();
  await writing;
  await file.datasync();
}
