import { FatalError } from "../../../config/errors.ts";
import { SqlError } from "../../sql/probe.ts";
import { quoteFailingLine, type Statement } from "../../sql/script.ts";

// Thrift returns a Java stack trace as text, with no error code, so errors are classified by pattern. The
// patterns are anchored to Spark's wording, since a message can also quote the user's SQL and data.
const WRAPPERS =
  /^(?:\s*(?:\[[A-Z_.\d]+\] (?=org\.))?(?:(?:org|java)\.[\w.$]+(?:Exception|Error):|Error running query:|Error operating \w+:))*\s*/;
const FAILED_TASK = /^Job aborted due to stage failure: Task \d+ [^:]*: Lost task [^:]*: /;
const CLUSTER_LOSS = [
  /^ExecutorLostFailure /,
  /^Job aborted due to stage failure: \w+Stage \d+ .* has failed the maximum allowable number of times/,
  /^Job aborted due to stage failure: Master removed our application/,
  /^Job \d+ cancelled (?:because SparkContext was shut down|as part of cancellation of all jobs)/,
  /^(?:Cannot call methods on a stopped SparkContext|SparkContext has been shutdown)/,
];
const TOO_DEEP = /^(java\.lang\.StackOverflowError|\[FAILED_TO_PARSE_TOO_COMPLEX\])/;
const POSITION = /; line (\d+) pos (\d+);?|\(line (\d+), pos (\d+)\)/;

/** Spark's message without the Java class names before it, or the plan, SQL and stack trace after it. */
export function summaryOf(report = "no reason given"): string {
  const message = reasonOf(report).replace(WRAPPERS, "");
  return (message.split(/\n\s+at |\n\n== SQL ==|(?<=;)\n/)[0] ?? "").trim();
}

/** Strips the wrapper exceptions and the "Job aborted…" prefix, leaving the reason why a task failed. */
function reasonOf(report: string): string {
  return report.replace(WRAPPERS, "").replace(FAILED_TASK, "");
}

/** What a failed statement means: `FatalError` when the cluster is at fault, else `SqlError`. */
export function failureOf(report: string | undefined, statement: Statement): Error {
  const summary = summaryOf(report);
  const cause = new Error(report);
  if (CLUSTER_LOSS.some((pattern) => pattern.test(reasonOf(report ?? "")))) {
    const remedy = "see the server's log; an executor that is lost again and again usually lacks memory";
    return new FatalError(`Spark lost an executor or its application: ${summary}; ${remedy}`, { cause });
  }
  if (TOO_DEEP.test(reasonOf(report ?? ""))) {
    const remedy = "compute inner parts in temporary views, or raise -Xss in spark.driver.extraJavaOptions";
    return new SqlError(`the SQL nests deeper than the limit of Spark's stack; ${remedy}`, "SPARK", {
      cause,
    });
  }
  const code = /^\[([A-Z_.\d]+)\]/.exec(summary)?.[1] ?? "SPARK";
  const message = summary.replace(POSITION, "") + rootCause(report, summary) + quoteLine(summary, statement);
  return new SqlError(message, code, { cause });
}

/** The last `Caused by:` line. Messages such as "Failed to connect" give their reason only there. */
function rootCause(report = "", summary: string): string {
  const root = summaryOf([...report.matchAll(/^Caused by: (.*)/gm)].at(-1)?.[1] ?? "");
  return summary.includes(root) ? "" : `\nCaused by: ${root}`;
}

function quoteLine(summary: string, statement: Statement): string {
  const [line, column = 0] = POSITION.exec(summary)?.slice(1).filter(Boolean).map(Number) ?? [];
  const lines = statement.sql.split("\n");
  if (!line || line > lines.length) return "";
  const lineStart = lines.slice(0, line - 1).reduce((length, text) => length + text.length + 1, 0);
  return `\n${quoteFailingLine(statement, lineStart + column)}`;
}
