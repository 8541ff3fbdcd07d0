import type { TextRow } from "../../sql/probe.ts";
import type { Address } from "./address.ts";

/** The part in which PostgreSQL and MySQL differ. All SQL is the server's, unless it says otherwise. */
export interface DatabaseType {
  /** What DuckDB's ATTACH calls it. */
  name: "postgres" | "mysql";
  /** The options of DuckDB's secret, the text of its ATTACH, and what must be set before that. */
  login(address: Address): { secret: Record<string, string>; path: string; setUp?: string };
  /** DuckDB's table function that runs `sql` on the database attached as `alias`. `noRows` has the same columns. */
  call(alias: string, sql: string, noRows?: string): string;
  quoteName: (name: string) => string;
  /** Gives the schema and the name of each table and view. */
  tablesSql: string;
  /** `scale` is the most digits after the point for a decimal whose own type DuckDB lacks. */
  columnsOf(table: ServerTable, scale: number, ask: Ask): Promise<ServerColumn[]>;
  /** Gives one row for each part of the table's partitioning. */
  partitioningSql(table: ServerTable): string;
  /** A text column, such that `<` compares it by its bytes, as DuckDB does. */
  byBytes: (column: string) => string;
  /** What makes the server read a time's text as UTC. */
  utcSuffix: string;
  /** A whole number that differs whenever one of a row's values does. */
  hashOf(values: string[]): string;
}

export type Ask = (sql: string) => Promise<TextRow[]>;

/** As the server spells it. */
export type ServerTable = [schema: string, table: string];

export interface ServerColumn {
  name: string;
  /** What the server is asked for. */
  select: string;
  /** What a checksum takes in place of `select`, whose text would lack digits. */
  hashed?: string;
  /** Makes the column's value from that, in DuckDB's SQL. `label` names the column in an error. */
  convert?: (value: string, label: string) => string;
  /** Present if the server can be given a filter on it. */
  compares?: "timestamp" | "instant" | "date" | "integer" | "text";
}
