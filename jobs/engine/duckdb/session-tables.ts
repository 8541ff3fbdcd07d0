import type { Dialect } from "../../../config/compat.ts";
import type { CatalogReader } from "../../sources/catalog-reader.ts";
import type { Snapshots, Table, TableName } from "../../sources/catalog.ts";
import type { Translation } from "../../spark-sql/result.ts";
import { withSparkTypes } from "../../spark-sql/values/column-type.ts";
import type { Condition } from "../../sql/conditions.ts";
import { type Narrowing, rewritePartitionFilters } from "../../sql/partition-filter/rewrite.ts";
import type { Column } from "../../sql/probe.ts";
import { quoteName, quotePath, quoteText } from "../../sql/quote.ts";
import type { Reads, TableRead } from "../../sql/reads.ts";
import { quoteFailingLine, type Statement } from "../../sql/script.ts";
import { classify, createsTable, type StatementKind } from "../../sql/statements.ts";
import { codeTokens } from "../../sql/tokens.ts";
import { type Mounts, withColumnsOnly } from "./mounts.ts";
import { explainShortName } from "./short-names.ts";

/** A better message for a statement that fails to bind, if one of its names is the likely cause. */
export type Diagnosis = (message: string) => Promise<string | undefined>;

type InUse = { catalog?: string; namespace?: string };

/** What table names mean in one session: its USE, its own tables, the dimension tables, and the catalogs. */
export class SessionTables {
  readonly snapshots: Snapshots = {};
  private current: InUse = {};
  /** The short names of the tables that the job has created, and of the dimension tables mounted so far. */
  private readonly own = new Set<string>();
  private readonly dimensions = new Set<string>();
  /** The query of each view that the job has created, in DuckDB's dialect. */
  private readonly views = new Map<string, string>();
  /** For each view that was written in Spark SQL. */
  private readonly translations = new Map<string, Translation | undefined>();
  private scanCount = 0;

  constructor(
    private readonly mounts: Mounts,
    private readonly reader: CatalogReader,
  ) {}

  /** Carries out a USE if it names a catalog or a namespace in one, and says whether it did. */
  async use(name: string[]): Promise<boolean> {
    const { catalog, namespace } = this.afterUse(name, this.current);
    this.current = {};
    for (const name of this.own) this.views.delete(name);
    if (!catalog || !this.mounts.catalogs.settingsOf(catalog)) return false;
    await this.mounts.open(catalog, namespace, this.reader);
    await this.reader.rows(`USE ${quotePath([catalog, namespace ?? "main"])}`);
    this.current = { catalog, namespace };
    return true;
  }

  /** Makes the tables that a statement names visible. */
  async mountFor(statement: Statement, dialect: Dialect, reads: Reads): Promise<Diagnosis> {
    const missing: TableName[] = [];
    const mount = async (name: TableName) => {
      const snapshots = await this.mounts.table(name, this.reader);
      if (snapshots) Object.assign(this.snapshots, snapshots);
      else missing.push(name);
    };

    await this.openCatalogsIn(statement.sql, dialect);
    const found = classify(statement.sql, dialect);
    const target = createsTable(found) ? found.name : [];
    const created = target.length === 1 && target.join().toLowerCase();
    // Mounted, a catalog's table cannot be hidden by a new one that lasts only for this job.
    const replaced =
      target.length === 3 && this.mounts.catalogs.settingsOf(target[0] ?? "") ? [{ parts: target }] : [];
    const shortNames: string[][] = [];
    for (const { parts } of [...reads.tables, ...reads.shortNames, ...replaced]) {
      const [catalog, namespace, table] = this.inFull(parts);
      if (parts.length === 1 && (await this.mountShortName(table.toLowerCase()))) continue;
      if (parts.length < 3) shortNames.push(parts);
      if (catalog && namespace) await mount({ catalog, namespace, table });
    }

    if (created && this.dimensions.has(created)) {
      // The dimension's temporary view would go on hiding a table of that name.
      const finding = `${created} is a dimension table that this job reads; give the new table another name`;
      throw new Error(`${finding}\n${quoteFailingLine(statement, 0)}`);
    }
    return async (message) => {
      // Where the statement has no syntax tree, some of the names are only guesses.
      const isMentioned = ({ catalog, table }: TableName) =>
        [catalog, table].some((name) => message.toLowerCase().includes(name.toLowerCase()));
      const finding =
        (await this.explainMissing(missing.filter(isMentioned), statement)) ??
        (await explainShortName(shortNames, message, statement, this.mounts, this.reader));
      const problems = shortNames.some((parts) => parts.length === 1)
        ? this.mounts.catalogs.dimensions.problems
        : [];
      return problems.length > 0 ? [finding ?? message, ...problems].join("\n") : finding;
    };
  }

  /** Does now whatever `use` and `mountFor` would change in a catalog for these statements. */
  async mountAhead(statements: Statement[], dialect: Dialect, readsOf: (sql: string) => Promise<Reads>) {
    const { catalogs } = this.mounts;
    let current = this.current;
    for (const { sql } of statements) {
      const found = classify(sql, dialect);
      if (found.kind === "use") current = this.afterUse(found.name, current);
      if (current.catalog && catalogs.settingsOf(current.catalog))
        await this.mounts.open(current.catalog, current.namespace, this.reader);
      await this.openCatalogsIn(sql, dialect);
      const { tables, shortNames } = await readsOf(sql);
      for (const { parts } of [...tables, ...shortNames]) {
        const [catalog, namespace, table] = this.inFull(parts, current);
        const dimension = catalogs.dimensions.tables.find(
          ({ shortName }) => shortName === parts.join(".").toLowerCase(),
        );
        if (dimension || namespace)
          await this.mounts.table(dimension?.source ?? { catalog, namespace, table }, this.reader);
      }
    }
  }

  /** Call once a statement has run, with its text in DuckDB's dialect. */
  noteEffect(sql: string, translation?: Translation): void {
    const statement = classify(sql, "duckdb");
    if (statement.kind !== "drop" && !createsTable(statement)) return;
    const name = statement.name.at(-1)?.toLowerCase() ?? "";
    this.views.delete(name);
    this.translations.set(name, translation);
    if (statement.kind === "drop" || statement.name.length > 1) return;
    if (this.keepsView(statement)) this.views.set(name, sql.slice(statement.body));
    this.own.add(name);
  }

  /** Whether a statement makes a view that later ones can be followed through. */
  keepsView({ object, name, scope, clauses, isConditional }: StatementKind & { kind: "create" }): boolean {
    // A temporary table of the same name would hide a lasting view.
    const isVisible = scope === "TEMPORARY" || !(this.isOwn(name) || this.current.catalog);
    return object === "VIEW" && name.length === 1 && isVisible && clauses.length === 0 && !isConditional;
  }

  /** Lets a query read only the files that its filters can match, also through views. */
  narrowing(wanted?: Condition, within: string[] = []): Narrowing {
    const scanOf = async ({ parts, periodFilter }: TableRead) => {
      const name = parts.join(".").toLowerCase();
      const view = this.viewCalled(parts);
      const sql =
        view && !within.includes(name)
          ? await rewritePartitionFilters(view, this.reader, this.narrowing(periodFilter, [...within, name]))
          : await this.mountedAs(parts)?.table.files?.scanOf(periodFilter, this.reader);
      if (!sql || sql === view) return undefined;
      // As a view of its own, it keeps the query short and is safe from the query's WITH names.
      const scan = `daybook_scan_${this.scanCount++}`;
      await this.reader.rows(`CREATE TEMP VIEW ${scan} AS ${sql}`);
      return `SELECT * FROM temp.main.${scan}`;
    };
    return { scanOf, wanted };
  }

  /** The query behind a name, if it is a view: the job's, a dimension's or a catalog's. */
  viewCalled(parts: string[]): string | undefined {
    const mounted = this.mountedAs(parts);
    return mounted?.table.view ? mounted.sql : this.views.get(parts.join(".").toLowerCase());
  }

  isOwn(parts: string[]): boolean {
    return this.own.has(parts.join(".").toLowerCase());
  }

  /** The catalog's table that a name stands for in this session. */
  async tableCalled(parts: string[]): Promise<{ name: TableName; table: Table } | undefined> {
    const [catalog, namespace, own] = this.inFull(parts);
    const name = { catalog, namespace, table: own };
    // A table of an attached file needs no mounting.
    const table = this.mountedAs(parts)?.table ?? (await this.mounts.catalogs.find(name, this.reader));
    return table && { name, table };
  }

  /** The columns of what a name stands for, with the types that they have in Spark. */
  async sparkColumns(parts: string[]): Promise<Column[]> {
    const mounted = this.mountedAs(parts);
    if (mounted?.sparkColumns) return mounted.sparkColumns;
    const bound = await withColumnsOnly(this.reader, () =>
      this.reader.columns(`SELECT * FROM ${quotePath(parts)}`),
    );
    const columns = await this.typedForSpark(parts, bound);
    // An Iceberg table is mounted at one version, so the next job need not ask again.
    if (mounted?.table.scan?.format === "iceberg") mounted.sparkColumns = columns;
    return columns;
  }

  private async typedForSpark(parts: string[], columns: Column[]): Promise<Column[]> {
    const name = parts.join(".").toLowerCase();
    const ofView = this.translations.get(name);
    if (ofView?.sparkTypes) return withSparkTypes(columns, ofView.sparkTypes, ofView.mixed);
    const [catalog, namespace, table] = this.inFull(parts);
    const dimension = this.mounts.catalogs.dimensions.tables.find(({ shortName }) => shortName === name);
    return this.mounts.typedForSpark(
      dimension?.source ?? { catalog, namespace, table },
      columns,
      this.reader,
    );
  }

  fullName(parts: string[]): string[] {
    return this.isShort(parts) ? parts : this.inFull(parts).filter(Boolean);
  }

  private mountedAs(parts: string[]) {
    return this.isShort(parts) ? undefined : this.mounts.mountedAs(this.inFull(parts));
  }

  private isShort(parts: string[]): boolean {
    return this.isOwn(parts) || this.dimensions.has(parts.join(".").toLowerCase());
  }

  /** Parts that neither the name nor a USE gives are empty. */
  private inFull(parts: string[], used = this.current): [catalog: string, namespace: string, table: string] {
    const { catalog: inUse = "", namespace: current = "" } = used;
    const [table = "", namespace = current, catalog = inUse] = parts.toReversed();
    return [catalog, namespace, table];
  }

  private afterUse([first = "", second]: string[], before: InUse): InUse {
    const isCatalog = second !== undefined || this.mounts.catalogs.settingsOf(first);
    return isCatalog ? { catalog: first, namespace: second } : { catalog: before.catalog, namespace: first };
  }

  /** A catalog's name has to exist for its macros and types too. */
  private async openCatalogsIn(sql: string, dialect: Dialect): Promise<void> {
    for (const { parts } of codeTokens(sql, dialect)) {
      const [catalog = "", second, third] = parts;
      if (second && this.mounts.catalogs.settingsOf(catalog))
        await this.mounts.open(catalog, third && second, this.reader);
    }
  }

  private async mountShortName(name: string): Promise<boolean> {
    if (this.own.has(name) || this.dimensions.has(name)) return true;
    const dimension = this.mounts.catalogs.dimensions.tables.find(({ shortName }) => shortName === name);
    if (!dimension) return false;
    Object.assign(this.snapshots, await this.mounts.dimension(dimension, this.reader));
    const { catalog, namespace, table } = dimension.source;
    const query = `SELECT * FROM ${quotePath([catalog, namespace, table])}`;
    await withColumnsOnly(this.reader, () =>
      this.reader.rows(`CREATE TEMP VIEW ${quoteName(name)} AS ${query}`),
    );
    this.views.set(name, query);
    this.dimensions.add(name);
    return true;
  }

  private async explainMissing(names: TableName[], statement: Statement): Promise<string | undefined> {
    for (const name of names) {
      if (await this.isTheJobsOwn(name)) continue;
      const line = quoteFailingLine(statement, Math.max(0, statement.sql.indexOf(name.table)));
      return `${await this.mounts.catalogs.explainUnknown(name, this.reader)}\n${line}`;
    }
    return undefined;
  }

  /** Whether the catalog is a database that the job attached itself, or one of DuckDB's. */
  private async isTheJobsOwn({ catalog }: TableName): Promise<boolean> {
    if (this.mounts.catalogs.settingsOf(catalog)) return false;
    const query = `SELECT 1 FROM duckdb_databases() WHERE lower(database_name) = lower(${quoteText(catalog)})`;
    return (await this.reader.rows(query)).length > 0;
  }
}
