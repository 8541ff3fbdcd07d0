import type { Dialect } from "../../config/compat.ts";
import type { Session } from "../engine/engine.ts";
import type { Column, SqlProbe } from "../sql/probe.ts";
import { quoteText } from "../sql/quote.ts";
import type { PartitionField } from "./partitions.ts";

/** New rows: a temporary table or view of the session, or a subquery on one, with the table's own types. */
export interface Rows {
  from: string;
  columns: Column[];
  /** The column to sort by on insert, which makes time-range reads faster. */
  sortBy?: string;
}

/** One atomic change. In its predicates, `t` is a row of the table and `s` a new one. */
export type Commit =
  | ({ type: "create" } & NewTable)
  | ({ type: "rebuild"; before: Column[] } & NewTable)
  | { type: "replace"; rows: Rows; added: Column[]; remove?: Removal }
  | { type: "upsert"; rows: Rows; added: Column[]; on: string }
  | { type: "empty" }
  | { type: "drop" };

interface NewTable {
  rows: Rows;
  partitionBy: PartitionField[];
  properties?: Record<string, string>;
}

/** `'a' = '1', 'b' = '2'`, or nothing. */
export function propertyList({ properties = {} }: NewTable, dialect: Dialect): string {
  return Object.entries(properties)
    .map((pair) => pair.map((text) => quoteText(text, dialect)).join(" = "))
    .join(", ");
}

export interface Removal {
  where: string;
  /** The columns that `where` reads. */
  columns: Column[];
  /** The conditions of `where` that need no subquery, for use in a MERGE's ON clause. */
  bounds: string;
}

/** How a table is written: to a DuckDB file, to Iceberg from DuckDB, or to Iceberg from Spark. */
export interface Target {
  /** The type in which a column of this type is stored. */
  storedType(type: string, sparkType?: string): string;
  /** Applies the change atomically. */
  commit(commit: Commit, session: Session): Promise<void>;
  /** Whether the error is a conflict with a concurrent writer. Nothing was committed, so retry. */
  isConflict(error: unknown): boolean;
}

/** Runs `work` with the catalog attached for writing. Throws unless the session is DuckDB's. */
export function withWriteAccess<T>(
  session: Session,
  catalog: string,
  work: (duckdb: SqlProbe, alias: string) => Promise<T>,
) {
  if (!session.withWriteAccess)
    throw new Error(`only DuckDB can open the catalog "${catalog}"; set options.engine to "duckdb"`);
  return session.withWriteAccess(catalog, work);
}
