// The tests of `doctor` that go through DuckDB, by the same calls as a job.
import type { CatalogSettings } from "../../config/catalogs.ts";
import { codeOf, FatalError, messageOf } from "../../config/errors.ts";
import type { Settings } from "../../config/settings.ts";
import type { DuckdbSession } from "../engine/duckdb/duckdb-session.ts";
import { fillsLake, type Job } from "../job-db/jobs.ts";
import type { ObjectStore } from "../object-store/object-store.ts";
import type { Catalogs } from "../sources/catalogs.ts";
import { escapeGlob, quotePath, quoteText } from "../sql/quote.ts";
import { lakeNameOf } from "../table-writer/lake-name.ts";

/** How many of a catalog's tables are tried in search of one that has a row. */
const MOST_TABLES = 25;

/** DuckDB has its own S3 client, so that an upload works does not show that a read will. */
export async function testStoreRead(
  store: ObjectStore,
  key: string,
  { reader }: DuckdbSession,
): Promise<string> {
  const installed = "SELECT 1 FROM duckdb_extensions() WHERE extension_name = 'httpfs' AND installed";
  // A project that reads only local files runs without it.
  if ((await reader.rows(installed)).length === 0)
    return 'not tested, since the httpfs extension is missing; to read from S3, run "daybook extensions install"';
  const path = store.locate(key);
  await reader.prepareToOpen(path);
  await store.putText(key, key);
  const [row] = await reader
    .rows(`SELECT content FROM read_text(${quoteText(escapeGlob(path))})`)
    .finally(() => store.remove([key]));
  if (row?.[0] !== key) throw new Error(`${path} did not read back as it was written; check MINIO_ENDPOINT`);
  return "reads what was uploaded";
}

/** Lists a catalog, and reads a row of one table. That takes its metadata and a data file. */
export async function testCatalog(settings: CatalogSettings, catalogs: Catalogs, session: DuckdbSession) {
  const { reader } = session;
  const catalog = await catalogs.open(settings);
  if (catalog.attach) await reader.rows(catalog.attach());
  const tables = await catalog.list(reader);
  const listed = `${settings.type}; tables: ${tables.length}`;
  // Attaching has read the file.
  if (catalog.attach || tables.length === 0) return listed;

  let failure: Error | undefined;
  for (const name of spreadOver(tables)) {
    const dot = name.lastIndexOf(".");
    const [namespace, table] = [name.slice(0, dot), name.slice(dot + 1)];
    try {
      if (!(await catalogs.find({ catalog: settings.name, namespace, table }, reader))?.scan) continue;
      const rows = await session.rows(
        `SELECT * FROM ${quotePath([settings.name, namespace, table])} LIMIT 1`,
      );
      if (rows.length > 0) return `${listed}; read a row of ${name}`;
    } catch (cause) {
      reader.signal.throwIfAborted();
      // A shared catalog also holds tables that only Spark can read, and that no job here need name.
      if (isForSpark(cause)) continue;
      failure ??= new Error(`lists its tables, but cannot read ${name}: ${messageOf(cause)}`, { cause });
      if (cause instanceof FatalError) break;
    }
  }
  if (failure) throw failure;
  return `${listed}; found no row to read`;
}

/** Picks evenly from the whole list, so that one closed namespace does not speak for the catalog. */
function spreadOver(tables: string[]): string[] {
  const step = Math.ceil(tables.length / MOST_TABLES);
  return tables.toSorted().filter((_, index) => index % step === 0);
}

function isForSpark(error: unknown): boolean {
  return (
    codeOf(error) === "EQUALITY_DELETES" ||
    /\bnot an Iceberg table\b|\b(on|with) Spark$/.test(messageOf(error))
  );
}

/** Whether an active job has DuckDB write to a catalog's server. */
export function isWritten({ name, login }: CatalogSettings, jobs: Job[], settings: Settings): boolean {
  const writes = (job: Job) => {
    try {
      const { catalog, engine } = lakeNameOf(job, settings);
      return catalog === name && engine === "duckdb";
    } catch {
      return false; // `check` reports a job that is wrong in itself.
    }
  };
  return !!login && jobs.some((job) => job.isActive && fillsLake(job) && job.kind !== "view" && writes(job));
}

/** Logs in and lists through DuckDB's own client, as a load does before it commits. Changes nothing. */
export function testWriteAccess({ name }: CatalogSettings, session: DuckdbSession): Promise<string> {
  return session.withWriteAccess(name, async (duckdb, alias) => {
    await duckdb.rows(`SELECT count(*) FROM duckdb_schemas() WHERE database_name = ${quoteText(alias)}`);
    return "DuckDB can attach it";
  });
}
