import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import type Pg from "pg";
import type { PostgresSettings } from "../../config/connections.ts";
import { codeOf, FatalError, messageOf, UsageError } from "../../config/errors.ts";
import { requirePackage } from "../../config/require-package.ts";
import type { Settings } from "../../config/settings.ts";
import { isNetworkFault, withDeadline, withRetries } from "../support/retry.ts";
import type { Database, Queries } from "./database.ts";

const pg = requirePackage("pg") as typeof Pg;

const REMEDIES: Record<string, string> = {
  "28P01": "correct PG_USER or PG_PASSWORD",
  "28000": "check PG_USER and PG_SSL_MODE against the server's pg_hba.conf",
  "3D000": "create the database, or correct PG_DATABASE",
};

/** One connection, replaced when it is lost. Advisory locks belong to a connection, so a pool will not do. */
export class Postgres implements Database {
  private readonly applicationName = `daybook ${randomUUID()}`;
  private client: Pg.Client | undefined;
  private hasConnected = false;
  private lastCall: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly server: PostgresSettings,
    private readonly network: Settings["network"],
  ) {}

  async query<Row>(text: string, values: unknown[] = []): Promise<Row[]> {
    return (await this.send(text, values)).rows as Row[];
  }

  async runScript(text: string): Promise<void> {
    await this.send(text, []);
  }

  async transaction<T>(work: (inside: Queries) => Promise<T>): Promise<T> {
    await this.send("BEGIN", []);
    // On a new connection, the rest of the statements would each commit by themselves.
    const { client } = this;
    const query = async <Row>(text: string, values: unknown[] = []) => {
      try {
        if (!client) throw new Error("the connection was lost");
        return (await this.withDeadline(client.query(text, values))).rows as Row[];
      } catch (error) {
        if (isLost(error)) this.drop();
        throw this.explain(error);
      }
    };
    try {
      const result = await work({ query });
      await query("COMMIT");
      return result;
    } catch (error) {
      await query("ROLLBACK").catch(() => {});
      throw error;
    }
  }

  async close(): Promise<void> {
    await this.lastCall;
    if (this.client) await this.withDeadline(this.client.end()).finally(() => this.drop());
  }

  /** Queues calls one at a time, so that a timeout or a reconnect affects only one of them. */
  private send(text: string, values: unknown[]): Promise<Pg.QueryResult> {
    const once = async () => {
      try {
        const client = this.client ?? (await this.withDeadline(this.connect()));
        return await this.withDeadline(client.query(text, values));
      } catch (error) {
        if (isLost(error)) this.drop();
        throw error;
      }
    };
    const call = this.lastCall
      .then(() => withRetries(once, { ...this.network, peer: "the job database", isTransient: isLost }))
      .catch((error: unknown) => Promise.reject(this.explain(error)));
    this.lastCall = call.catch(() => {});
    return call;
  }

  private async connect(): Promise<Pg.Client> {
    const { host, port, database, user, password = "" } = this.server;
    const client = new pg.Client({
      host,
      port,
      database,
      user,
      password: () => password,
      ssl: tlsOptions(this.server),
      keepAlive: true,
      keepAliveInitialDelayMillis: 30_000,
      application_name: this.applicationName,
    });
    client.setTypeParser(pg.types.builtins.INT8, Number);
    client.on("error", () => this.client === client && this.drop());
    this.client = client;
    await client.connect().catch((error: unknown) => {
      if (this.client === client) this.drop();
      throw error;
    });
    // TCP keepalives let the server notice a dead client and release its locks.
    // The connection that holds them is idle while a job runs. Before version 14 there is no such timeout to lift.
    await client.query(`SET tcp_keepalives_idle = 60; SET tcp_keepalives_interval = 10; SET DateStyle = ISO;
      SELECT set_config('idle_session_timeout', '0', false) WHERE current_setting('idle_session_timeout', true) IS NOT NULL`);
    if (this.hasConnected) {
      // The server may not have noticed that the old connection died. End it to release its locks.
      await client.query(
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = $1 AND pid <> pg_backend_pid()",
        [this.applicationName],
      );
    }
    this.hasConnected = true;
    return client;
  }

  private drop(): void {
    this.client?.connection.stream.destroy();
    this.client = undefined;
  }

  private withDeadline<T>(work: Promise<T>): Promise<T> {
    return withDeadline(this.network.timeoutMs, () => work);
  }

  private explain(error: unknown): Error {
    const { host, port, database } = this.server;
    const finding = `the job database ${database} at ${host}:${port}: ${messageOf(error)}`;
    const remedy = REMEDIES[codeOf(error) ?? ""];
    if (remedy) return new UsageError(`cannot log in to ${finding}; ${remedy}`, { cause: error });
    if (error instanceof pg.DatabaseError && !isLost(error)) return error;
    const check = "check that it is up, and PG_HOST, PG_PORT, PG_SSL_MODE and PG_CA_FILE";
    return new FatalError(`cannot reach ${finding}; ${check}`, { cause: error });
  }
}

/** A retryable error: the server is stopping, starting or full, or the connection broke (no error code). */
function isLost(error: unknown): boolean {
  const code = codeOf(error);
  return code === undefined || isNetworkFault(error) || /^(08...|57P0.|53300)$/.test(code);
}

function tlsOptions({ sslMode, caFile }: PostgresSettings): Pg.ClientConfig["ssl"] {
  if (sslMode === "disable") return false;
  return {
    ca: caFile && readFileSync(caFile),
    rejectUnauthorized: sslMode !== "require",
    ...(sslMode === "verify-ca" && { checkServerIdentity: () => undefined }),
  };
}
