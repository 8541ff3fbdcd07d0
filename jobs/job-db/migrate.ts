import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { codeOf, FatalError, ignoring, messageOf, UsageError } from "../../config/errors.ts";
import { PACKAGE_ROOT } from "../../config/package-root.ts";
import { quoteText } from "../sql/quote.ts";
import type { Database } from "./database.ts";

const FOLDER = join(PACKAGE_ROOT, "migrations");
const UNDEFINED_TABLE = "42P01";
const INSUFFICIENT_PRIVILEGE = "42501";

/** Applies the migrations that the database lacks, each in a transaction, and returns their names. */
export async function migrate(database: Database): Promise<string[]> {
  const done: string[] = [];
  for (const name of await pendingMigrations(database)) if (await apply(database, name)) done.push(name);
  return done;
}

export async function pendingMigrations(database: Database): Promise<string[]> {
  const known = readdirSync(FOLDER).filter((name) => /^\d{4}_.*\.sql$/.test(name));
  const applied = await appliedMigrations(database);
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown)
    throw new UsageError(`the job database has migration ${unknown} of a newer Daybook; upgrade this one`);

  return known.filter((name) => !applied.includes(name)).sort();
}

async function appliedMigrations(database: Database): Promise<string[]> {
  const rows = await database
    .query<{ name: string }>("SELECT name FROM daybook_migration")
    .catch(ignoring(UNDEFINED_TABLE));
  return rows?.map(({ name }) => name) ?? [];
}

/** False when another process got there first: then the INSERT fails, and the rest is never run. */
async function apply(database: Database, name: string): Promise<boolean> {
  try {
    await database.runScript(`
      SELECT pg_advisory_xact_lock(hashtextextended('daybook migration', 0));
      CREATE TABLE IF NOT EXISTS daybook_migration (name text PRIMARY KEY, applied_at timestamptz DEFAULT now());
      INSERT INTO daybook_migration (name) VALUES (${quoteText(name)});
      ${readFileSync(join(FOLDER, name), "utf8")}`);
    return true;
  } catch (error) {
    if (error instanceof FatalError) throw error;
    if ((await appliedMigrations(database)).includes(name)) return false;
    const remedy =
      codeOf(error) === INSUFFICIENT_PRIVILEGE
        ? 'run "daybook migrate" once with a PG_USER that owns the job tables and may create tables'
        : "correct what it names and run again";
    throw new UsageError(`migration ${name} was rolled back: ${messageOf(error)}; ${remedy}`, {
      cause: error,
    });
  }
}
