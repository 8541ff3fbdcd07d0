import { type FileHandle, link, mkdir, open } from "node:fs/promises";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { ByteSource } from "./object-store.ts";

const CHUNK_BYTES = 2 ** 20;
const SYNC_EVERY_MS = 100;

/** Hard-links a growing file to `path` if allowed and possible, or else copies it. Then syncs it to disk. */
export async function receiveFile(
  source: ByteSource,
  path: string,
  mayLink: boolean,
  signal: AbortSignal,
): Promise<void> {
  const chunks = source.chunks(CHUNK_BYTES, { reuse: true })[Symbol.asyncIterator]();
  try {
    // Wait for the first chunk, so that a job that is empty or fails at once creates no folder.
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

/** Syncs periodically while the file is written, so that the final sync is short. */
async function syncWhile(writing: Promise<unknown>, file: FileHandle): Promise<void> {
  const ended = writing.then(
    () => true,
    () => true,
  );
  while (!(await Promise.race([ended, sleep(SYNC_EVERY_MS, false, { ref: false })]))) await file.datasync();
  await writing;
  await file.datasync();
}
