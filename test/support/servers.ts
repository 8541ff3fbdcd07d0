import { migrate } from "../../jobs/job-db/migrate.ts";
import { createDatabase, startPostgres } from "./postgres.ts";
import { startS3 } from "./s3.ts";

/** Hundreds of short-lived databases need no upkeep or recovery, and their password need not be slow to guess. */
const THROWAWAY = { autovacuum: "off", wal_level: "minimal", max_wal_senders: 0, scram_iterations: 1 };

/** One PostgreSQL and one S3 server for the whole run. Each test makes a database and a bucket of its own. */
export default async function startServers(project) {
  const [postgres, s3] = await Promise.all([startPostgres(THROWAWAY), startS3()]);
  const stop = async () => {
    s3.stop();
    await postgres.stop();
  };
  try {
    project.provide("postgres", {
      ...postgres.address,
      migratedTemplate: await createMigrated(postgres.address),
    });
    project.provide("s3", s3.address);
    return stop;
  } catch (error) {
    await stop();
    throw error;
  }
}

/** The name of a database that has every migration. To copy it is quicker than to migrate another. */
async function createMigrated(address) {
  const { env, query } = await createDatabase(address);
  await migrate({ query, runScript: query });
  return env.PG_DATABASE;
}
