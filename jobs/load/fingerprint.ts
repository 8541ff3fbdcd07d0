import { createHash } from "node:crypto";

export type Version = string | undefined;

/** `undefined` when any part is unknown. */
export function fingerprintOf(parts: Version[]): Version {
  return parts.includes(undefined)
    ? undefined
    : createHash("sha256").update(JSON.stringify(parts)).digest("hex");
}
