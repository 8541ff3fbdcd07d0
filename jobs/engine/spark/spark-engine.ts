import { messageOf, UsageError } from "../../../config/errors.ts";
import type { Logger } from "../../../config/logger.ts";
import type { Settings } from "../../../config/settings.ts";
import type { ObjectStore } from "../../object-store/object-store.ts";
import { readDimensionList } from "../../sources/dimension-list.ts";
import type { Engine } from "../engine.ts";
import { parseSparkUri } from "./address.ts";
import { withShortNames } from "./short-names.ts";
import { SparkSession } from "./spark-session.ts";
import { removeAbandoned } from "./staging.ts";
import { openThriftSession } from "./thrift-session.ts";

const SESSION_SETTINGS = [
  "spark.sql.session.timeZone=UTC",
  // Or Spark would replace ${env:NAME} even inside a quoted value.
  "spark.sql.variable.substitute=false",
  "spark.sql.thriftServer.interruptOnCancel=true",
];

export interface SparkEngineOptions {
  settings: Settings;
  /** Takes Spark's parts, so Spark must be able to write to it. */
  store: ObjectStore;
  /** Writes the file from the parts. It stays the caller's to close. */
  duckdb: Engine;
  logger: Logger;
}

/** Spark behind a Thrift Server or Kyuubi. Each session has its own connection. */
export function createSparkEngine({ settings, store, duckdb, logger }: SparkEngineOptions): Engine {
  if (!settings.sparkUri)
    throw new UsageError("SPARK_URI must be set to run a job on Spark, as in hive2://host:10000");
  const address = parseSparkUri(settings.sparkUri);
  const { timeoutMs, retries } = settings.network;
  const staging = { store, prefix: `${settings.outputPrefix}_spark_staging/`, lockDir: settings.stagingDir };
  const dimensions = readDimensionList(settings.home);
  let sweeping: Promise<unknown> | undefined;

  return {
    dialect: "spark",
    async openSession(signal) {
      sweeping ??= removeAbandoned(staging).catch((error: unknown) =>
        logger.warn(`cannot remove the Spark parts of earlier runs: ${messageOf(error)}`),
      );
      const thrift = await openThriftSession(address, timeoutMs, signal);
      const run = withShortNames((statement) => thrift.run(statement, signal), dimensions);
      try {
        for (const setting of SESSION_SETTINGS) await run(`SET ${setting}`);
      } catch (error) {
        await thrift.close();
        throw error;
      }
      return new SparkSession(thrift, { run, signal, staging, duckdb, retries, logger });
    },
    async close() {
      await sweeping;
    },
  };
}
