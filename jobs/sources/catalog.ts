import type { CatalogSettings } from "../../config/catalogs.ts";
import type { Condition } from "../sql/conditions.ts";
import type { Column } from "../sql/probe.ts";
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
  /** Gives a quicker query than `scan`, where it can: one on just the files, or a server's rows, that a filter may match. */
  files?: { scanOf(filter: Condition | undefined, reader: CatalogReader): Promise<string | undefined> };
  view?: StoredView;
  /** Adds a `sparkType` to the columns that need one. Without this, every timestamp has a zone in Spark SQL. */
  typedForSpark?: (columns: Column[], reader: CatalogReader) => Promise<Column[]>;
  snapshotId?: string;
  /** Absent for a view, and for a table of a DuckDB file, which keeps no history. */
  history?: (reader: CatalogReader) => Promise<TableHistory>;
  /** For people, such as `day(ts)`. */
  partitioning?: (reader: CatalogReader) => Promise<string[]>;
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

/** Where a catalog is, without a login. */
export function placeOf({ uri, warehouse }: CatalogSettings): string {
  return uri.includes("://")
    ? uri
        .replace(/[?&;]password=.*/i, "")
        .replace(/\/\/.*@/, "//")
        .replace(/\?.*/, "")
    : uri || warehouse;
}

export function cannotRead(catalog: CatalogSettings, why: string, cause: unknown): Error {
  return new Error(`cannot read catalog "${catalog.name}" (${catalog.type}, ${placeOf(catalog)}): ${why}`, {
    cause,
  });
}

/** What DuckDB calls a catalog's database server. The catalog's own name holds the views that templates read. */
export const serverAlias = (catalog: string) => `daybook:${catalog}:server`;

/** Snapshot id by Iceberg table. */
export type Snapshots = Record<string, string>;
