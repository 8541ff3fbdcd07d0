import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { freePorts, startService } from "./service.ts";

const run = promisify(execFile);

/** A real MariaDB server on loopback. `options` are further ones for `mariadbd`. */
export async function startMariadb(...options: string[]) {
  const directory = mkdtempSync(join(tmpdir(), "daybook-mariadb-"));
  const socket = `--socket=${join(directory, "socket")}`;
  const [port] = await freePorts(1);
  // It runs as root only if that user is named.
  const own = [
    "--no-defaults",
    `--user=${userInfo().username}`,
    `--datadir=${join(directory, "data")}`,
    "--innodb-log-file-size=8M",
  ];
  await run("mariadb-install-db", [...own, "--auth-root-authentication-method=normal", "--skip-test-db"]);

  /** Runs statements as the administrator. Gives the rows, as text. */
  const query = async (sql: string) => {
    const client = ["--no-defaults", socket, "--user=root", "--default-character-set=utf8mb4"];
    const { stdout } = await run("mariadb", [...client, "--batch", "--skip-column-names", "-e", sql]);
    return stdout.split("\n").flatMap((line) => (line ? [line.split("\t")] : []));
  };
  const service = await startService("MariaDB", {
    command: "/usr/sbin/mariadbd",
    args: [...own, socket, "--bind-address=127.0.0.1", `--port=${port}`, "--skip-name-resolve", ...options],
    env: {},
    directory,
    isReady: () => query("SELECT 1").then(() => true),
  });
  return {
    port,
    query,
    async stop() {
      await service.stop();
      rmSync(directory, { recursive: true, force: true });
    },
  };
}
