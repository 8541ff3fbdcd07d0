import type { Dialect } from "../../config/compat.ts";
import type { CatalogReader } from "../sources/catalog-reader.ts";
import type { Table, TableName } from "../sources/catalog.ts";
import { withSparksZones, withSparkTypes } from "../spark-sql/values/column-type.ts";
import type { Condition } from "../sql/conditions.ts";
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
  /** What it and its set-up statements read. Absent on Spark, which does not say. */
  sources?(): Promise<QuerySources>;
  /** Runs the query once and keeps its rows, in order, as the temporary table `name`. `writeFile` then reads those. */
  keepAs(name: string): Promise<void>;
  /** Lets later statements read the query as the temporary view `name`. */
  defineView(name: string): Promise<void>;
  /** Writes all rows to one local file, in the query's order. The file only ever grows, so it can be read meanwhile. */
  writeFile(path: string, format: FileFormat): Promise<WrittenFile>;
}

export interface WrittenFile {
  rows: number;
  /** Those of the format's alarms that went off. */
  warnings: string[];
}

/** The catalog tables behind a query, with every view followed, each as the query will see it. */
export interface QuerySources {
  tables: { name: TableName; table: Table; filter?: Condition }[];
  /** Set if there may be more, or if the filters may be misread. It completes "the job …". */
  blindSpot?: string;
  reader: CatalogReader;
}

/** How a result is written. Both engines have DuckDB write the file, so a format is the parts of a COPY. */
export interface FileFormat {
  compression: "none" | "gzip" | "snappy";
  copy(query: string, columns: Column[]): { select: string; options: string[] };
  /** Whether Spark's instants are handed to it as DuckDB holds them, with or without a zone. */
  ignoresZones?: boolean;
  /** Values that can be written, but that a reader of the file is likely to get wrong. */
  alarms?(columns: Column[]): Alarm[];
}

export interface Alarm {
  column: Column;
  /** A condition on one of the column's values. */
  when: (value: string) => string;
  warning: string;
}

/** A format for rows that have been copied from a query with these columns, and have lost their `sparkType` on the way. */
export function keepingSparkTypes<Format extends FileFormat>(format: Format, original: Column[]): Format {
  const sparkTypes = original.map(({ sparkType }) => sparkType);
  return { ...format, copy: (query, columns) => copyIn(format, query, withSparkTypes(columns, sparkTypes)) };
}

/** A format's COPY. Translated Spark SQL holds an instant without its zone, which the file must show as Spark's does. */
export function copyIn(format: FileFormat, query: string, columns: Column[]) {
  if (format.ignoresZones || !columns.some(lacksZone)) return format.copy(query, columns);
  return format.copy(
    convertColumns(query, columns, (value, _, column) => withZone(value, column)),
    columns.map((column) => ({ ...column, type: zonedType(column) })),
  );
}

const zonedType = ({ type, sparkType }: Column) => (sparkType ? withSparksZones(type, sparkType) : type);

const lacksZone = (column: Column) => zonedType(column) !== column.type;

/** SQL for a column's value, with a zone on each of Spark's instants. Spark SQL's session is in UTC. */
export function withZone(value: string, column: Column): string {
  if (!lacksZone(column)) return value;
  const cast = `CAST(${value} AS ${zonedType(column)})`;
  // The cast asks the calendar about each value, which is slow.
  return column.type === "TIMESTAMP"
    ? `if(isinf(${value}), ${cast}, make_timestamptz(epoch_us(${value})))`
    : cast;
}

/** A query with each column converted, under its own name. */
export function convertColumns(
  query: string,
  columns: Column[],
  convert: (value: string, type: string, column: Column) => string,
): string {
  const list = columns.map(
    (column, index) => `${convert(`#${index + 1}`, column.type, column)} AS ${quoteName(column.name)}`,
  );
  return `SELECT ${list.join(", ")} FROM (${query}\n)`;
}
