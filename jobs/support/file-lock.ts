import { open } from "node:fs/promises";
import { tryLock } from "fs-native-extensions";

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
