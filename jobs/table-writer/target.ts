import type { Session } from "../engine/engine.ts";
import type { Column, SqlProbe } from "../sql/probe.ts";
import type { PartitionField } from "./partitions.ts";

/** New rows: a temporary table or view of the session, or a subquery on one, with the table's own types. */
export interface Rows {
  from: string;
  columns: Column[];
  /** Stored in this column's order, a range of time is quick to find. */
  sortBy?: string;
}

/** One atomic change. In its predicates, `t` is a row of the table and `s` a new one. */
export type Commit =
  | { type: "create"; rows: Rows; partitionBy: PartitionField[] }
  | { type: "rebuild"; rows: Rows; partitionBy: PartitionField[]; before: Column[] }
  | { type: "replace"; rows: Rows; added: Column[]; remove?: Removal }
  | { type: "upsert"; rows: Rows; added: Column[]; on: string }
  | { type: "empty" }
  | { type: "drop" };

export interface Removal {
  where: string;
  /** The columns that `where` reads. */
  columns: Column[];
  /** A part of `where` that has no subquery. */
  bounds: string;
}

/** What differs between a DuckDB file, Iceberg from DuckDB, and Iceberg from Spark. */
export interface Target {
  /** The type in which a column of this type is stored. */
  storedType(type: string): string;
  /** Either all of it happens or none. */
  commit(commit: Commit, session: Session): Promise<void>;
  /** Whether another writer got there first, so that nothing was committed. */
  isConflict(error: unknown): boolean;
}

/** For the targets that DuckDB writes. */
export function withWriteAccess<T>(
  session: Session,
  catalog: string,
  work: (duckdb: SqlProbe, alias: string) => Promise<T>,
) {
  if (!session.withWriteAccess)
    throw new Error(`only DuckDB can open the catalog "${catalog}"; set options.engine to "duckdb"`);
  return session.withWriteAccess(catalog, work);
}
