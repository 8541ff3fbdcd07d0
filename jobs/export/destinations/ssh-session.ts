// The SSH side of sftp.ts: the host key, the login, and a connection that fails when it falls silent.
import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { connect } from "node:net";
import type { ConnectConfig, ServerHostKeyAlgorithm, SFTPWrapper } from "ssh2";
import { messageOf } from "../../../config/errors.ts";
import { hostOf } from "../../../config/proxy.ts";
import { isNetworkFault, timedOut } from "../../support/retry.ts";
import { type Destination, loginOf, onAbort, SendError } from "./destination.ts";

/** Each type of host key, with the algorithms that make a server show it. */
const HOST_KEY_TYPES: Record<string, ServerHostKeyAlgorithm[]> = {
  "ssh-ed25519": ["ssh-ed25519"],
  "ecdsa-sha2-nistp256": ["ecdsa-sha2-nistp256"],
  "ecdsa-sha2-nistp384": ["ecdsa-sha2-nistp384"],
  "ecdsa-sha2-nistp521": ["ecdsa-sha2-nistp521"],
  "ssh-rsa": ["rsa-sha2-512", "rsa-sha2-256", "ssh-rsa"],
};

export interface Session {
  /** Rejects as soon as the connection ends, which the library does not always report. */
  call: (start: (files: SFTPWrapper, done: (error?: Error | null) => void) => void) => Promise<void>;
  close: () => void;
}

const fingerprintOf = (key: Buffer) =>
  `SHA256:${createHash("sha256").update(key).digest("base64").replace(/=+$/, "")}`;

/** From fingerprints, public keys and lines of known_hosts, in any number. */
export function fingerprintsIn(text: string): string[] {
  return [...text.matchAll(/SHA256:[\w+/]{43}|(?<=^|\s)AAAA[\w+/]{40,}/g)].map(([found]) =>
    found.startsWith("SHA256:") ? found : fingerprintOf(Buffer.from(found, "base64")),
  );
}

/** A server shows one of its host keys at a time, so it is asked for each type until one matches. No login is sent before. */
export async function logIn(
  destination: Destination,
  timeoutMs: number,
  signal: AbortSignal,
): Promise<Session> {
  const { url, prefix, hostKey = "" } = destination;
  const credentials = await credentialsOf(destination);
  const trusted = fingerprintsIn(hostKey);
  const named = Object.keys(HOST_KEY_TYPES).filter((type) => hostKey.includes(`${type} AAAA`));
  const untried = new Set([...named, ...Object.keys(HOST_KEY_TYPES)]);
  const shown: string[] = [];

  for (;;) {
    let isStranger = false;
    const hostVerifier = (key: Buffer) => {
      if (trusted.includes(fingerprintOf(key))) return true;
      const type = key.toString("latin1", 4, 4 + key.readUInt32BE());
      isStranger = untried.delete(type);
      shown.push(`${fingerprintOf(key)} (${type})`);
      return false;
    };
    const serverHostKey = [...untried].flatMap((type) => HOST_KEY_TYPES[type] ?? []);
    try {
      return await open(
        url,
        { ...credentials, hostVerifier, algorithms: { serverHostKey } },
        timeoutMs,
        signal,
      );
    } catch (cause) {
      if (isStranger && hostKey && untried.size > 0) continue;
      const finding = messageOf(cause);
      if (shown.length > 0 && /Host denied|no matching host key/.test(finding)) {
        throw new SendError(
          hostKey
            ? `${url.host} shows the host key ${shown.join(" and ")}, not the one in ${prefix}HOST_KEY, so nothing was sent; ask its owner whether the key has changed`
            : `${prefix}HOST_KEY is not set; ${url.host} shows the host key ${shown.join()}. Confirm that with its owner, then set ${prefix}HOST_KEY=${shown.join().split(" ")[0]}`,
        );
      }
      if (/authentication methods failed/.test(finding))
        throw new SendError(
          `${url.host} refused the login; check the user and password in ${prefix}URI, and ${prefix}KEY_FILE`,
        );
      const isTransient = isNetworkFault(cause) || /lost|closed|No response/.test(finding);
      const remedy = `check that the server is up, and ${prefix}URI`;
      throw new SendError(`cannot reach ${url.host}: ${finding}; ${remedy}`, { cause, isTransient });
    }
  }
}

/** The address's password unlocks the key if that is encrypted, and is then not sent. */
async function credentialsOf({ url, keyFile, prefix }: Destination): Promise<ConnectConfig> {
  const { user: username, password } = loginOf(url);
  const login = { username, ...(password && { password, tryKeyboard: true }) };
  if (!keyFile) return login;
  const { utils } = (await import("ssh2")).default;
  const privateKey = await readFile(keyFile).catch((error: unknown) => {
    throw new SendError(`cannot read ${prefix}KEY_FILE: ${messageOf(error)}`);
  });
  const opens = (passphrase?: string) => {
    const key = utils.parseKey(privateKey, passphrase);
    return !(key instanceof Error) && key.isPrivateKey();
  };
  if (opens()) return { ...login, privateKey };
  if (password && opens(password)) return { username, privateKey, passphrase: password };
  throw new SendError(
    `${prefix}KEY_FILE is not a private key in OpenSSH's format, or needs its passphrase as the password in ${prefix}URI`,
  );
}

async function open(
  url: URL,
  config: ConnectConfig,
  timeoutMs: number,
  signal: AbortSignal,
): Promise<Session> {
  const { Client } = (await import("ssh2")).default;
  let fail: (error: Error) => void = () => {};
  const ended = new Promise<never>((_, reject) => (fail = reject));
  const release = onAbort(signal, () => fail(signal.reason as Error));
  // The timeout is for silence, so that a large file may take as long as it needs.
  const sock = connect({
    host: hostOf(url),
    port: Number(url.port) || 22,
    noDelay: true,
    timeout: timeoutMs,
  });
  sock.on("timeout", () => fail(timedOut(timeoutMs))).on("error", fail);
  ended.catch(() => (release(), sock.destroy()));

  const client = new Client();
  const lost = () => fail(new Error("the connection was closed"));
  client.on("error", fail).on("end", lost).on("close", lost);
  client.on("keyboard-interactive", (_name, _text, _language, prompts, answer) =>
    answer(prompts.map(() => config.password ?? "")),
  );
  const opened = new Promise<SFTPWrapper>((resolve) => {
    client.on("ready", () => client.sftp((error, files) => (error ? fail(error) : resolve(files))));
    client.connect({ ...config, sock, readyTimeout: 0 });
  });
  const files = await Promise.race([ended, opened]);
  files.on("error", fail).on("close", lost);
  return {
    call: (start) =>
      Promise.race([
        ended,
        new Promise<void>((resolve, reject) => start(files, (error) => (error ? reject(error) : resolve()))),
      ]),
    close: () => (client.end(), lost()),
  };
}
