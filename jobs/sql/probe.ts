import { sameName } from "./quote.ts";
export interface Column {
  name: string;
  /** The engine's name for the type, such as `DECIMAL(18,2)`. */
  type: string;
  /** In Spark SQL, where DuckDB's `type` does not tell it: `timestamp_ntz` for a TIMESTAMP, or `interval day`. */
  sparkType?: string;
}

/** Values as the engine prints them, so that no digit is lost to a JavaScript number. */
export type TextRow = (string | null)[];

/** What SQL rewriting may ask of the engine. This folder does no I/O of its own. */
export interface SqlProbe {
  /** Binds a query without running it. Duplicate names are kept as they are. */
  columns(query: string): Promise<Column[]>;
  /** Runs a statement whose result is small. */
  rows(statement: string): Promise<TextRow[]>;
}

/** The engine refused or failed a statement, and can run the next one. */
export class SqlError extends Error {
  override name = "SqlError";
  /** Where the fault is, if Daybook found it and not the engine. */
  statement?: string;
  offset?: number;

  constructor(
    message: string,
    /** The engine's class of error, such as `Binder`. */
    readonly code: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function refuseRepeatedNames(columns: Column[]): void {
  const repeated = columns.find(
    ({ name }, at) => columns.findIndex((each) => sameName(each.name, name)) < at,
  );
  if (repeated) throw new Error(`the query gives two columns named "${repeated.name}"; rename one with AS`);
}
