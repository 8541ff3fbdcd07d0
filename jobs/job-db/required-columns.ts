import type { Database } from "./database.ts";

export interface RequiredColumn {
  name: string;
  /** A new row may leave it out: it has a default, or a BEFORE INSERT trigger may fill it. */
  isFilled: boolean;
}

/** The NOT NULL columns of `etl_job`. */
export function requiredColumns(database: Database): Promise<RequiredColumn[]> {
  return database.query<RequiredColumn>(`
    SELECT attname AS name,
      atthasdef OR attidentity <> '' OR EXISTS (SELECT FROM pg_trigger WHERE tgrelid = attrelid AND tgtype & 7 = 7) AS "isFilled"
    FROM pg_attribute WHERE attrelid = 'etl_job'::regclass AND attnum > 0 AND attnotnull ORDER BY attnum`);
}
