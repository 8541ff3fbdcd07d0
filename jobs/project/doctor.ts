import { messageOf } from "../../config/errors.ts";
import type { Settings } from "../../config/settings.ts";
import { EXTENSIONS, loadExtension } from "../engine/duckdb/extensions.ts";
import { type EngineName, Engines } from "../engine/engines.ts";
import type { Database } from "../job-db/database.ts";
import { tryLock } from "../job-db/locks.ts";
import { pendingMigrations } from "../job-db/migrate.ts";
import { connect } from "../job-db/open-database.ts";
import { missingPrivileges } from "../job-db/privileges.ts";
import type { ObjectStore } from "../object-store/object-store.ts";
import { openMirror, openStore } from "../object-store/open-store.ts";
import type { Invocation } from "../run/invocation.ts";
import { typeOf } from "../sources/catalog-types.ts";
import type { CatalogReader } from "../sources/catalog.ts";
import type { Catalogs } from "../sources/catalogs.ts";
import { type Resources, withCleanUp } from "../support/resources.ts";
import { openStagingFolder } from "../support/staging-folder.ts";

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

  yield test("job database", async (resources) =>
    testDatabase(resources.add(await connect(settings, logger, signal)), id));
  yield test("store", async (resources) =>
    testStore(resources.add(await openStore(settings)), settings.outputPrefix, id));
  yield test("mirror", () => testStore(openMirror(settings), "", id));
  yield test("staging", (resources) => stage(resources).then(() => `can write in ${settings.stagingDir}`));
  const duckdb = await askEngine("duckdb");
  yield duckdb;
  if (duckdb.ok) {
    yield* await withCleanUp(logger, async (resources) => {
      const { duckdb } = await withEngines(resources);
      const { reader } = await duckdb.openSession(signal);
      const found: Diagnostic[] = [];
      for (const [name, work] of sourceTests(settings, duckdb.catalogs, reader))
        found.push(await test(name, work));
      return found;
    });
  }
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

async function testStore(store: ObjectStore, prefix: string, runId: string): Promise<string> {
  const key = `${prefix}.daybook-doctor/${runId}`;
  await store.check(prefix);
  await store.putText(key, runId);
  const readBack = await store.getText(key).finally(() => store.remove([key]));
  if (readBack !== runId) throw new Error(`${store.locate(key)} did not read back as it was written`);
  await store.discardUnfinished(key);
  return `can list, write, read and delete in ${store.locate(prefix)}`;
}

/** Each extension that the catalogs need, each catalog's connection, and the list of dimension tables. */
function* sourceTests(settings: Settings, catalogs: Catalogs, reader: CatalogReader) {
  const load = (name: string) => loadExtension(name, settings.duckdb.extensionDir, (sql) => reader.rows(sql));
  for (const name of neededExtensions(settings))
    yield [`extension ${name}`, () => load(name).then(() => "loads")] as const;
  for (const each of settings.catalogs) {
    const list = async () => {
      const catalog = await catalogs.open(each);
      if (catalog.attach) await reader.rows(catalog.attach());
      return `${each.type}; tables: ${(await catalog.list(reader)).length}`;
    };
    yield [`catalog ${each.name}`, list] as const;
  }
  const { tables, problems } = catalogs.dimensions;
  const count = () =>
    problems.length > 0
      ? Promise.reject(new Error(problems.join("\n")))
      : Promise.resolve(`${tables.length} listed`);
  if (tables.length + problems.length > 0) yield ["dimension tables", count] as const;
}

function neededExtensions({ catalogs }: Settings): readonly string[] {
  if (catalogs.some((catalog) => typeOf(catalog).tables === "iceberg")) return EXTENSIONS;
  return catalogs.some(({ warehouse }) => warehouse.includes("://")) ? ["httpfs"] : [];
}
