import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createDatabase, startPostgres } from "../../support/postgres.ts";
import { installStack } from "./install.ts";
import { startMetastore } from "./metastore.ts";
import { startSeaweed } from "./seaweed.ts";
import { type Lakehouse, startSpark } from "./spark.ts";

/** Plain data, so that it can pass to other processes as JSON. */
export interface Stack extends Lakehouse {
  postgres: { host: string; port: number; user: string; password: string };
  metastoreDatabaseUri: string;
  sparkUri: string;
  /** Holds a folder for each service, with its `output.log`. */
  directory: string;
  pids: Record<"seaweed" | "metastore" | "spark", number>;
}

/** Installs what is missing and starts every service on loopback. If one fails, the others are stopped. */
export async function startStack(sparkOverrides: Record<string, string> = {}) {
  await installStack();
  const directory = mkdtempSync(join(tmpdir(), "daybook-stack-"));
  const services: { stop(): Promise<void> }[] = [];
  async function started<T extends (typeof services)[number]>(starting: Promise<T>) {
    const service = await starting;
    services.push(service);
    return service;
  }
  async function stop() {
    await Promise.all(services.splice(0).map((service) => service.stop()));
    rmSync(directory, { recursive: true, force: true, maxRetries: 3 });
  }

  try {
    const { address: postgres } = await started(startPostgres());
    const seaweed = await started(startSeaweed(join(directory, "seaweed")));
    const metastoreDatabaseUri = await createDatabaseUri(postgres);
    const metastore = await started(
      startMetastore(join(directory, "metastore"), seaweed.address, metastoreDatabaseUri),
    );
    const lakehouse = {
      s3: seaweed.address,
      metastoreUri: metastore.uri,
      jdbcCatalogUri: await createDatabaseUri(postgres),
    };
    const spark = await started(startSpark(join(directory, "spark"), lakehouse, sparkOverrides));
    const pids = { seaweed: seaweed.pid, metastore: metastore.pid, spark: spark.pid };
    const stack: Stack = {
      ...lakehouse,
      postgres,
      metastoreDatabaseUri,
      sparkUri: spark.uri,
      directory,
      pids,
    };
    return { stack, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function createDatabaseUri(postgres: Stack["postgres"]) {
  const { env } = await createDatabase(postgres);
  return `postgresql://${postgres.user}:${postgres.password}@${postgres.host}:${postgres.port}/${env.PG_DATABASE}`;
}
