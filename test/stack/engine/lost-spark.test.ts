import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { FatalError } from "../../../config/errors.ts";
import { startSpark } from "../support/spark.ts";
import { stack, storeEnv, uniqueName } from "../support/stack.ts";
import { endlessQuery, openEngines } from "./open-engines.ts";

// A Spark of this file's own, since it gets killed. Its one executor is a process apart, as in a cluster.
let spark, engines;
beforeAll(async () => {
  const directory = join(stack.directory, uniqueName("spark"));
  spark = await startSpark(directory, stack, {
    "spark.master": "local-cluster[1,1,1024]",
    "spark.driver.memory": "1g",
    "spark.task.maxFailures": "1",
    "spark.hadoop.hive.server2.authentication": "NOSASL",
  });
  engines = await openEngines({ ...storeEnv, SPARK_URI: `jdbc:${spark.uri}/;auth=noSasl` });
});
afterAll(async () => {
  await spark?.stop();
  await engines?.close();
});

/** Starts an export that never ends, kills a process once its task runs, and returns the export's error. */
async function killDuringExport(findPid) {
  const started = join(engines.home, uniqueName("started"));
  const writing = engines.write(endlessQuery(started)).catch((error) => error);
  await expect.poll(() => existsSync(started), { timeout: 120_000 }).toBe(true);
  process.kill(findPid(), "SIGKILL");
  return writing;
}

describe("a Spark that runs with NOSASL", () => {
  it("answers, and explains itself to a client that expects SASL", async () => {
    expect(await engines.inSession((session) => session.rows("SELECT 1"))).toEqual([["1"]]);
    const mistaken = await openEngines({ SPARK_URI: spark.uri, NETWORK_TIMEOUT_SECONDS: "1" });
    await expect(mistaken.write("SELECT 1").finally(mistaken.close)).rejects.toThrow(
      /cannot connect.*auth=noSasl/s,
    );
  });

  it("is fatal when it loses an executor", async () => {
    const error = await killDuringExport(() =>
      Number(execFileSync("pgrep", ["--parent", String(spark.pid), "java"])),
    );
    expect(error).toBeInstanceOf(FatalError);
    expect(error.message).toMatch(/^Spark lost an executor/);
  });

  it("is fatal when it dies, and stays so", async () => {
    const error = await killDuringExport(() => spark.pid);
    expect(error).toBeInstanceOf(FatalError);
    expect(error.message).toMatch(/^lost Spark at 127\.0\.0\.1/);
    await expect(engines.write("SELECT 1")).rejects.toThrow(FatalError);
  });
});
