import type { Database } from "./database.ts";
import { type Lock, tryLock } from "./locks.ts";
import type { LogEntry } from "./log-entry.ts";

interface LogColumn {
  name: string;
  /** The `n` of a `VARCHAR(n)`. */
  max_length: number | null;
  /** NOT NULL, with no default. */
  required: boolean;
  is_number: boolean;
}

/** Longer text is truncated, which keeps a row readable and far below PostgreSQL's limit. */
const LONGEST_TEXT = 200_000;

/** Writes `etl_job_log`, whose columns may be narrower and stricter than the ones Daybook would create. */
export class JobLog {
  private columns: LogColumn[] | undefined;

  constructor(private readonly database: Database) {}

  /** Records an attempt's start and locks it. If this process dies, a later run logs `ifKilled`. */
  async begin(ifKilled: LogEntry): Promise<Lock | undefined> {
    const lock = await tryLock(this.database, `attempt ${ifKilled.attempt_id}`);
    await this.database.query(
      "INSERT INTO etl_job_attempt VALUES ($1, $2::text::jsonb) ON CONFLICT DO NOTHING",
      [ifKilled.attempt_id, storableJson(ifKilled)],
    );
    return lock;
  }

  /** Upserts an attempt's row, replacing any that another run wrote believing the attempt killed. */
  write(entry: LogEntry): Promise<void> {
    const replace = (name: string) => `${name} = excluded.${name}`;
    return this.insert(
      entry,
      (names) => `UPDATE SET ${[...new Set([...names, '"error_code"'])].map(replace).join()}`,
    );
  }

  /** Logs the attempts of processes that died, and returns their rows. */
  async closeAbandoned(): Promise<LogEntry[]> {
    const closed: LogEntry[] = [];
    const open = await this.database.query<{ entry: LogEntry }>(
      "SELECT entry FROM etl_job_attempt ORDER BY entry ->> 'started_at'",
    );
    for (const { entry } of open) {
      const lock = await tryLock(this.database, `attempt ${entry.attempt_id}`);
      if (!lock) continue;
      try {
        // The attempt may have ended normally since the SELECT above.
        const stillOpen = "SELECT FROM etl_job_attempt WHERE attempt_id = $1";
        if ((await this.database.query(stillOpen, [entry.attempt_id])).length === 0) continue;
        await this.insert(entry, () => "NOTHING");
        closed.push(entry);
      } finally {
        await lock.close();
      }
    }
    return closed;
  }

  private async insert(entry: LogEntry, onConflict: (names: string[]) => string): Promise<void> {
    this.columns ??= await this.readColumns();
    const row = fit(entry, this.columns);
    const names = Object.keys(row).map((name) => `"${name}"`);
    await this.database.query(
      `WITH ended AS (DELETE FROM etl_job_attempt WHERE attempt_id = $2)
       INSERT INTO etl_job_log (${names.join()})
       SELECT ${names.join()} FROM jsonb_populate_record(NULL::etl_job_log, $1::text::jsonb)
       ON CONFLICT (attempt_id) DO ${onConflict(names)}`,
      [storableJson(row), entry.attempt_id],
    );
  }

  private readColumns(): Promise<LogColumn[]> {
    return this.database.query(
      `SELECT attname AS name,
              CASE WHEN typname IN ('varchar', 'bpchar') AND atttypmod > 0 THEN atttypmod - 4 END AS max_length,
              attnotnull AND NOT atthasdef AND attidentity = '' AND typcategory IN ('S', 'N') AS required,
              typcategory = 'N' AS is_number
       FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
       WHERE attrelid = 'etl_job_log'::regclass AND attnum > 0 AND NOT attisdropped`,
    );
  }
}

function fit(entry: LogEntry, columns: LogColumn[]): Record<string, unknown> {
  const given: Record<string, unknown> = { ...entry };
  const row: Record<string, unknown> = {};
  for (const { name, max_length, required, is_number } of columns) {
    const value = given[name] ?? (required ? (is_number ? 0 : "") : undefined);
    if (value !== undefined)
      row[name] = typeof value === "string" ? shorten(value, max_length ?? LONGEST_TEXT) : value;
  }
  return row;
}

function shorten(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1)}…`;
}

/** Replaces NUL and lone surrogates, which PostgreSQL cannot store, with U+FFFD. */
function storableJson(value: object): string {
  return JSON.stringify(value, (_, field: unknown) =>
    typeof field === "string" ? field.replace(/\0|\p{Surrogate}/gu, "\uFFFD") : field,
  );
}
