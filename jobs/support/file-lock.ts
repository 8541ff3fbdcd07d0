import { open } from "node:fs/promises";
import { tryLock } from "fs-native-extensions";

export interface FileLock {
  close(): Promise<void>;
}

/** The kernel's lock on a file, so it ends with its process, however that ends. `undefined` when it is taken. */
export async function tryLockFile(path: string): Promise<FileLock | undefined> {
  const file = await open(path, "a");
  if (tryLock(file.fd)) return file;
  await file.close();
  return undefined;
}
