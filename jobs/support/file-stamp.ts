import { stat } from "node:fs/promises";
import { ignoring } from "../../config/errors.ts";

/** A fingerprint that changes on any write to a file, even one that preserves its size and mtime. */
export async function fileStamp(path: string): Promise<string> {
  const file = await stat(path, { bigint: true }).catch(ignoring("ENOENT"));
  return file ? [file.ino, file.size, file.mtimeNs, file.ctimeNs].join(":") : "absent";
}
