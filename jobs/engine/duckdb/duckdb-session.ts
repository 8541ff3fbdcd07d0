import { FatalError, messageOf } from "../../../config/errors.ts";
import type { CatalogReader } from "../../sources/catalog.ts";
import type { Scan } from "../../sql/partition-filter/split-scans.ts";
import { type Column, SqlError, type SqlProbe, type TextRow } from "../../sql/probe.ts";
import { quoteName } from "../../sql/quote.ts";
import { type Script, splitScript, type Statement } from "../../sql/script.ts";
import type { BoundQuery, Session } from "../engine.ts";
import { copyStatement } from "./copy-statement.ts";
import { duckdbError } from "./duckdb-error.ts";
import type { DuckdbProcess } from "./duckdb-process.ts";
import type { Mounts } from "./mounts.ts";
import type { PeriodCopies } from "./period-copies.ts";
import { startOfQuery, withPrunedScans } from "./pruned.ts";
import type { RemoteAccess } from "./remote-access.ts";
import { SessionTables } from "./session-tables.ts";

/** Set-up statements whose effect ends with the connection. After these, the next job keeps the warm caches. */
const ENDS_WITH_CONNECTION =
  /^(create\s+(or\s+replace\s+)?temp(orary)?\s+(table|view|macro)|set\s+(variable|timezone)|drop\s+view\s+(if\s+exists\s+)?temp(?=\.))\b/i;

/** A child process, and the catalog tables that its current database can see. */
export interface Worker {
  process: DuckdbProcess;
  mounts: Mounts;
  remote: RemoteAccess;
  copies: PeriodCopies;
}

export class DuckdbSession implements Session {
  /** Whether the database may hold something of this job's that a new connection would still see. */
  private leftTraces = false;
  /** For SQL that Daybook writes itself, on tables that are visible already. */
  private readonly reader: CatalogReader;
  private readonly tables: SessionTables;

  constructor(
    private readonly worker: Worker,
    private readonly signal: AbortSignal,
    private readonly sharesReads: boolean,
    private readonly release: (leftTraces: boolean) => Promise<void>,
  ) {
    this.reader = { rows: (statement) => this.run(statement), columns: (query) => this.bind(query), signal };
    this.tables = new SessionTables(worker.mounts, this.reader);
  }

  async prepare({ sql, dialect }: Script): Promise<BoundQuery> {
    const { setUp, query } = splitScript(sql, dialect);
    for (const statement of setUp) {
      if (await this.tables.use(statement, dialect)) continue;
      await this.withTables(statement, dialect, (plain) => {
        this.leftTraces ||= !ENDS_WITH_CONNECTION.test(plain);
        return withPrunedScans(plain, startOfQuery(plain), this.reader, undefined, (sent) =>
          this.run(sent, statement),
        );
      });
    }
    // After a statement that left traces, a table or a comparison may mean something else than for other jobs.
    const copied =
      this.leftTraces || !this.sharesReads
        ? undefined
        : (scan: Scan) => this.worker.copies.sourceOf(scan, this.reader);
    return this.withTables(query, dialect, (plain) =>
      withPrunedScans(plain, 0, this.reader, copied, async (sent) =>
        this.queryOf(sent, await this.bind(sent, query), query),
      ),
    );
  }

  rows(statement: string): Promise<TextRow[]> {
    return this.withTables({ sql: statement, line: 1 }, "duckdb", (plain) => this.run(plain));
  }

  columns(query: string): Promise<Column[]> {
    return this.withTables({ sql: query, line: 1 }, "duckdb", (plain) => this.bind(plain));
  }

  snapshots(): Record<string, string> {
    return { ...this.tables.snapshots };
  }

  withWriteAccess<T>(catalog: string, work: (engine: SqlProbe, alias: string) => Promise<T>): Promise<T> {
    return this.worker.mounts.writing(catalog, this.reader, (alias) => work(this.reader, alias));
  }

  close(): Promise<void> {
    return this.release(this.leftTraces);
  }

  /** Makes the tables that a statement names visible, and hands it on in DuckDB's dialect. */
  private async withTables<T>(
    statement: Statement,
    dialect: Script["dialect"],
    use: (sql: string) => Promise<T>,
  ) {
    const diagnose = await this.tables.mountFor(statement, dialect);
    try {
      if (dialect === "duckdb") return await use(statement.sql);
      const { translateSpark } = await import("../../spark-sql/translate.ts");
      const columns = (query: string) =>
        this.leftTraces ? this.bind(query) : this.worker.mounts.columnsOf(query, this.reader);
      return await use(await translateSpark(statement.sql, { ...this.reader, columns }));
    } catch (error) {
      if (dialect === "spark" && error instanceof SqlError && error.code === "Not implemented") {
        throw new SqlError(
          `${error.message}\nSet options.engine = "spark" to run this job on Spark.`,
          error.code,
          { cause: error },
        );
      }
      // A name that only looks like a table is harmless, so a missing one counts only if binding fails.
      if (!(error instanceof SqlError) || !["Catalog", "Binder"].includes(error.code)) throw error;
      const diagnosis = await diagnose(error.message);
      throw diagnosis ? new SqlError(diagnosis, "Catalog", { cause: error }) : error;
    }
  }

  private queryOf(sql: string, columns: Column[], origin: Statement): BoundQuery {
    let source = sql;
    return {
      sql,
      columns,
      explain: async () => (await this.run(`EXPLAIN ${sql}`, origin)).map((row) => row[1]).join("\n"),
      keepAs: async (name) => {
        await this.run(`CREATE OR REPLACE TEMP TABLE ${quoteName(name)} AS ${sql}`, origin);
        source = `SELECT * FROM temp.${quoteName(name)}`;
      },
      writeFile: async (path, format) => {
        // A set-up statement may have turned this off.
        if (this.leftTraces) await this.run("SET preserve_insertion_order = true");
        const [counts] = await this.run(await copyStatement(source, columns, path, format), origin);
        return { rows: Number(counts?.[0]) };
      },
    };
  }

  private async run(sql: string, origin?: Statement): Promise<TextRow[]> {
    await this.worker.remote.prepareFor(sql, (statement) => this.send(statement));
    return this.send(sql, origin);
  }

  private send(sql: string, origin?: Statement): Promise<TextRow[]> {
    return this.explained(this.worker.process.call("rows", sql, this.signal), sql, origin);
  }

  private async bind(sql: string, origin?: Statement): Promise<Column[]> {
    await this.worker.remote.prepareFor(sql, (statement) => this.send(statement));
    const columns = await this.explained(this.worker.process.call("columns", sql, this.signal), sql, origin);
    if (columns) return columns;
    const place = `the last statement, at line ${origin?.line ?? 1}`;
    throw new SqlError(`${place}, is not a query; end with a SELECT that gives the rows`, "Binder");
  }

  private explained<T>(call: Promise<T>, sql: string, origin?: Statement): Promise<T> {
    return call.catch((error: unknown) => {
      this.leftTraces = true;
      if (error instanceof FatalError || error === this.signal.reason) throw error;
      throw duckdbError(messageOf(error), sql, origin);
    });
  }
}
