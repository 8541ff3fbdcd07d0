import type { SqlProbe } from "../sql/probe.ts";

/** The DuckDB session through which a catalog is read. */
export interface CatalogReader extends SqlProbe {
  signal: AbortSignal;
  /** Call before SQL that opens a path: loads the extensions that it needs, and gives DuckDB the store's keys. */
  prepareToOpen(path: string, format?: "iceberg"): Promise<void>;
}
