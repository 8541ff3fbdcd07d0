import { spawn } from "node:child_process";
import { closeSync, mkdirSync, openSync, readFileSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const START_DEADLINE_MS = 300_000;

export interface Service {
  pid: number;
  /** The file that takes its output. */
  log: string;
  /** Kills it: its data is thrown away anyway. */
  stop(): Promise<void>;
}

interface Launch {
  command: string;
  args: string[];
  env: Record<string, string>;
  /** Created, and used as its working folder. */
  directory: string;
  isReady(): Promise<boolean>;
}

/** Starts a server and waits until it is ready. It inherits no cloud credentials or proxies from this process. */
export async function startService(
  name: string,
  { command, args, env, directory, isReady }: Launch,
): Promise<Service> {
  mkdirSync(directory, { recursive: true });
  const log = join(directory, "output.log");
  const output = openSync(log, "a");
  const { PATH, JAVA_HOME } = process.env;
  const child = spawn(command, args, {
    cwd: directory,
    env: { PATH, JAVA_HOME, HOME: directory, LANG: "C.UTF-8", TZ: "UTC", ...env },
    stdio: ["ignore", output, output],
  });
  closeSync(output);

  const kill = () => child.kill("SIGKILL");
  process.once("exit", kill);
  let ending: string | undefined;
  const ended = new Promise((resolve) =>
    child.on("error", resolve).on("exit", (code, signal) => resolve(code ?? signal)),
  ).then((reason) => {
    ending = `ended (${String(reason)})`;
    process.off("exit", kill);
  });
  const stop = async () => {
    kill();
    await ended;
  };

  const deadline = Date.now() + START_DEADLINE_MS;
  while (!(await isReady().catch(() => false))) {
    if (ending || Date.now() > deadline) {
      const finding = ending ?? "did not become ready";
      await stop();
      throw new Error(`${name} ${finding}. Its last output:\n${readFileSync(log, "utf8").slice(-4000)}`);
    }
    await sleep(200);
  }
  return { pid: child.pid!, log, stop };
}

/** Distinct ports that are free now. They lie below the range that the kernel hands to outgoing connections. */
export async function freePorts(count: number): Promise<number[]> {
  const servers = [];
  while (servers.length < count) {
    const server = createServer();
    const port = 10_000 + Math.floor(Math.random() * 10_000);
    const free = await new Promise((resolve) =>
      server.on("error", () => resolve(false)).listen(port, "127.0.0.1", () => resolve(true)),
    );
    if (free) servers.push(server);
  }
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
  return ports;
}

export function isListening(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1", () => {
      socket.destroy();
      resolve(true);
    }).on("error", () => resolve(false));
  });
}
