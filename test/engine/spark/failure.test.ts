import { describe, expect, it } from "vitest";
import { FatalError } from "../../../config/errors.ts";
import { failureOf } from "../../../jobs/engine/spark/failure.ts";
import { SqlError } from "../../../jobs/sql/probe.ts";

const RUNNING = "org.apache.hive.service.cli.HiveSQLException: Error running query: ";
const ABORTED = `${RUNNING}org.apache.spark.SparkException: Job aborted due to stage failure: `;
const TASK = `${ABORTED}Task 0 in stage 8.0 failed 4 times, most recent failure: Lost task 0.3 in stage 8.0 (TID 8) (worker1 executor 2): `;
const TRACE = "\n\tat org.apache.spark.Somewhere.run(Somewhere.scala:1)";
const statement = { sql: "SELECT 1", line: 1 };

describe("a failed Spark statement", () => {
  it.each([
    `${TASK}ExecutorLostFailure (executor 2 exited caused by one of the running tasks) Reason: killed`,
    `${ABORTED}ResultStage 3 (run at A.java:1) has failed the maximum allowable number of times: 4. Most recent failure`,
    `${RUNNING}org.apache.spark.SparkException: Job 4 cancelled because SparkContext was shut down`,
    `${RUNNING}java.lang.IllegalStateException: Cannot call methods on a stopped SparkContext.`,
  ])("is fatal when the cluster is at fault (%#)", (report) => {
    expect(failureOf(report + TRACE, statement)).toBeInstanceOf(FatalError);
  });

  it("is not fatal when the data merely speaks of a lost executor", () => {
    const error = failureOf(
      `${TASK}java.lang.RuntimeException: ExecutorLostFailure (in a log table)${TRACE}`,
      statement,
    );
    expect(error).toBeInstanceOf(SqlError);
    expect(error.message).toBe("ExecutorLostFailure (in a log table)");
  });

  it("names the root cause that Spark's headline hides", () => {
    const report = `${RUNNING}java.lang.RuntimeException: Failed to connect${TRACE}\nCaused by: java.net.ConnectException: Connection refused${TRACE}`;
    expect(failureOf(report, statement).message).toBe("Failed to connect\nCaused by: Connection refused");
  });
});
