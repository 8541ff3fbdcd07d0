/**
 * The job database. Dates and times should be selected as text: the drivers shift and round them.
 * After a lost connection a call is sent again, so every statement must be safe to repeat.
 */
export interface Database {
  /** A `bigint` comes back as a number. */
  query<Row>(text: string, values?: unknown[]): Promise<Row[]>;
  /** Runs several statements as one transaction. */
  runScript(text: string): Promise<void>;
  /** Commits all that `work` does with the `Queries` that it is given, or nothing. These are never sent again. */
  transaction<T>(work: (inside: Queries) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

export type Queries = Pick<Database, "query">;

export async function readState<T>(database: Database, key: string): Promise<T | undefined> {
  return (await database.query<{ value: T }>("SELECT value FROM daybook_state WHERE key = $1", [key]))[0]
    ?.value;
}

export async function writeState(database: Database, key: string, value: unknown): Promise<void> {
  await database.query(
    `INSERT INTO daybook_state (key, value) VALUES ($1, $2::text::jsonb)
     ON CONFLICT (key) DO UPDATE SET value = excluded.value`,
    [key, JSON.stringify(value)],
  );
}
