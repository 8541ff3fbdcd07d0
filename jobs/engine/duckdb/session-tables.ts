import type { Dialect } from "../../../config/compat.ts";
import type { CatalogReader, Snapshots, TableName } from "../../sources/catalog.ts";
import { quotePath, quoteText } from "../../sql/quote.ts";
import type { Reads } from "../../sql/reads.ts";
import { quoteFailingLine, type Statement } from "../../sql/script.ts";
import { classify, createsTable } from "../../sql/statements.ts";
import { codeTokens } from "../../sql/tokens.ts";
import type { Mounts } from "./mounts.ts";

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

  /** Carries out a USE if it names a catalog or a namespace in one, and says whether it did. */
  async use([first = "", second]: string[]): Promise<boolean> {
    const isCatalog = second !== undefined || this.mounts.catalogs.settingsOf(first);
    const [catalog, namespace] = isCatalog ? [first, second] : [this.current.catalog, first];
    this.current = {};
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

    // A catalog's name has to exist for its macros and types too.
    for (const { parts } of codeTokens(statement.sql, dialect)) {
      const [catalog = "", second, third] = parts;
      if (second && this.mounts.catalogs.settingsOf(catalog))
        await this.mounts.open(catalog, third && second, this.reader);
    }

    const found = classify(statement.sql, dialect);
    const target = createsTable(found) ? found.name : [];
    const created = target.length === 1 && target.join().toLowerCase();
    // Mounted, a catalog's table cannot be hidden by a new one that lasts only for this job.
    const replaced =
      target.length === 3 && this.mounts.catalogs.settingsOf(target[0] ?? "") ? [{ parts: target }] : [];
    let hasShortNames = false;
    for (const { parts } of [...reads.tables, ...reads.shortNames, ...replaced]) {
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
      // Where the statement has no syntax tree, some of the names are only guesses.
      const isMentioned = ({ catalog, table }: TableName) =>
        [catalog, table].some((name) => message.toLowerCase().includes(name.toLowerCase()));
      const finding = await this.explainMissing(missing.filter(isMentioned), statement);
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
    if (this.mounts.catalogs.settingsOf(catalog)) return false;
    const query = `SELECT 1 FROM duckdb_databases() WHERE lower(database_name) = lower(${quoteText(catalog)})`;
    return (await this.reader.rows(query)).length > 0;
  }
}
