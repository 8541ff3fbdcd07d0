import type { CatalogSettings } from "../../../config/catalogs.ts";
import { FatalError, messageOf } from "../../../config/errors.ts";
import { typeOf } from "../../sources/catalog-types.ts";
import type { CatalogReader } from "../../sources/catalog-reader.ts";
import {
  fullName,
  type Snapshots,
  type StoredView,
  type Table,
  type TableName,
} from "../../sources/catalog.ts";
import type { Catalogs } from "../../sources/catalogs.ts";
import type { DimensionTable } from "../../sources/dimensions.ts";
import type { Translation } from "../../spark-sql/result.ts";
import { withSparkTypes } from "../../spark-sql/values/column-type.ts";
import type { Column } from "../../sql/probe.ts";
import { quoteName, quotePath, quoteText } from "../../sql/quote.ts";
import type { DuckdbFiles } from "./duckdb-files.ts";

const COLUMNS_ONLY = "daybook_columns_only";

interface Mounted extends Translation {
  table: Table;
  sparkColumns?: Column[];
}

/** The catalog tables that one DuckDB database can see. It outlives a job, so the next one finds them ready. */
export class Mounts {
  private readonly schemas = new Set<string>();
  private readonly mounted = new Map<string, Mounted>();
  private hasOtherTables = false;

  constructor(
    readonly catalogs: Catalogs,
    readonly files: DuckdbFiles,
  ) {}

  /** Makes a catalog's name exist, and that of a namespace in it. */
  async open(catalog: string, namespace: string | undefined, reader: CatalogReader): Promise<void> {
    const settings = this.catalogs.settingsOf(catalog);
    const attach = settings && (await this.catalogs.open(settings)).attach;
    this.hasOtherTables ||= !!settings && typeOf(settings).tables !== "iceberg";
    if (attach) return this.files.read(settings, attach, reader);
    const [database, schema] = [quoteName(catalog.toLowerCase()), quotePath([catalog, namespace ?? "main"])];
    if (this.schemas.has(schema)) return;
    await reader.rows(
      `ATTACH IF NOT EXISTS ':memory:' AS ${database}; CREATE SCHEMA IF NOT EXISTS ${schema}`,
    );
    this.schemas.add(schema);
  }

  /** Every `namespace.table` of a catalog. */
  async list(catalog: CatalogSettings, reader: CatalogReader): Promise<string[]> {
    const opened = await this.catalogs.open(catalog);
    if (opened.attach) await this.open(catalog.name, undefined, reader);
    return opened.list(reader);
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
      const noRows = await table.files?.scanOf({ any: [] }, reader);
      const either = `if(getvariable('${COLUMNS_ONLY}') IS NULL, ${quoteText(scan.sql)}, ${quoteText(noRows ?? "")})`;
      await this.createView(
        name,
        table,
        () => ({ sql: noRows ? `FROM query(${either})` : scan.sql }),
        reader,
      );
    }
    return snapshotId ? { [fullName(name)]: snapshotId } : {};
  }

  /** Call when a catalog has been detached. The views of other catalogs may have read it, so all are mounted anew. */
  forgetAll(): void {
    this.schemas.clear();
    this.mounted.clear();
  }

  /** Whether any mounted table can be read from only some of its files. */
  hasFiles(): boolean {
    return [...this.mounted.values()].some(({ table }) => table.files);
  }

  /** Whether every table that can be seen is Iceberg's, whose files never change. */
  isAllIceberg(): boolean {
    return this.mounted.size > 0 && !this.hasOtherTables;
  }

  /** The table or view that a full name has been mounted as, and its query. */
  mountedAs(name: string[]): Mounted | undefined {
    return this.mounted.get(name.join(".").toLowerCase());
  }

  /** The columns of a visible table or view, with the types that they have in Spark. */
  async typedForSpark(name: TableName, columns: Column[], reader: CatalogReader): Promise<Column[]> {
    const mounted = this.mounted.get(fullName(name));
    const table = mounted?.table ?? (await this.catalogs.find(name, reader));
    return table?.typedForSpark?.(columns, reader) ?? withSparkTypes(columns, mounted?.sparkTypes);
  }

  /** Makes the table behind a dimension's short name visible. */
  dimension({ shortName, source, place }: DimensionTable, reader: CatalogReader): Promise<Snapshots> {
    return inContext(`dimension table ${shortName} (${place})`, reader, () =>
      this.required(source, reader, []),
    );
  }

  private view(name: TableName, table: Table, view: StoredView, reader: CatalogReader, within: string[]) {
    return inContext(`view ${fullName(name)}`, reader, async () => {
      if (within.includes(fullName(name)))
        throw new Error("it is defined in terms of itself; correct it in Spark");
      const { tables, translate } = (await import("./stored-view.ts")).readView(view, name, this.catalogs);
      const snapshots: Snapshots = {};
      for (const each of tables)
        Object.assign(snapshots, await this.required(each, reader, [...within, fullName(name)]));
      const columnsOf = async (each: TableName) => {
        const query = `SELECT * FROM ${quotePath([each.catalog, each.namespace, each.table])}`;
        return this.typedForSpark(each, await reader.columns(query), reader);
      };
      await this.createView(name, table, () => translate(reader, columnsOf), reader);
      return snapshots;
    });
  }

  private async required(name: TableName, reader: CatalogReader, within: string[]): Promise<Snapshots> {
    const snapshots = await this.table(name, reader, within);
    if (snapshots) return snapshots;
    throw new Error(await this.catalogs.explainUnknown(name, reader));
  }

  private async createView(
    name: TableName,
    table: Table,
    select: () => Translation | Promise<Translation>,
    reader: CatalogReader,
  ) {
    const before = this.mounted.get(fullName(name));
    if (before?.table === table) return;
    // The table has been looked up anew, and the views over it were translated for its old columns.
    if (before) this.mounted.clear();
    const path = quotePath([name.catalog, name.namespace, name.table]);
    await withColumnsOnly(reader, async () => {
      const query = await select();
      await reader.rows(`CREATE OR REPLACE VIEW ${path} AS ${query.sql}`);
      this.mounted.set(fullName(name), { table, ...query });
    });
  }
}

/**
 * Binding a whole table reads all its manifests or footers. For work that needs columns but no rows, such as creating
 * a view, the mounted tables are therefore bound as for an empty period.
 */
export async function withColumnsOnly<T>(duckdb: CatalogReader, work: () => Promise<T>): Promise<T> {
  await duckdb.rows(`SET VARIABLE ${COLUMNS_ONLY} = true`);
  return work().finally(() => duckdb.rows(`RESET VARIABLE ${COLUMNS_ONLY}`));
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
