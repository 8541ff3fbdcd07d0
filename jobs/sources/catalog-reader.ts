import type { CatalogSettings } from "../../config/catalogs.ts";
import type { SqlProbe } from "../sql/probe.ts";

/** The DuckDB session through which a catalog is read. */
export interface CatalogReader extends SqlProbe {
  signal: AbortSignal;
  /** Call before SQL that opens a path: loads the extensions that it needs, and gives DuckDB the store's keys. */
  prepareToOpen(path: string, format?: "iceberg"): Promise<void>;
  /** Call before SQL that asks a database server: attaches it under its `serverAlias` until the session ends. */
  connect(link: ServerLink): Promise<void>;
}

/** How DuckDB reaches the database server behind a catalog. */
export interface ServerLink {
  catalog: CatalogSettings;
  /** The statement that holds the password. */
  logIn: string;
  attach(alias: string): string;
  /** Statements that end once the server has answered. */
  ping(alias: string): string;
  /** Whether a failure to attach is worth another try. */
  isPassing: (error: unknown) => boolean;
  explain(cause: Error): Error;
}

/** What a statement wants of a server's tables: only their `columns`, their `rows`, or one table's as a `stream`. */
export type Need = "columns" | "rows" | "stream";

/** The DuckDB variable that holds the `Need` of the statement under way. */
export const NEED = "daybook_need";
