import { Readable } from "node:stream";
import { messageOf } from "../../config/errors.ts";
import type { DuckdbSession } from "../engine/duckdb/duckdb-session.ts";
import { loadExtension, neededExtensions } from "../engine/duckdb/extensions.ts";
import { type EngineName, Engines } from "../engine/engines.ts";
import { testDestination } from "../export/destinations/destination-types.ts";
import type { Database } from "../job-db/database.ts";
import { type Job, readJobs } from "../job-db/jobs.ts";
import { tryLock } from "../job-db/locks.ts";
import { pendingMigrations } from "../job-db/migrate.ts";
import { connect } from "../job-db/open-database.ts";
import { missingPrivileges } from "../job-db/privileges.ts";
import type { ByteSource, ObjectStore } from "../object-store/object-store.ts";
import { openMirror, openStore } from "../object-store/open-store.ts";
import type { Invocation } from "../run/invocation.ts";
import { readDimensionList } from "../sources/dimensions.ts";
import type { Catalogs } from "../sources/catalogs.ts";
import { type Resources, withCleanUp } from "../support/resources.ts";
import { openStagingFolder } from "../support/staging-folder.ts";
import { isWritten, testCatalog, testStoreRead, testWriteAccess } from "./source-tests.ts";

export interface Diagnostic {
  /** Such as `extension httpfs` or `catalog ice`. */
  name: string;
  ok: boolean;
  /** What was found; for a failure, also the remedy. */
  detail: string;
}

/** Tests each connection, permission and extension on its own, so that one fault hides no other. */
export async function* runDiagnostics(invocation: Invocation): AsyncGenerator<Diagnostic> {
  const { id, logger, signal } = invocation;
  // Someone is waiting for the answer.
  const settings = { ...invocation.settings, network: { ...invocation.settings.network, retries: 0 } };
  const test = async (name: string, work: (resources: Resources) => Promise<string>): Promise<Diagnostic> => {
    signal.throwIfAborted();
    return withCleanUp(logger, work).then(
      (detail) => ({ name, ok: true, detail }),
      (error: unknown) => ({ name, ok: false, detail: messageOf(error) }),
    );
  };
  const stage = async (resources: Resources) =>
    resources.add(await openStagingFolder(settings.stagingDir, id)).path;
  const withEngines = async (resources: Resources) => {
    const store = async () => resources.add(await openStore(settings));
    return resources.add(new Engines({ settings, logger, stagingDir: await stage(resources), store }));
  };
  const askEngine = (name: EngineName) =>
    test(`engine ${name}`, async (resources) => {
      const engine = await (await withEngines(resources)).get(name);
      const session = resources.add(await engine.openSession(signal));
      return `version ${(await session.rows("SELECT version()"))[0]?.[0]}`;
    });
  // Each in a process of its own, since a table that cannot be read may crash it.
  const askDuckdb = (
    name: string,
    work: (session: DuckdbSession, catalogs: Catalogs, resources: Resources) => Promise<string>,
  ) =>
    test(name, async (resources) => {
      const { duckdb } = await withEngines(resources);
      return work(await duckdb.openSession(signal), duckdb.catalogs, resources);
    });

  let jobs: Job[] = [];
  yield test("job database", async (resources) => {
    const database = resources.add(await connect(settings, logger, signal));
    const found = await testDatabase(database, id);
    // Before the first migration there may be no jobs to read.
    jobs = await readJobs(database).catch(async (error: unknown) => {
      if ((await pendingMigrations(database)).length === 0) throw error;
      return [];
    });
    return found;
  });
  const isOnS3 = settings.store.type === "s3";
  const key = probeKey(settings.outputPrefix, id);
  const store = await test("store", async (resources) => {
    const opened = resources.add(await openStore(settings));
    const found = await testStore(opened, settings.outputPrefix, id);
    if (isOnS3) await testUpload(opened, key, signal);
    return found;
  });
  yield store;
  yield test("mirror", () => testStore(openMirror(settings), "", id));
  yield test("staging", (resources) => stage(resources).then(() => `can write in ${settings.stagingDir}`));
  const duckdb = await askEngine("duckdb");
  yield duckdb;
  if (duckdb.ok) {
    for (const name of neededExtensions(settings)) {
      yield askDuckdb(`extension ${name}`, async ({ reader }) => {
        await loadExtension(name, settings.duckdb.extensionDir, (sql) => reader.rows(sql));
        return "loads";
      });
    }
    if (isOnS3 && store.ok) {
      yield askDuckdb("store through duckdb", async (session, _, resources) =>
        testStoreRead(resources.add(await openStore(settings)), key, session),
      );
    }
    for (const each of settings.catalogs) {
      yield askDuckdb(`catalog ${each.name}`, (session, catalogs) => testCatalog(each, catalogs, session));
      if (isWritten(each, jobs, settings))
        yield askDuckdb(`writing to catalog ${each.name}`, (session) => testWriteAccess(each, session));
    }
    const { tables, problems } = readDimensionList(settings.home);
    if (problems.length > 0) yield { name: "dimension tables", ok: false, detail: problems.join("\n") };
    else if (tables.length > 0)
      yield { name: "dimension tables", ok: true, detail: `${tables.length} listed` };
  }
  for (const each of settings.destinations)
    yield test(`destination ${each.name}`, () => testDestination(each, settings, signal));
  if (settings.sparkUri) yield askEngine("spark");
}

async function testDatabase(database: Database, runId: string): Promise<string> {
  const lock = await tryLock(database, `doctor ${runId}`);
  await lock?.assertHeld();
  await lock?.close();
  const pending = await pendingMigrations(database);
  if (pending.length > 0)
    return `connected; the next run or "daybook migrate" applies ${pending.length} migration(s)`;
  const missing = await missingPrivileges(database);
  if (missing.length > 0)
    throw new Error(`PG_USER lacks ${missing.join(", ")}; have the tables' owner GRANT them`);
  return "connected, up to date, and can lock and log";
}

const probeKey = (prefix: string, runId: string) => `${prefix}.daybook-doctor/${runId}`;

async function testStore(store: ObjectStore, prefix: string, runId: string): Promise<string> {
  const key = probeKey(prefix, runId);
  await store.check(prefix);
  await store.putText(key, runId);
  const readBack = await store.getText(key).finally(() => store.remove([key]));
  if (readBack !== runId) throw new Error(`${store.locate(key)} did not read back as it was written`);
  await store.discardUnfinished(key);
  return `can list, write, read and delete in ${store.locate(prefix)}`;
}

/** A report goes to S3 in parts, which a server may refuse although it takes a whole object. */
async function testUpload(store: ObjectStore, key: string, signal: AbortSignal): Promise<void> {
  const source: ByteSource = {
    path: "",
    written: Promise.resolve(),
    chunks: () => Readable.from([Buffer.from(key)]),
  };
  const staged = await store.stage(key, source, signal);
  await staged.commit().finally(() => staged.discard());
  await store.remove([key]);
}
