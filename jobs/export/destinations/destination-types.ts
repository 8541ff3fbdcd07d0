import type { DestinationSettings } from "../../../config/destinations.ts";
import type { Settings } from "../../../config/settings.ts";
import type { Destination, DestinationType } from "./destination.ts";
import { hook } from "./hook.ts";
import { mail } from "./mail.ts";
import { sftp } from "./sftp.ts";

/** By the scheme of `DESTINATION_<NAME>_URI`. */
const DESTINATION_TYPES: Record<string, DestinationType> = {
  "sftp:": sftp,
  "smtp:": mail,
  "smtps:": mail,
  "http:": hook,
  "https:": hook,
};

/** Checks a destination's settings, and finds its type. No I/O. */
export function destinationOf(given: DestinationSettings): Destination {
  const url = URL.parse(given.uri);
  const type = url && DESTINATION_TYPES[url.protocol];
  // With a bare /, ? or # in the password, the user's name would be taken for the host.
  const hasBarePassword = /^\w+:\/\/[^/@:[]*:\d*[/?#][^/@]*@/.test(given.uri);
  if (!url?.hostname || !type || hasBarePassword) {
    const schemes = Object.keys(DESTINATION_TYPES).map((scheme) => `${scheme}//`);
    throw new Error(
      `${given.prefix}URI must be an address that starts with one of ${schemes.join(", ")}, with special characters in a password percent-encoded`,
    );
  }
  const destination = { ...given, url, type };
  type.checkSettings(destination);
  return destination;
}

/** For `doctor`: connects and logs in, but sends nothing. Says what it found, or throws. */
export async function testDestination(
  given: DestinationSettings,
  { network }: Settings,
  signal: AbortSignal,
) {
  const destination = destinationOf(given);
  const connection = await destination.type.connect(destination, network, signal);
  return connection.test().finally(() => connection.close());
}
