import type { Dialect } from "../../config/compat.ts";
import type { Column, SqlProbe } from "../sql/probe.ts";
import { quoteName } from "../sql/quote.ts";
import type { Script } from "../sql/script.ts";

/** Runs SQL. One engine serves a whole run; it throws `FatalError` once it is lost. */
export interface Engine {
  /** The dialect that its sessions' `rows` and `columns` take. */
  readonly dialect: Dialect;
  /** Aborting the signal cancels whatever the session is running, which then rejects with the signal's reason. */
  openSession(signal: AbortSignal): Promise<Session>;
  close(): Promise<void>;
}

/** One job's use of an engine. Its temporary tables and settings end with it. */
export interface Session extends SqlProbe {
  /** Runs a rendered template's set-up statements and binds its final query, which does not run yet. */
  prepare(script: Script): Promise<BoundQuery>;
  /** The Iceberg snapshot id of each `catalog.namespace.table` that the session has named. */
  snapshots(): Record<string, string>;
  /**
   * Lets `work` change a catalog, which it finds under `alias`. It can read only that and temporary tables.
   * Absent for an engine whose every statement may write.
   */
  withWriteAccess?<T>(catalog: string, work: (engine: SqlProbe, alias: string) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

export interface BoundQuery {
  /** The final query as the engine gets it, after translation and rewriting. */
  readonly sql: string;
  readonly columns: Column[];
  explain(): Promise<string>;
  /** Runs the query once and keeps its rows, in order, as the temporary table `name`. `writeFile` then reads those. */
  keepAs(name: string): Promise<void>;
  /** Lets later statements read the query as the temporary view `name`. */
  defineView(name: string): Promise<void>;
  /** Writes all rows to one local file, in the query's order. The file only ever grows, so it can be read meanwhile. */
  writeFile(path: string, format: FileFormat): Promise<{ rows: number }>;
}

/** How a result is written. Both engines have DuckDB write the file, so a format is the parts of a COPY. */
export interface FileFormat {
  compression: "none" | "gzip" | "snappy";
  copy(query: string, columns: Column[]): { select: string; options: string[] };
}

/** A query with each column converted, under its own name. */
export function convertColumns(
  query: string,
  columns: Column[],
  convert: (column: string, type: string) => string,
): string {
  const list = columns.map(
    ({ name, type }, index) => `${convert(`#${index + 1}`, type)} AS ${quoteName(name)}`,
  );
  return `SELECT ${list.join(", ")} FROM (${query})`;
}
