import { messageOf, UsageError } from "../../../config/errors.ts";
import type { Logger } from "../../../config/logger.ts";
import type { Settings } from "../../../config/settings.ts";
import type { ObjectStore } from "../../object-store/object-store.ts";
import { type DimensionList, type DimensionTable, readDimensionList } from "../../sources/dimensions.ts";
import { SqlError } from "../../sql/probe.ts";
import { quoteName, quotePath } from "../../sql/quote.ts";
import { readsOf } from "../../sql/reads.ts";
import { codeTokens } from "../../sql/tokens.ts";
import type { Engine } from "../engine.ts";
import { parseSpark } from "../parse-spark.ts";
import { parseSparkUri } from "./address.ts";
import { SparkSession } from "./spark-session.ts";
import { removeAbandoned } from "./staging.ts";
import { openThriftSession } from "./thrift-session.ts";
import type { SparkContext } from "./write-file.ts";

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

type Run = SparkContext["run"];

/** Wraps one session's `run`, so that a dimension table becomes a view when a statement first uses its short name. */
export function withShortNames(run: Run, { tables, problems }: DimensionList): Run {
  const unused = new Map(tables.map((table) => [table.shortName, table]));
  return async (statement) => {
    const sql = typeof statement === "string" ? statement : statement.sql;
    // Most statements mention no such name, and need not be parsed.
    const mentionsOne =
      unused.size > 0 &&
      codeTokens(sql, "spark").some(({ parts }) => unused.has(parts.join(".").toLowerCase()));
    const context = { parse: parseSpark, isCatalog: () => false };
    for (const { parts } of mentionsOne
      ? (await readsOf({ sql, dialect: "spark" }, context)).shortNames
      : []) {
      const table = unused.get(parts.join(".").toLowerCase());
      if (!table) continue;
      await createView(run, table);
      unused.delete(table.shortName);
    }
    return run(statement).catch((error: unknown) => {
      if (!(error instanceof SqlError) || error.code !== "TABLE_OR_VIEW_NOT_FOUND" || problems.length === 0)
        throw error;
      throw new SqlError([error.message, ...problems].join("\n"), error.code, { cause: error });
    });
  };
}

async function createView(run: Run, { shortName, source, place }: DimensionTable): Promise<void> {
  const table = quotePath([source.catalog, source.namespace, source.table], "spark");
  try {
    await run(`CREATE TEMPORARY VIEW ${quoteName(shortName, "spark")} AS SELECT * FROM ${table}`);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    // The job's own view of that name wins.
    if (error.code === "TEMP_TABLE_OR_VIEW_ALREADY_EXISTS") return;
    throw new SqlError(`${place}: ${error.message}`, error.code, { cause: error });
  }
}
