import { hashJson } from "../support/hash-json.ts";

export type Version = string | undefined;

/** `undefined` when any part is unknown. */
export function fingerprintOf(parts: Version[]): Version {
  return parts.includes(undefined) ? undefined : hashJson(parts);
}
