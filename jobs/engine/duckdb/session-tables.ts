import type { Dialect } from "../../../config/compat.ts";
import type { CatalogReader, TableName } from "../../sources/catalog.ts";
import { quoteFailingLine } from "../../sql/failing-line.ts";
import { quotePath, quoteText } from "../../sql/quote.ts";
import type { Statement } from "../../sql/script.ts";
import { namesIn } from "../../sql/table-names.ts";
import { tableReferences } from "../../sql/table-references.ts";
import type { Mounts, Snapshots } from "./mounts.ts";

const CREATE_WORDS = /^(create|cache|lazy|or|replace|global|temp|temporary|table|view|if|not|exists)$/i;

/** A better message for a statement that fails to bind, if one of its names is the likely cause. */
export type Diagnosis = (message: string) => Promise<string | undefined>;

/** What table names mean in one session: its USE, its own tables, the dimension tables, and the catalogs. */
export class SessionTables {
  readonly snapshots: Snapshots = {};
  private current: { catalog?: string; namespace?: string } = {};
  /** The short names of the tables that the job has created, and of the dimension tables mounted so far. */
  private readonly own = new Set<string>();
  private readonly dimensions = new Set<string>();

  constructor(
    private readonly mounts: Mounts,
    private readonly reader: CatalogReader,
  ) {}

  /** Carries out a statement if it is a USE of a catalog or of a namespace in one, and says whether it was. */
  async use({ sql }: Statement, dialect: Dialect): Promise<boolean> {
    if (!/^use\b/i.test(sql)) return false;
    const [first = "", second] = namesIn(sql, dialect).at(-1) ?? [];
    const isCatalog = second !== undefined || this.mounts.catalogs.get(first);
    const [catalog, namespace] = isCatalog ? [first, second] : [this.current.catalog, first];
    this.current = {};
    if (!catalog || !this.mounts.catalogs.get(catalog)) return false;
    await this.mounts.open(catalog, namespace, this.reader);
    await this.reader.rows(`USE ${quotePath([catalog, namespace ?? "main"])}`);
    this.current = { catalog, namespace };
    return true;
  }

  /** Makes the tables that a statement names visible. */
  async mountFor(statement: Statement, dialect: Dialect): Promise<Diagnosis> {
    const missing: TableName[] = [];
    const mount = async (name: TableName) => {
      const snapshots = await this.mounts.table(name, this.reader);
      if (snapshots) Object.assign(this.snapshots, snapshots);
      else missing.push(name);
    };

    // A full name counts wherever it stands. One that only looks like a table is harmless.
    const names = namesIn(statement.sql, dialect);
    for (const [catalog = "", namespace, table] of names) {
      if (!namespace || !this.mounts.catalogs.get(catalog)) continue;
      await (table
        ? mount({ catalog, namespace, table })
        : this.mounts.open(catalog, undefined, this.reader));
    }

    const created = createdName(statement.sql, names);
    let hasShortNames = false;
    for (const { parts } of tableReferences(statement.sql, dialect)) {
      const [table = "", namespace = this.current.namespace, catalog = this.current.catalog] =
        parts.toReversed();
      if (parts.length === 1 && (await this.mountShortName(table.toLowerCase()))) continue;
      hasShortNames ||= parts.length === 1;
      if (catalog && namespace) await mount({ catalog, namespace, table });
    }

    if (created && this.dimensions.has(created)) {
      // The dimension's temporary view would go on hiding a table of that name.
      const finding = `${created} is a dimension table that this job reads; give the new table another name`;
      throw new Error(`${finding}\n${quoteFailingLine(statement, 0)}`);
    }
    if (created) this.own.add(created);
    return async (message) => {
      const finding = await this.explainMissing(missing, statement);
      const problems = hasShortNames ? this.mounts.catalogs.dimensions.list.problems : [];
      return problems.length > 0 ? [finding ?? message, ...problems].join("\n") : finding;
    };
  }

  private async mountShortName(name: string): Promise<boolean> {
    if (this.own.has(name) || this.dimensions.has(name)) return true;
    const dimension = this.mounts.catalogs.dimensions.list.tables.find(({ shortName }) => shortName === name);
    if (!dimension) return false;
    Object.assign(this.snapshots, await this.mounts.dimension(dimension, this.reader));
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
    if (this.mounts.catalogs.get(catalog)) return false;
    const query = `SELECT 1 FROM duckdb_databases() WHERE lower(database_name) = lower(${quoteText(catalog)})`;
    return (await this.reader.rows(query)).length > 0;
  }
}

/** The short name of the table or view that a statement creates, in lower case. */
function createdName(sql: string, names: string[][]): string | undefined {
  if (!/^(create|cache)\b.*\b(table|view)\b/is.test(sql)) return undefined;
  // CACHE TABLE creates nothing unless it has a query.
  if (/^cache/i.test(sql) && !/\bselect\b/i.test(sql)) return undefined;
  const created = names.find(([word = ""]) => !CREATE_WORDS.test(word));
  return created?.length === 1 ? created.join().toLowerCase() : undefined;
}
