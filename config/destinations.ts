import { unescape } from "node:querystring";
import type { SettingReader } from "./setting-reader.ts";

export interface DestinationSettings {
  /** In lower case. */
  name: string;
  /** How its settings begin, such as `DESTINATION_BANK_`. */
  prefix: string;
  /** As given. It may hold secrets, so no message repeats it. */
  uri: string;
  from?: string;
  keyFile?: string;
  hostKey?: string;
  maxAttachmentBytes: number;
}

/** A shorter path, such as `/reports`, is no secret, and hiding it would garble other messages. */
const SHORTEST_SECRET_PATH = 12;

/** The values are checked when a job names the destination, so that a wrong one stops no other report. */
export function readDestinations(read: SettingReader): DestinationSettings[] {
  const names = read.names().flatMap((name) => /^DESTINATION_(\w+)_URI$/.exec(name)?.[1] ?? []);
  return names.map((name) => {
    const prefix = `DESTINATION_${name}_`;
    const uri = read.uri(`${prefix}URI`) ?? "";
    read.secrets.push(...secretsOfHook(uri));
    return {
      name: name.toLowerCase(),
      prefix,
      uri,
      from: read.text(`${prefix}FROM`),
      keyFile: read.path(`${prefix}KEY_FILE`),
      hostKey: read.text(`${prefix}HOST_KEY`),
      maxAttachmentBytes: (read.integer(`${prefix}MAX_ATTACHMENT_MB`, 0, 1000) ?? 10) * 1e6,
    };
  });
}

/** Whoever knows a hook's path can call it. */
function secretsOfHook(uri: string): string[] {
  const url = /^https?:/i.test(uri) && URL.parse(uri);
  if (!url) return [];
  return [url.pathname + url.search, url.pathname, ...url.searchParams.values()]
    .flatMap((part) => [part, unescape(part)])
    .filter((part) => part.length >= SHORTEST_SECRET_PATH);
}
