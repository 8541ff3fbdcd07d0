import { type BinaryToTextEncoding, createHash } from "node:crypto";

/** The SHA-256 of a value's JSON. The job database keeps these, so a change here makes every stored one look stale. */
export function hashJson(value: unknown, encoding: BinaryToTextEncoding = "hex"): string {
  return createHash("sha256").update(JSON.stringify(value)).digest(encoding);
}
