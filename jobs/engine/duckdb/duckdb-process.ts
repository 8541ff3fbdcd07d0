import { type ChildProcess, fork } from "node:child_process";
import { join } from "node:path";
import { childEnvironment } from "../../../config/child-environment.ts";
import { FatalError } from "../../../config/errors.ts";
import { PACKAGE_ROOT } from "../../../config/package-root.ts";
import type { Settings } from "../../../config/settings.ts";
import type { Column, TextRow } from "../../sql/probe.ts";
import { formatCrashOutput } from "./duckdb-error.ts";
import type { ChildProxies } from "./proxies.ts";
import { proxiesForDuckdb } from "./servers.ts";

/** What the parent may ask of the DuckDB child process. */
export interface ChildApi {
  /** Comes before the first `open`. */
  useProxies(proxies: ChildProxies): Promise<void>;
  /** Replaces the in-memory database with a new one. */
  open(config: Record<string, string>): Promise<void>;
  /** Replaces the connection, and with it all temporary objects and session settings. */
  reconnect(): Promise<void>;
  rows(statement: string): Promise<TextRow[]>;
  /** On a connection of its own, so that it need not wait for the running query. */
  rowsAside(statement: string): Promise<TextRow[]>;
  /** `null` when the statement is not a query. */
  columns(statement: string): Promise<Column[] | null>;
  interrupt(): Promise<void>;
}

export interface ChildRequest {
  id: number;
  method: keyof ChildApi;
  argument?: unknown;
}

export interface ChildReply {
  id: number;
  result?: unknown;
  error?: string;
}

const CHILD = join(PACKAGE_ROOT, "dist/jobs/engine/duckdb/child.js");
const INTERRUPT_EVERY_MS = 50;
/** Kill the process if a cancelled query runs this long: network waits ignore interrupts. */
const KILL_AFTER_MS = 2000;

type Result<Method extends keyof ChildApi> = Awaited<ReturnType<ChildApi[Method]>>;

/** The parent's handle on one DuckDB child process. */
export class DuckdbProcess {
  private readonly child: ChildProcess;
  private readonly waiting = new Map<number, (reply: ChildReply | FatalError) => void>();
  private readonly ended: Promise<void>;
  private readonly routed: Promise<void>;
  private nextId = 0;
  private stderrTail = "";
  private exitError: FatalError | undefined;

  /** `home` is the base of relative paths in SQL. Without `settings`, the process knows of no proxy. */
  constructor(home: string, settings?: Settings, proxies = settings && proxiesForDuckdb(settings)) {
    this.child = fork(CHILD, {
      cwd: home,
      // Service managers may leave HOME out, and DuckDB installs no extension without it.
      env: { HOME: home, ...childEnvironment(settings?.duckdb.passedOn) },
      execArgv: [],
      stdio: ["ignore", "ignore", "pipe", "ipc"],
    });
    this.child.stderr?.on(
      "data",
      (text: Buffer) => (this.stderrTail = (this.stderrTail + String(text)).slice(-2000)),
    );
    this.child.on("message", (reply: ChildReply) => this.waiting.get(reply.id)?.(reply));
    this.ended = new Promise<string>((resolve) => {
      this.child.on("error", (error) => resolve(error.message));
      this.child.on("close", (code, signal) => resolve(signal ?? `exit code ${code}`));
    }).then((how) => this.onExit(how));
    this.routed = Promise.resolve(proxies).then((found) => found && this.call("useProxies", found));
    this.routed.catch(() => {}); // `open` reports it.
  }

  /** Rejects with DuckDB's own message, with the signal's reason, or with `FatalError` if the process dies. */
  async call<Method extends keyof ChildApi>(
    method: Method,
    argument: Parameters<ChildApi[Method]>[0],
    signal?: AbortSignal,
  ): Promise<Result<Method>> {
    if (method === "open") await this.routed;
    signal?.throwIfAborted();
    if (this.exitError) throw this.exitError;
    const id = this.nextId++;
    const timers: NodeJS.Timeout[] = [];
    const cancel = () => {
      // Repeated, because an interrupt that arrives before the query starts is lost.
      timers.push(setInterval(() => this.send(-1, "interrupt"), INTERRUPT_EVERY_MS));
      timers.push(setTimeout(() => this.child.kill("SIGKILL"), KILL_AFTER_MS));
    };
    signal?.addEventListener("abort", cancel);

    const reply = await new Promise<ChildReply | FatalError>((resolve) => {
      this.waiting.set(id, resolve);
      this.send(id, method, argument);
    });
    this.waiting.delete(id);
    signal?.removeEventListener("abort", cancel);
    timers.forEach(clearTimeout);

    if (!(reply instanceof Error) && reply.error === undefined) return reply.result as Result<Method>;
    signal?.throwIfAborted();
    throw reply instanceof Error ? reply : new Error(reply.error);
  }

  close(): Promise<void> {
    this.child.kill("SIGKILL");
    return this.ended;
  }

  private send(id: number, method: keyof ChildApi, argument?: unknown): void {
    // A failure to send means that the child has died, which `onExit` reports.
    this.child.send({ id, method, argument }, () => {});
  }

  private onExit(how: string): void {
    const hint = how === "SIGKILL" ? "; if the system ran out of memory, lower DUCKDB_MEMORY_LIMIT" : "";
    const exitError = new FatalError(
      `the DuckDB process crashed (${how})${hint}\n${formatCrashOutput(this.stderrTail)}`.trim(),
    );
    this.exitError = exitError;
    this.waiting.forEach((settle) => settle(exitError));
  }
}
