import type { CatalogSettings } from "../../../config/catalogs.ts";
import type { Dialect } from "../../../config/compat.ts";
import { FatalError, messageOf } from "../../../config/errors.ts";
import type { Settings } from "../../../config/settings.ts";
import type { CatalogReader, Need } from "../../sources/catalog-reader.ts";
import type { Table, TableName } from "../../sources/catalog.ts";
import type { Translation } from "../../spark-sql/result.ts";
import { withSparkTypes } from "../../spark-sql/values/column-type.ts";
import { duckdbReferences } from "../../sql/duckdb-references.ts";
import { rewritePartitionFilters } from "../../sql/partition-filter/rewrite.ts";
import { type Column, SqlError, type SqlProbe, type TextRow } from "../../sql/probe.ts";
import { foldName, quoteName, quoteText } from "../../sql/quote.ts";
import { mayOpenFiles, type ReadContext, type Reads, readsOf } from "../../sql/reads.ts";
import { type Script, splitScript, type Statement } from "../../sql/script.ts";
import { classify, type StatementKind } from "../../sql/statements.ts";
import { codeTokens } from "../../sql/tokens.ts";
import { type BoundQuery, copyIn, type Session } from "../engine.ts";
import { withPeriodHint } from "../hints.ts";
import { parseSpark } from "../parse-spark.ts";
import { refuseShiftedPeriod } from "../zone-shift.ts";
import { withAlarms } from "./alarms.ts";
import { duckdbError } from "./duckdb-error.ts";
import type { DuckdbProcess } from "./duckdb-process.ts";
import { withLittleMemory } from "./memory.ts";
import { type Mounts, withColumnsOnly } from "./mounts.ts";
import { refuseServerWrites } from "./read-only.ts";
import type { RemoteAccess } from "./remote-access.ts";
import { hasPivot, ServerLinks } from "./server-links.ts";
import { SessionTables } from "./session-tables.ts";
import { SourceTrace } from "./source-trace.ts";

/** Errors that are found before anything is read or changed. */
const MISTAKES = ["Parser", "Binder", "Catalog"];

/** A child process, and the catalog tables that its current database can see. */
export interface Worker {
  settings: Settings;
  process: DuckdbProcess;
  mounts: Mounts;
  remote: RemoteAccess;
}

export class DuckdbSession implements Session {
  /** Whether the database may hold something of this job's that a new connection would still see. */
  private leftTraces = false;
  /** False once the job may have changed what a comparison or a catalog's table means. */
  private mayNarrow = true;
  /** Whether any statement so far may have named a file, which can change between two reads. */
  private namesFiles = false;
  /** Of the script that was prepared last. */
  private dialect?: Dialect;
  /** For SQL that Daybook writes itself, on tables that are visible already. */
  readonly reader: CatalogReader;
  private readonly tables: SessionTables;
  private readonly servers: ServerLinks;
  /** Aborts when the caller's signal does, or when a database server falls silent. */
  private readonly stop = new AbortController();
  private readonly signal = this.stop.signal;
  private readonly onAbort = () => this.stop.abort(this.callers.reason);

  constructor(
    private readonly worker: Worker,
    private readonly callers: AbortSignal,
    private readonly release: (leftTraces: boolean, wasStopped: boolean) => Promise<void>,
  ) {
    if (callers.aborted) this.onAbort();
    callers.addEventListener("abort", this.onAbort);
    const rows = (statement: string) => this.run(statement);
    this.reader = {
      rows,
      columns: (query) => this.bind(query),
      prepareToOpen: (path, format) => worker.remote.prepareToOpen(path, format, rows),
      connect: (link) => this.servers.connect(link),
      signal: this.signal,
    };
    this.servers = new ServerLinks(worker.settings, worker.process, rows, this.stop);
    this.tables = new SessionTables(worker.mounts, this.reader);
  }

  async prepare(script: Script): Promise<BoundQuery> {
    const { dialect } = script;
    this.dialect = dialect;
    const { setUp, query } = splitScript(script.sql, dialect);
    const trace = new SourceTrace(this.tables, (sql, views) => this.reads({ sql, dialect: "duckdb" }, views));
    const checkZone = (sql: string) =>
      !this.mayNarrow && refuseShiftedPeriod(sql, script, "duckdb", this.reader);
    await this.servers.endSnapshot();
    const hasOwnTransaction = setUp.some(({ sql }) =>
      /^(BEGIN|START)$/.test(codeTokens(sql, dialect)[0]?.key ?? ""),
    );
    for (const [at, statement] of setUp.entries()) {
      const found = classify(statement.sql, dialect);
      if (found.kind === "use" && (await this.tables.use(found.name))) continue;
      await this.withTables(statement, dialect, async (translation) => {
        const plain = translation.sql;
        // What Spark's statements are translated to is always temporary.
        this.leftTraces ||= dialect === "duckdb" && !endsWithConnection(found);
        this.mayNarrow &&= dialect === "spark" || keepsMeanings(found);
        if (found.kind === "create" && found.object === "TABLE" && found.body)
          await checkZone(plain.slice(found.body));
        await trace.add(plain);
        // A view reads nothing yet.
        if (
          this.servers.lacksSnapshot &&
          !hasOwnTransaction &&
          !(found.kind === "create" && found.object === "VIEW")
        )
          await this.beginSnapshot([...setUp.slice(at + 1), query], dialect);
        await this.withPrunedScans(plain, (sent) => this.define(sent, statement, translation));
      });
    }
    return this.withTables(query, dialect, async ({ sql: plain, sparkTypes }) => {
      // The columns that are bound now must be the ones that are written later.
      if (this.servers.lacksSnapshot && !hasOwnTransaction && hasPivot(plain))
        await this.servers.beginSnapshot();
      const bound = await this.withPrunedScans(plain, async (sent) =>
        this.queryOf(sent, plain, withSparkTypes(await this.bind(sent, query), sparkTypes), query),
      );
      await checkZone(plain);
      const sources = async () => {
        await trace.add(plain);
        return { ...trace.result(this.mayNarrow), reader: this.reader };
      };
      return { ...bound, sources };
    });
  }

  /** What a script reads. Nothing is run or mounted. */
  reads(script: Script, views?: ReadContext["views"], within?: string[]): Promise<Reads> {
    const isCatalog = (name: string) => this.worker.mounts.catalogs.settingsOf(name) !== undefined;
    const parse: ReadContext["parse"] = (query, dialect, wanted) =>
      dialect === "duckdb" ? duckdbReferences(query, this.reader, wanted) : parseSpark(query);
    return readsOf(script, { parse, isCatalog, views }, within);
  }

  /** A catalog's table as the run has pinned it. If it is in a DuckDB file, that is attached until the session ends. */
  async findTable(name: TableName): Promise<Table | undefined> {
    const { mounts } = this.worker;
    if (!mounts.catalogs.settingsOf(name.catalog)) return undefined;
    await mounts.open(name.catalog, name.namespace, this.reader);
    return mounts.catalogs.find(name, this.reader);
  }

  /** Every `namespace.table` of a catalog. */
  listTables(catalog: CatalogSettings): Promise<string[]> {
    return this.worker.mounts.list(catalog, this.reader);
  }

  /** The tables that a view of a catalog reads. None for any other name. */
  async tablesBehind(name: TableName): Promise<TableName[]> {
    const view = (await this.findTable(name))?.view;
    return view
      ? (await import("./stored-view.ts")).readView(view, name, this.worker.mounts.catalogs).tables
      : [];
  }

  rows(statement: string): Promise<TextRow[]> {
    return this.withTables({ sql: statement, line: 1 }, "duckdb", ({ sql }) => this.define(sql));
  }

  columns(query: string): Promise<Column[]> {
    return this.withTables({ sql: query, line: 1 }, "duckdb", ({ sql }) => this.bind(sql));
  }

  snapshots(): Record<string, string> {
    return { ...this.tables.snapshots };
  }

  async withWriteAccess<T>(
    catalog: string,
    work: (engine: SqlProbe, alias: string) => Promise<T>,
  ): Promise<T> {
    await this.servers.endSnapshot();
    return this.worker.mounts.writing(catalog, this.reader, (alias) => work(this.reader, alias));
  }

  async close(): Promise<void> {
    if (this.servers.catalogs.length > 0) {
      this.worker.mounts.forgetAll();
      await this.servers.close().catch(() => (this.leftTraces = true));
    }
    this.callers.removeEventListener("abort", this.onAbort);
    return this.release(this.leftTraces, this.signal.aborted);
  }

  /** Lets the coming statements see the same rows of a database server as the one that is about to run. */
  private async beginSnapshot(coming: Statement[], dialect: Dialect): Promise<void> {
    await this.tables.mountAhead(coming, dialect, (sql) => this.reads({ sql, dialect }));
    await this.servers.beginSnapshot();
  }

  /** Makes the tables that a statement names visible, and hands it on in DuckDB's dialect. */
  private async withTables<T>(
    statement: Statement,
    dialect: Dialect,
    use: (plain: Translation) => Promise<T>,
  ) {
    refuseServerWrites(statement, dialect, this.worker.mounts.catalogs);
    const reads = await this.reads({ sql: statement.sql, dialect });
    this.namesFiles ||= mayOpenFiles(reads);
    const diagnose = await this.tables.mountFor(statement, dialect, reads);
    try {
      if (dialect === "spark") return await use(await this.translate(statement.sql));
      await this.worker.remote.prepareFor(statement.sql, (sql) => this.run(sql));
      return await use({ sql: statement.sql });
    } catch (error) {
      if (dialect === "spark" && error instanceof SqlError && error.code === "Not implemented") {
        const remedy = `Set options.engine = "spark" to run this job on Spark.`;
        throw new SqlError(`${error.message}\n${remedy}`, error.code, { cause: error });
      }
      // A name that only looks like a table is harmless, so a missing one counts only if binding fails.
      if (!(error instanceof SqlError) || !["Catalog", "Binder"].includes(error.code))
        throw withPeriodHint(error, statement.sql, dialect);
      const diagnosis = await diagnose(error.message);
      throw diagnosis
        ? new SqlError(diagnosis, "Catalog", { cause: error })
        : withPeriodHint(error, statement.sql, dialect);
    }
  }

  private async translate(sparkSql: string): Promise<Translation> {
    const { translateUnmixed } = await import("./mixed-times.ts");
    return translateUnmixed(sparkSql, {
      ...this.reader,
      columnsOfTable: (name) => this.tables.sparkColumns(name),
      fullName: (name) => this.tables.fullName(name),
    });
  }

  /** Hands `use` a statement with filters that prune partitions; after a mistake, the untouched text, for its error. */
  private async withPrunedScans<T>(sql: string, use: (sql: string) => Promise<T>) {
    const found = classify(sql, "duckdb");
    const start = found.kind === "query" ? 0 : found.kind === "create" ? found.body : undefined;
    if (start === undefined) return use(sql);
    // A view is narrowed where it is read, since a later statement may change what its filter means.
    const readsNow = found.kind !== "create" || found.object === "TABLE";
    const narrowing =
      this.mayNarrow && readsNow && this.worker.mounts.hasFiles() ? this.tables.narrowing() : undefined;
    let pruned: string | undefined;
    try {
      pruned =
        sql.slice(0, start) + (await rewritePartitionFilters(sql.slice(start), this.reader, narrowing));
      return await use(pruned);
    } catch (error) {
      if (pruned === sql || !(error instanceof SqlError) || !MISTAKES.includes(error.code)) throw error;
      return use(sql);
    }
  }

  /** `plain` is the query before its scans were narrowed to `sql`. */
  private queryOf(sql: string, plain: string, columns: Column[], origin: Statement): BoundQuery {
    let source = sql;
    return {
      sql,
      columns,
      explain: async () => (await this.run(`EXPLAIN ${sql}`, origin)).map((row) => row[1]).join("\n"),
      keepAs: async (name) => {
        const keep = `CREATE OR REPLACE TEMP TABLE ${quoteName(name)} AS ${sql}`;
        await this.runFinal(keep, sql, origin);
        this.tables.noteEffect(keep);
        source = `SELECT * FROM temp.${quoteName(name)}`;
      },
      defineView: async (name) => {
        const create = `CREATE OR REPLACE TEMP VIEW ${name} AS ${plain}`;
        await this.define(create, undefined, {
          sql: create,
          sparkTypes: columns.map((each) => each.sparkType),
        });
      },
      writeFile: async (path, format) => {
        // A set-up statement may have turned this off.
        if (this.leftTraces) await this.run("SET preserve_insertion_order = true");
        const watched = await withAlarms(source, columns, format.alarms?.(columns) ?? [], this.reader);
        const { select, options } = copyIn(format, watched.query, columns);
        // One COPY writes one file, since per-thread parts lose ORDER BY. With no temporary file, the upload can follow it.
        options.push(`COMPRESSION ${quoteText(format.compression)}`, "USE_TMP_FILE false");
        const copy = `COPY (${select}) TO ${quoteText(path)} (${options.join(", ")})`;
        const writing = this.runFinal(copy, source, origin);
        const aside = (statement: string) => this.worker.process.call("rowsAside", statement);
        const [counts] = await withLittleMemory(writing, path, aside);
        return { rows: Number(counts?.[0]), warnings: await watched.warnings() };
      },
    };
  }

  /** Runs a statement around the final query, after which the job needs no snapshot of a database server. */
  private async runFinal(statement: string, query: string, origin: Statement): Promise<TextRow[]> {
    const need = (await this.servers.mayStream(query)) ? "stream" : "rows";
    const result = await this.trustingCache(() => this.run(statement, origin, need));
    await this.servers.endSnapshot();
    return result;
  }

  /** Spares a query on Iceberg alone from asking the store, for each cached file, whether it has changed. */
  private async trustingCache<T>(work: () => Promise<T>): Promise<T> {
    if (this.namesFiles || !this.worker.mounts.isAllIceberg()) return work();
    await this.run("SET validate_external_file_cache = 'NO_VALIDATION'");
    // After a failure the database is replaced.
    const result = await work();
    await this.run("RESET validate_external_file_cache");
    return result;
  }

  /** Runs a statement that may create or drop a table or view. `plain` is the statement before any rewriting. */
  private async define(sql: string, origin?: Statement, plain: Translation = { sql }): Promise<TextRow[]> {
    const found = classify(plain.sql, "duckdb");
    const need = found.kind === "query" && (await this.servers.mayStream(sql)) ? "stream" : "rows";
    const run = () => this.run(sql, origin, need);
    const rows = await (found.kind === "create" && found.object === "VIEW"
      ? withColumnsOnly(this.reader, run)
      : run());
    this.tables.noteEffect(plain.sql, plain);
    return rows;
  }

  private run(sql: string, origin?: Statement, need: Need = "rows"): Promise<TextRow[]> {
    const call = () => this.worker.process.call("rows", sql, this.signal);
    return this.explained(this.servers.during(sql, need, call), sql, origin);
  }

  private async bind(sql: string, origin?: Statement): Promise<Column[]> {
    const call = () => this.worker.process.call("columns", sql, this.signal);
    const columns = await this.explained(this.servers.during(sql, "columns", call), sql, origin);
    if (columns) return columns;
    const place = `the last statement, at line ${origin?.line ?? 1}`;
    throw new SqlError(`${place}, is not a query; end with a SELECT that gives the rows`, "Binder");
  }

  private explained<T>(call: Promise<T>, sql: string, origin?: Statement): Promise<T> {
    return call.catch((error: unknown) => {
      this.leftTraces = true;
      if (error instanceof FatalError || error === this.signal.reason) throw error;
      throw duckdbError(messageOf(error), sql, origin, this.dialect);
    });
  }
}

/** After such a statement, a new connection is enough to undo the job, and the next one keeps the warm caches. */
function endsWithConnection(statement: StatementKind): boolean {
  if (statement.kind === "set") return statement.isVariable || statement.setting === "timezone";
  if (statement.kind === "drop")
    return statement.name.length > 1 && foldName(statement.name[0] ?? "") === "temp";
  if (statement.kind !== "create") return false;
  return statement.scope === "TEMPORARY" && /^(TABLE|VIEW|MACRO)$/.test(statement.object);
}

/** Files are chosen by how values compare in UTC and without a collation. A PRAGMA can change that too. */
function keepsMeanings(statement: StatementKind): boolean {
  if (statement.kind === "set")
    return !/^(timezone|zone|calendar|default_collation|schema|search_path)$/.test(statement.setting);
  return statement.kind === "create"
    ? statement.name.length < 2
    : !["alter", "other"].includes(statement.kind);
}
