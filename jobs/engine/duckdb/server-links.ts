import { codeOf } from "../../../config/errors.ts";
import type { Settings } from "../../../config/settings.ts";
import { NEED, type Need, type ServerLink } from "../../sources/catalog-reader.ts";
import { typeOf } from "../../sources/catalog-types.ts";
import { serverAlias } from "../../sources/catalog.ts";
import { SqlError, type TextRow } from "../../sql/probe.ts";
import { quoteName } from "../../sql/quote.ts";
import { classify } from "../../sql/statements.ts";
import { codeTokens } from "../../sql/tokens.ts";
import { withDeadline, withRetries } from "../../support/retry.ts";
import type { DuckdbProcess } from "./duckdb-process.ts";
import { loadExtension } from "./extensions.ts";

const PING_EVERY_MS = 5000;

const pingAlias = (catalog: string) => `${serverAlias(catalog)}:ping`;

type PlanStep = { children: PlanStep[] };
const isChain = ([step, ...others]: PlanStep[]): boolean =>
  !step || (others.length === 0 && isChain(step.children));

/** One session's connections to the database servers behind its catalogs. */
export class ServerLinks {
  /** Those that are connected, or being connected. */
  private readonly links = new Set<ServerLink>();
  private isInSnapshot = false;
  private need: Need = "rows";
  private pinging: Promise<unknown> | undefined;

  /** `stop` ends the session, which is the only way out of a wait for a silent server. */
  constructor(
    private readonly settings: Settings,
    private readonly process: DuckdbProcess,
    private readonly run: (statement: string) => Promise<TextRow[]>,
    private readonly stop: AbortController,
  ) {}

  get catalogs(): string[] {
    return [...this.links].map(({ catalog }) => catalog.name);
  }

  async connect(link: ServerLink): Promise<void> {
    if (this.links.has(link)) return;
    const { duckdb, network } = this.settings;
    for (const name of typeOf(link.catalog).extensions)
      await loadExtension(name, duckdb.extensionDir, this.run);
    await this.run(link.logIn).catch((error: unknown) => {
      // DuckDB's message may quote the statement.
      throw error instanceof SqlError ? link.explain(new Error("DuckDB refused the address")) : error;
    });
    this.links.add(link);
    try {
      const policy = {
        ...network,
        peer: `catalog "${link.catalog.name}"`,
        isTransient: link.isPassing,
        signal: this.stop.signal,
      };
      await withRetries(() => this.run(link.attach(serverAlias(link.catalog.name))), policy);
    } catch (error) {
      this.links.delete(link);
      throw error instanceof SqlError ? link.explain(error) : error;
    }
  }

  /** Whether each statement would see the servers as they are at its own time. */
  get lacksSnapshot(): boolean {
    return this.links.size > 0 && !this.isInSnapshot;
  }

  /** A server's transaction lasts as long as DuckDB's. That can change only one database, so mount all tables first. */
  async beginSnapshot(): Promise<void> {
    await this.run("BEGIN");
    this.isInSnapshot = true;
  }

  async endSnapshot(): Promise<void> {
    if (!this.isInSnapshot) return;
    this.isInSnapshot = false;
    await this.run("COMMIT");
  }

  /** Whether a query has only one source. That can be streamed, which takes little memory, and is consistent in itself. */
  async mayStream(query: string): Promise<boolean> {
    if (!this.lacksSnapshot || hasPivot(query)) return false;
    const [row] = await this.run(`EXPLAIN (FORMAT json) ${query}`);
    return isChain(JSON.parse(row?.[1] ?? "") as PlanStep[]);
  }

  /** Every statement of the session goes through here. `need` is the most that it takes, unless it only defines or plans. */
  async during<T>(statement: string, need: Need, call: () => Promise<T>): Promise<T> {
    if (this.links.size === 0) return call();
    // A slow query and a dead server look alike. So while a call lasts, each server must answer on a second connection.
    const timer = setInterval(
      () => void (this.pinging ??= this.pingAll().finally(() => (this.pinging = undefined))),
      Math.min(PING_EVERY_MS, this.settings.network.timeoutMs),
    );
    try {
      const now = hasPivot(statement) ? this.forPivot(need) : readsNothing(statement) ? "columns" : need;
      if (now !== this.need)
        await this.process.call("rows", `SET VARIABLE ${NEED} = '${now}'`, this.stop.signal);
      this.need = now;
      return await call();
    } finally {
      clearInterval(timer);
    }
  }

  async close(): Promise<void> {
    await this.endSnapshot();
    await this.pinging;
    const names = this.catalogs.flatMap((name) => [name, serverAlias(name), pingAlias(name)]);
    await this.run(
      ["USE memory", ...names.map((name) => `DETACH DATABASE IF EXISTS ${quoteName(name)}`)].join("; "),
    );
  }

  /** Binding it takes rows. MySQL's extension crashes if it has fetched those in a transaction that has since ended. */
  private forPivot(need: Need): Need {
    return need === "columns" && !this.isInSnapshot ? "stream" : "rows";
  }

  private async pingAll(): Promise<void> {
    for (const link of this.links) {
      const ping = () => this.process.call("rowsAside", link.ping(pingAlias(link.catalog.name)));
      await withDeadline(this.settings.network.timeoutMs, ping).catch((error: Error) => {
        // A refusal is an answer too.
        if (codeOf(error) === "ETIMEDOUT") this.stop.abort(link.explain(error));
      });
    }
  }
}

/** A PIVOT reads its source once more, to find its columns. */
export const hasPivot = (sql: string) => codeTokens(sql, "duckdb").some(({ key }) => key.startsWith("PIVOT"));

function readsNothing(sql: string): boolean {
  const statement = classify(sql, "duckdb");
  if (statement.kind === "create") return statement.object === "VIEW";
  return codeTokens(sql, "duckdb")[0]?.key === "EXPLAIN";
}
