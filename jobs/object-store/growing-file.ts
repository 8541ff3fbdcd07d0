import { createHash } from "node:crypto";
import { type FileHandle, open } from "node:fs/promises";
import { ignoring } from "../../config/errors.ts";
import type { ByteSource } from "./object-store.ts";

const POLL_MS = 50;

/** Reads a file while it is being appended to, until `written` settles. If that rejects, readers do too. */
export function growingFile(path: string, written: Promise<unknown>): ByteSource {
  let settled = false;
  const waiters = new Set<() => void>();
  const wakeAll = () => {
    settled = true;
    waiters.forEach((wake) => wake());
  };
  written.then(wakeAll, wakeAll);

  const waitForGrowth = () =>
    new Promise<void>((resolve) => {
      const timer = setTimeout(wake, POLL_MS);
      function wake() {
        clearTimeout(timer);
        waiters.delete(wake);
        resolve();
      }
      waiters.add(wake);
    });

  async function* chunks(size: number, { reuse } = { reuse: false }): AsyncGenerator<Buffer> {
    let file: FileHandle | undefined;
    let chunk: Buffer | undefined;
    try {
      for (let position = 0; ;) {
        // Read `settled` before the size. Otherwise bytes written between the two reads would be lost.
        const complete = settled;
        if (complete) await written;
        file ??= await (complete ? open(path) : open(path).catch(ignoring("ENOENT")));
        const available = file ? (await file.stat()).size - position : 0;
        if (file && (available >= size || (complete && available > 0))) {
          const length = Math.min(size, available);
          chunk = reuse && chunk ? chunk.subarray(0, length) : Buffer.allocUnsafe(length);
          await fill(chunk, file, position);
          position += chunk.length;
          yield chunk;
        } else if (complete) return;
        else if (!settled) await waitForGrowth();
      }
    } finally {
      await file?.close();
    }
  }
  return { path, written, chunks };
}

async function fill(buffer: Buffer, file: FileHandle, position: number): Promise<void> {
  for (let filled = 0; filled < buffer.length;) {
    const { bytesRead } = await file.read(buffer, filled, buffer.length - filled, position + filled);
    if (bytesRead === 0) throw new Error("the staged file shrank while it was being read");
    filled += bytesRead;
  }
}

export interface Digest {
  bytes: number;
  sha256: string;
}

export async function digestOf(chunks: AsyncIterable<Buffer>): Promise<Digest> {
  const hash = createHash("sha256");
  let bytes = 0;
  for await (const chunk of chunks) {
    hash.update(chunk);
    bytes += chunk.length;
  }
  return { bytes, sha256: hash.digest("hex") };
}
