import type { CatalogReader, StoredView } from "../catalog.ts";

/** The path of a table's or view's current metadata file; or a Hive view, which has none. */
export type Entry = string | StoredView;

/** The part in which Iceberg's catalog types differ: where they keep the pointer to each table's current state. */
export interface Registry {
  /** Names match in any letter case. `undefined` when there is no such table or view. */
  locate(namespace: string, table: string, reader: CatalogReader): Promise<Entry | undefined>;
  /** Every `namespace.table`. */
  list(reader: CatalogReader): Promise<string[]>;
}
