import type { Logger } from "../../config/logger.ts";
import type { Settings } from "../../config/settings.ts";
import type { Database } from "./database.ts";
import { migrate } from "./migrate.ts";

/** Connects without touching the schema. Only the driver in use is loaded. */
export async function connect(settings: Settings, logger: Logger, signal?: AbortSignal): Promise<Database> {
  const { database, network, lockWaitMs } = settings;
  if (database.type === "postgres") {
    const { Postgres } = await import("./postgres.ts");
    return new Postgres(database, network);
  }
  const { openEmbedded } = await import("./embedded.ts");
  const onWait = () => logger.info("waiting for another process to finish with the embedded job database");
  return openEmbedded(database.path, { waitMs: lockWaitMs, signal, onWait });
}

/** Connects to the job database and applies pending migrations. */
export async function openDatabase(
  settings: Settings,
  logger: Logger,
  signal?: AbortSignal,
): Promise<Database> {
  const database = await connect(settings, logger, signal);
  try {
    for (const name of await migrate(database)) logger.debug(`applied migration ${name}`);
    return database;
  } catch (error) {
    await database.close();
    throw error;
  }
}
