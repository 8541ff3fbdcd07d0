import { FatalError, messageOf } from "../../../config/errors.ts";
import {
  type CatalogReader,
  fullName,
  type Snapshots,
  type StoredView,
  type Table,
  type TableName,
} from "../../sources/catalog.ts";
import type { Catalogs } from "../../sources/catalogs.ts";
import type { DimensionTable } from "../../sources/dimensions.ts";
import type { Column } from "../../sql/probe.ts";
import { quoteName, quotePath, quoteText } from "../../sql/quote.ts";
import type { DuckdbFiles } from "./duckdb-files.ts";

/** The catalog tables that one DuckDB database can see. It outlives a job, so the next one finds them ready. */
export class Mounts {
  private readonly executed = new Set<string>();
  private readonly mounted = new Map<string, Table>();
  private readonly columns = new WeakMap<Table, Column[]>();

  constructor(
    readonly catalogs: Catalogs,
    readonly files: DuckdbFiles,
  ) {}

  /** Makes a catalog's name exist, and that of a namespace in it. */
  async open(catalog: string, namespace: string | undefined, reader: CatalogReader): Promise<void> {
    const settings = this.catalogs.settingsOf(catalog);
    const attach = settings && (await this.catalogs.open(settings)).attach;
    if (attach) return this.files.read(settings, attach, reader);
    const database = quoteName(catalog.toLowerCase());
    await this.once(database, `ATTACH ':memory:' AS ${database}`, reader);
    if (!namespace) return;
    const schema = quotePath([catalog, namespace]);
    await this.once(schema, `CREATE SCHEMA IF NOT EXISTS ${schema}`, reader);
  }

  /** Lets `work` write to a catalog, which it finds under `alias`. */
  async writing<T>(catalog: string, reader: CatalogReader, work: (alias: string) => Promise<T>): Promise<T> {
    const settings = this.catalogs.settingsOf(catalog);
    const opened = settings && (await this.catalogs.open(settings));
    if (opened?.write) return opened.write(reader, work);
    if (settings && opened?.attach) return this.files.write(settings, reader, () => work(settings.name));
    throw new Error(`DuckDB cannot write to the catalog "${catalog}"; set options.engine to "spark"`);
  }

  /** Makes a table or view visible. `undefined` when there is none. `within` are the views that led to it. */
  async table(name: TableName, reader: CatalogReader, within: string[] = []): Promise<Snapshots | undefined> {
    if (!this.catalogs.settingsOf(name.catalog)) return undefined;
    await this.open(name.catalog, name.namespace, reader);
    const table = await this.catalogs.find(name, reader);
    if (!table) return undefined;
    const { scan, view, snapshotId } = table;
    if (view) return this.view(name, table, view, reader, within);
    if (scan) {
      await reader.prepareToOpen(scan.path, scan.format);
      const isCopied = table.isTiny && this.catalogs.sharesReads;
      await this.createView(
        name,
        table,
        () => (isCopied ? this.copy(name, scan.sql, reader) : scan.sql),
        reader,
      );
    }
    return snapshotId ? { [fullName(name)]: snapshotId } : {};
  }

  /** The metadata file behind a mounted Iceberg table's full name. */
  icebergFileOf(name: string[]): string | undefined {
    const scan = this.mounted.get(name.join(".").toLowerCase())?.scan;
    return scan?.format && scan.path;
  }

  /** A mounted table's columns are kept, since Iceberg would read its manifests each time. */
  async columnsOf(name: string[], reader: CatalogReader): Promise<Column[]> {
    const query = `SELECT * FROM ${quotePath(name)}`;
    const table = this.mounted.get(name.join(".").toLowerCase());
    if (!table?.scan) return reader.columns(query);
    const columns = this.columns.get(table) ?? (await reader.columns(query));
    this.columns.set(table, columns);
    return columns;
  }

  /** Makes the run's copy of a dimension table visible to this connection under its short name. */
  async dimension(dimension: DimensionTable, reader: CatalogReader): Promise<Snapshots> {
    const { shortName, source, place } = dimension;
    const { database, file, snapshots } = await this.catalogs.dimensions.copyOf(dimension, reader, () =>
      inContext(`dimension table ${shortName} (${place})`, reader, () => this.required(source, reader, [])),
    );
    await this.once(database, `ATTACH ${quoteText(file)} AS ${database} (READ_ONLY)`, reader);
    await reader.rows(`CREATE OR REPLACE TEMP VIEW ${quoteName(shortName)} AS FROM ${database}.copy`);
    return snapshots;
  }

  private view(name: TableName, table: Table, view: StoredView, reader: CatalogReader, within: string[]) {
    return inContext(`view ${fullName(name)}`, reader, async () => {
      if (within.includes(fullName(name)))
        throw new Error("it is defined in terms of itself; correct it in Spark");
      const { tables, translate } = (await import("./stored-view.ts")).readView(view, name, this.catalogs);
      const snapshots: Snapshots = {};
      for (const each of tables)
        Object.assign(snapshots, await this.required(each, reader, [...within, fullName(name)]));
      await this.createView(name, table, () => translate(reader), reader);
      return snapshots;
    });
  }

  private async copy(name: TableName, select: string, reader: CatalogReader): Promise<string> {
    const copy = `daybook_tables.main.${quoteName(fullName(name))}`;
    await this.once("daybook_tables", "ATTACH ':memory:' AS daybook_tables", reader);
    await reader.rows(`CREATE OR REPLACE TABLE ${copy} AS ${select}`);
    return `SELECT * FROM ${copy}`;
  }

  private async required(name: TableName, reader: CatalogReader, within: string[]): Promise<Snapshots> {
    const snapshots = await this.table(name, reader, within);
    if (snapshots) return snapshots;
    throw new Error(await this.catalogs.explainUnknown(name, reader));
  }

  private async createView(
    name: TableName,
    table: Table,
    select: () => string | Promise<string>,
    reader: CatalogReader,
  ) {
    const before = this.mounted.get(fullName(name));
    if (before === table) return;
    // The table has been looked up anew, and the views over it were translated for its old columns.
    if (before) this.mounted.clear();
    const path = quotePath([name.catalog, name.namespace, name.table]);
    await reader.rows(`CREATE OR REPLACE VIEW ${path} AS ${await select()}`);
    this.mounted.set(fullName(name), table);
  }

  private async once(name: string, statement: string, reader: CatalogReader): Promise<void> {
    if (this.executed.has(name.toLowerCase())) return;
    await reader.rows(statement);
    this.executed.add(name.toLowerCase());
  }
}

/** Says what a failure was part of, since the template does not show it. */
async function inContext<T>(context: string, { signal }: CatalogReader, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof FatalError || signal.aborted) throw error;
    throw new Error(`${context}: ${messageOf(error)}`, { cause: error });
  }
}
