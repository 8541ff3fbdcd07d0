import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { eventually } from "../../support/processes.ts";
import { filesUnder, temporaryFolder } from "../../support/project.ts";
import { freePorts } from "./service.ts";

const KEY_TYPES = ["ed25519", "ecdsa", "rsa"];

/** As root, sshd wants the folder /run/sshd. If the machine has none, it gets one that only it can see. */
function launch(config) {
  const command = ["/usr/sbin/sshd", "-D", "-e", "-f", config];
  if (process.getuid() !== 0 || existsSync("/run/sshd")) return spawn(command[0], command.slice(1));
  const script = 'mount -t tmpfs -o mode=755 run /run && mkdir /run/sshd && exec "$@"';
  return spawn("unshare", ["--mount", "sh", "-c", script, "sh", ...command]);
}

/**
 * OpenSSH's server on loopback, with a host key of each type and all its files in a temporary folder. A session starts
 * in `inbox`. `refused` names the SFTP requests that it does not offer.
 */
export async function startSshd({ refused } = {}) {
  const folder = temporaryFolder();
  const { username } = userInfo();
  const inbox = join(folder, "inbox");
  mkdirSync(inbox);
  const keygen = (...args) => execFileSync("ssh-keygen", args, { cwd: folder, encoding: "utf8" });
  for (const type of KEY_TYPES)
    keygen("-q", "-t", type, "-N", "", "-f", type, ...(type === "rsa" ? ["-b", "2048"] : []));
  keygen("-q", "-t", "ed25519", "-N", "", "-f", "user");
  const [port] = await freePorts(1);
  const config = [
    `ListenAddress 127.0.0.1:${port}`,
    ...KEY_TYPES.map((type) => `HostKey ${join(folder, type)}`),
    `AuthorizedKeysFile ${join(folder, "user.pub")}`,
    `Subsystem sftp internal-sftp -d ${inbox}${refused ? ` -P ${refused}` : ""}`,
    "PidFile none",
    "PermitUserRC no",
    "StrictModes no",
    "UsePAM no",
    "PasswordAuthentication no",
    "KbdInteractiveAuthentication no",
    "DisableForwarding yes",
    "MaxStartups 100",
    // This cipher leaves each packet's length readable, so a proxy can count them.
    "Ciphers aes128-gcm@openssh.com",
  ];
  writeFileSync(join(folder, "config"), config.join("\n") + "\n");

  const server = launch(join(folder, "config"));
  onTestFinished(() => void server.kill("SIGKILL"));
  let log = "";
  server.stderr.on("data", (text) => (log += text));
  await eventually(() => log.includes("Server listening") || server.exitCode !== null);
  if (server.exitCode !== null) throw new Error(`sshd ended:\n${log}`);

  const publicKey = (name) => readFileSync(join(folder, `${name}.pub`), "utf8").trim();
  const fingerprint = (name) => keygen("-l", "-f", `${name}.pub`).split(" ")[1];
  return {
    port,
    username,
    folder,
    inbox,
    keygen,
    publicKey,
    fingerprint,
    log: () => log,
    files: () => filesUnder(inbox),
    read: (path) => readFileSync(join(inbox, path), "utf8"),
    env: {
      DESTINATION_BANK_URI: `sftp://${username}@127.0.0.1:${port}`,
      DESTINATION_BANK_KEY_FILE: join(folder, "user"),
      DESTINATION_BANK_HOST_KEY: fingerprint("ed25519"),
    },
  };
}
