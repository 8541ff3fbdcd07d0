import type { Condition } from "../sql/conditions.ts";
import type { CatalogReader } from "./catalog-reader.ts";
import type { TableHistory } from "./history.ts";

export interface TableName {
  catalog: string;
  namespace: string;
  table: string;
}

/** From a table's name to something DuckDB can read. Names match in any letter case. */
export interface Catalog {
  /** The DuckDB statement that attaches a catalog's file. Without one, each table is mounted as a view. */
  attach?: () => string;
  /** Lets `work` change the tables of a catalog that is not a file. It finds them under `alias`. */
  write?<T>(reader: CatalogReader, work: (alias: string) => Promise<T>): Promise<T>;
  /** `undefined` when the catalog has no such table. */
  find(namespace: string, table: string, reader: CatalogReader): Promise<Table | undefined>;
  /** Every `namespace.table`, to suggest a near match. */
  list(reader: CatalogReader): Promise<string[]>;
}

/** Has neither `scan` nor `view` when attaching the catalog is enough. */
export interface Table {
  /** The DuckDB query that reads it, and the folder or Iceberg metadata file that the query opens. */
  scan?: { sql: string; path: string; format?: "iceberg" };
  /** Gives a quicker query than `scan`, where it can: one on just the files that may hold a filter's rows. */
  files?: { scanOf(filter: Condition | undefined, reader: CatalogReader): Promise<string | undefined> };
  view?: StoredView;
  snapshotId?: string;
  /** Absent for a view, and for a table of a DuckDB file, which keeps no history. */
  history?: (reader: CatalogReader) => Promise<TableHistory>;
}

/** A view as Spark stores it. */
export interface StoredView {
  sql: string;
  columns: string[];
  /** The query's own name for each column when the view was made. Empty if that was not kept. */
  queryColumns: string[];
  /** What the query's short table names are relative to. */
  defaultCatalog?: string;
  defaultNamespace?: string;
  /** The zone of the session that made it, which Spark goes on using for it. */
  timeZone?: string;
}

/** `catalog.namespace.table` in lower case, as `_SUCCESS` and messages show it. */
export function fullName({ catalog, namespace, table }: TableName): string {
  return `${catalog}.${namespace}.${table}`.toLowerCase();
}

/** Snapshot id by Iceberg table. */
export type Snapshots = Record<string, string>;
