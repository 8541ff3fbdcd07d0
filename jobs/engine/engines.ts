import type { Logger } from "../../config/logger.ts";
import type { Settings } from "../../config/settings.ts";
import type { ObjectStore } from "../object-store/object-store.ts";
import { DuckdbEngine } from "./duckdb/duckdb-engine.ts";
import type { Engine } from "./engine.ts";
import { withSparkHints } from "./hints.ts";
import { parseSparkUri } from "./spark/address.ts";

export type EngineName = Settings["engine"];

export interface EngineContext {
  settings: Settings;
  logger: Logger;
  /** The run's local scratch folder. */
  stagingDir: string;
  /** How many jobs share the machine's memory. */
  parallel?: number;
  store: () => Promise<ObjectStore>;
}

/** The engines of one run. Spark's client is loaded by the first job that needs it. */
export class Engines {
  readonly duckdb: DuckdbEngine;
  private spark?: Promise<Engine>;

  constructor(private readonly context: EngineContext) {
    // A mistyped address stops the run before any job, as other settings do.
    if (context.settings.sparkUri) parseSparkUri(context.settings.sparkUri);
    this.duckdb = new DuckdbEngine(context.settings, context.stagingDir, context.parallel);
  }

  get(name: EngineName): Promise<Engine> {
    return name === "duckdb" ? Promise.resolve(this.duckdb) : (this.spark ??= this.openSpark());
  }

  async close(): Promise<void> {
    // The job that asked for Spark has reported why it could not be had.
    const spark = await this.spark?.catch(() => undefined);
    await Promise.all([spark?.close(), this.duckdb.close()]);
  }

  private async openSpark(): Promise<Engine> {
    const { settings, logger, store } = this.context;
    const { createSparkEngine } = await import("./spark/spark-engine.ts");
    const spark = createSparkEngine({ settings, logger, store: await store(), duckdb: this.duckdb });
    return withSparkHints(spark, settings);
  }
}
