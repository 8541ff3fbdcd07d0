import { open, stat } from "node:fs/promises";
import { tryLock } from "fs-native-extensions";
import { ignoring } from "../../config/errors.ts";

export interface FileLock {
  close(): Promise<void>;
}

/** Takes an OS file lock, which is released even if the process is killed. `undefined` if already held. */
export async function tryLockFile(path: string): Promise<FileLock | undefined> {
  const file = await open(path, "a");
  if (tryLock(file.fd)) return file;
  await file.close();
  return undefined;
}

/** A fingerprint that changes on any write to a file, even one that preserves its size and mtime. */
export async function fileStamp(path: string): Promise<string> {
  const file = await stat(path, { bigint: true }).catch(ignoring("ENOENT"));
  return file ? [file.ino, file.size, file.mtimeNs, file.ctimeNs].join(":") : "absent";
}
