// What a type of destination provides. Deciding what to send, retrying and recording are in ../delivery/.
import { unescape } from "node:querystring";
import type { DestinationSettings } from "../../../config/destinations.ts";
import type { Settings } from "../../../config/settings.ts";
import type { Period } from "../../calendar/period.ts";
import type { DeliveryRow } from "../../job-db/deliveries.ts";
import type { MarkedFile } from "../marker.ts";

export interface DestinationType {
  /** For messages, as in "bank is an SFTP server". */
  noun: string;
  /** The options that it takes beside `to`. */
  options: readonly (keyof DeliveryOptions)[];
  /** Whether an address holds one file, which the next one replaces. */
  overwrites: boolean;
  /** Throws if its settings are wrong. No I/O. */
  checkSettings(destination: Destination): void;
  /** Throws if the options are wrong, with a message that starts with the option's name. No I/O. */
  checkOptions(options: DeliveryOptions, isSplit: boolean): void;
  /** Where a file goes. Throws if that cannot be told. */
  addressesOf(file: Addressed, options: DeliveryOptions, destination: Destination): string[];
  /** What may be amiss with a file that was taken. `resend` is the command that sends it again. */
  warningAbout?(sent: DeliveryRow, destination: Destination, resend: string): string | undefined;
  /** Connects and logs in. It loads the type's library. */
  connect(destination: Destination, network: Settings["network"], signal: AbortSignal): Promise<Connection>;
}

export interface Destination extends DestinationSettings {
  url: URL;
  type: DestinationType;
}

/** One value for every file, or with `split_by` one for each key, where `*` stands for the other keys. */
export type PerKey<T> = T | Map<string, T>;

export interface DeliveryOptions {
  recipients?: PerKey<string[]>;
  subject?: string;
  /** `null` for a key whose file is not sent. */
  path?: PerKey<string | null>;
}

export interface Addressed extends Pick<MarkedFile, "file" | "key"> {
  table: string;
  period: Period;
}

/** One file on its way, or the news that it is withdrawn. */
export interface Parcel extends Addressed, MarkedFile {
  /** The same each time that this parcel is tried. */
  id: string;
  runId: string;
  edition: number;
  isComplete: boolean;
  isWithdrawal: boolean;
  replaces: DeliveryRow["replaces"];
  /** Where it is published. */
  location: string;
  /** The path of a private copy, whose checksum is the marker's. */
  localCopy(): Promise<string>;
}

export interface Connection {
  /** Returns the addresses that were refused while the others took it. Throws if none took it. */
  send(parcel: Parcel, addresses: string[], options: DeliveryOptions): Promise<Map<string, SendError> | void>;
  /** Tests what it can without sending, and says what it found. */
  test(): Promise<string>;
  close(): void;
}

interface Circumstances {
  /** Another try may work, and cannot cause a duplicate that the receiver cannot tell. */
  isTransient?: boolean;
  /** The destination may have taken it, although it never said so. */
  mayHaveArrived?: boolean;
  /** The destination itself is out of reach, so other files would fare no better. */
  isDown?: boolean;
  cause?: unknown;
}

export class SendError extends Error {
  override name = "SendError";
  readonly code = "NOT_DELIVERED";

  constructor(
    message: string,
    readonly circumstances: Circumstances = {},
  ) {
    super(message, { cause: circumstances.cause });
  }
}

/** The value of an option for a file's key. */
export function forKey<T>(option: string, values: PerKey<T>, key: string | undefined, none: string): T {
  if (!(values instanceof Map)) return values;
  const isUnlisted = key !== undefined && !values.has(key);
  const alike = isUnlisted ? [...values.keys()].find((each) => fold(each) === fold(key)) : undefined;
  if (alike !== undefined && alike !== "*")
    throw new Error(
      `"${option}" lists ${JSON.stringify(alike)}, which differs from this key only in case, spaces or Unicode form; correct the data, or list this key too`,
    );
  const name = [key ?? "*", "*"].find((each) => values.has(each));
  if (name !== undefined) return values.get(name) as T;
  throw new Error(`"${option}" does not list this key; add it or "*", with ${none} if it is to go nowhere`);
}

const fold = (key: string) =>
  key
    .normalize("NFKC")
    .replace(/[\s\p{Cf}]/gu, "")
    .toLowerCase();

export const valuesOf = <T>(values: PerKey<T>): T[] =>
  values instanceof Map ? [...values.values()] : [values];

export function loginOf({ username, password }: URL) {
  return { user: unescape(username), password: unescape(password) };
}

/** Calls `stop` if the signal aborts, until the returned function is called. */
export function onAbort(signal: AbortSignal, stop: () => void): () => void {
  signal.throwIfAborted();
  signal.addEventListener("abort", stop);
  return () => signal.removeEventListener("abort", stop);
}
