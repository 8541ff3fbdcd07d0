import type { Catalog, CatalogReader, StoredView } from "../catalog.ts";
import { readMetadata } from "./metadata.ts";

/** The path of a table's or view's current metadata file; or a Hive view, which has none. */
export type Entry = string | StoredView;

/** The part in which Iceberg's catalog types differ: where they keep the pointer to each table's current state. */
export interface Registry {
  /** Names match in any letter case. `undefined` when there is no such table or view. */
  locate(namespace: string, table: string, reader: CatalogReader): Promise<Entry | undefined>;
  /** Every `namespace.table`. */
  list(reader: CatalogReader): Promise<string[]>;
}

/** Iceberg tables, read by DuckDB's extension from the metadata file that is current when they are looked up. */
export function icebergCatalog(registry: Registry): Catalog {
  return {
    async find(namespace, table, reader) {
      const entry = await registry.locate(namespace, table, reader);
      return typeof entry === "string" ? readMetadata(entry, reader) : entry && { view: entry };
    },
    list: (reader) => registry.list(reader),
  };
}
