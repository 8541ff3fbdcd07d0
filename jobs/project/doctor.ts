import { messageOf } from "../../config/errors.ts";
import { Engines } from "../engine/engines.ts";
import type { Database } from "../job-db/database.ts";
import { tryLock } from "../job-db/locks.ts";
import { pendingMigrations } from "../job-db/migrate.ts";
import { connect } from "../job-db/open-database.ts";
import { missingPrivileges } from "../job-db/privileges.ts";
import type { ObjectStore } from "../object-store/object-store.ts";
import { openMirror, openStore } from "../object-store/open-store.ts";
import { type Invocation, withCleanUp } from "../run/invocation.ts";
import type { Resources } from "../support/resources.ts";
import { openStagingFolder } from "../support/staging-folder.ts";
import { checkSources, type SourceCheck } from "./check-sources.ts";

/** Tests each connection, permission and extension on its own, so that one fault hides no other. */
export async function* runDiagnostics(invocation: Invocation): AsyncGenerator<SourceCheck> {
  const { id, logger, signal } = invocation;
  // Someone is waiting for the answer.
  const settings = { ...invocation.settings, network: { ...invocation.settings.network, retries: 0 } };
  const test = async (
    name: string,
    work: (resources: Resources) => Promise<string>,
  ): Promise<SourceCheck> => {
    signal.throwIfAborted();
    return withCleanUp(logger, work).then(
      (detail) => ({ name, ok: true, detail }),
      (error: unknown) => ({ name, ok: false, detail: messageOf(error) }),
    );
  };
  const stage = async (resources: Resources) =>
    resources.add(await openStagingFolder(settings.stagingDir, id)).path;
  const askEngine = (name: "duckdb" | "spark") =>
    test(`engine ${name}`, async (resources) => {
      const store = async () => resources.add(await openStore(settings));
      const engines = resources.add(
        new Engines({ settings, logger, stagingDir: await stage(resources), store }),
      );
      const session = resources.add(await (await engines.get(name)).openSession(signal));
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
  if (duckdb.ok) yield* await checkSources(settings, signal);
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
