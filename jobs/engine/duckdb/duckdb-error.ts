import { FatalError } from "../../../config/errors.ts";
import type { Dialect } from "../../../config/compat.ts";
import { refusalIn, refusalOfRange } from "../../spark-sql/unsupported.ts";
import { SqlError } from "../../sql/probe.ts";
import { quoteFailingLine, type Statement } from "../../sql/script.ts";

/** An error as DuckDB reports it under `errors_as_json`. */
interface Report {
  exception_type: string;
  exception_message: string;
  position?: string;
  status_code?: string;
}

const REMEDIES: Record<string, string> = {
  "Out of Memory": "Raise DUCKDB_MEMORY_LIMIT, lower DUCKDB_THREADS, or move the job to Spark.",
  "Extension Autoloading": 'Run "daybook extensions install" with the name of that extension.',
};

const CHECK_STORE =
  "Check that the server is up, and MINIO_ENDPOINT, MINIO_SSL, MINIO_CA_FILE and any proxy; then run again.";
const CHECK_DATABASE =
  "The database server refused the query or broke it off. Check that it is up, and its log; then run again.";
const READ_ONCE =
  "A recursive query cannot read a MySQL table again and again. Name it first, as in WITH RECURSIVE t AS MATERIALIZED (SELECT * FROM …), and read that.";
const FEWER_DIGITS =
  "A decimal has 38 digits, and a product has those after the point of all its factors. Cast each factor to the digits " +
  "that it needs, as in price::DECIMAL(38,2), which rounds. For a postgres or mysql catalog, you can lower CATALOG_<NAME>_DECIMAL_SCALE instead.";
const MANY_ROWS =
  "A subquery that stands for one value gave more than one row. Narrow its WHERE, use an aggregate such as max, or test with IN.";
const HTTP_REMEDIES: Record<string, string> = {
  400: "Check MINIO_REGION, and that MINIO_SESSION_TOKEN, if it is set, has not expired.",
  403: "Check MINIO_ACCESS_KEY and MINIO_SECRET_KEY, with MINIO_SESSION_TOKEN for temporary keys, and that they may read this bucket.",
  407: "Correct the user and password in HTTP_PROXY or HTTPS_PROXY, or list the server in NO_PROXY.",
  404:
    "The file does not exist. If it belongs to an Iceberg table whose snapshots expired during the run, " +
    "run again; if that fails too, restore the file or roll the table back.",
};

/** The parser's own stack ends at 10,000 entries, which it calls a lack of memory. */
const TOO_DEEP = /^(memory exhausted at|Max expression depth limit of (\d+))/;

/** Builds a readable error. `sent` is the SQL that failed; `origin` is the user's statement within it, first written in `dialect`. */
export function duckdbError(message: string, sent: string, origin?: Statement, dialect?: Dialect): Error {
  const report = parseReport(message);
  const { exception_type: type, exception_message: finding } = report;
  if (type === "FATAL") return new FatalError(`DuckDB stopped: ${finding}`);
  const refusal =
    type === "Invalid Input" ? refusalIn(finding) : dialect === "spark" && refusalOfRange(finding);
  if (refusal) return refusal;
  if (finding.startsWith("More than one row returned by a subquery"))
    return new SqlError([MANY_ROWS, locate(report, sent, origin)].filter(Boolean).join("\n"), type);
  const [isTooDeep, , limit = "1000"] = TOO_DEEP.exec(finding) ?? [];
  if (isTooDeep) {
    const deep = `${type} Error: the SQL nests deeper than DuckDB's limit of ${limit} levels (max_expression_depth)`;
    const remedy =
      "Each call, subquery and chained operator is a level, and Spark SQL takes several for each. " +
      "Compute inner parts as columns of WITH queries, or in temporary views.";
    return new SqlError([deep, locate(report, sent, origin), remedy].filter(Boolean).join("\n"), type);
  }
  const lines = [`${type} Error: ${finding}`, locate(report, sent, origin), remedyFor(report)];
  return new SqlError(lines.filter(Boolean).join("\n"), type);
}

/** Formats a crashed process's stderr if it holds a DuckDB JSON error, as after a failed manifest read. */
export function formatCrashOutput(text: string): string {
  const report = /\{"exception_type".*\}/.exec(text)?.[0];
  return report ? duckdbError(report, "").message : text;
}

function remedyFor({ exception_type: type, exception_message: finding, status_code = "" }: Report) {
  if (type === "HTTP") return HTTP_REMEDIES[status_code] ?? CHECK_STORE;
  if (/\b(MySQL query|from Postgres)\b/.test(finding)) return CHECK_DATABASE;
  if (finding.startsWith("PooledConnection::")) return READ_ONCE;
  if (/^(Overflow in .*(DECIMAL\(38\)|HUGEINT)|Needed scale \d+)/.test(finding)) return FEWER_DIGITS;
  // A failed HTTP connection is reported as a plain IO error, so match its message.
  return type === "IO" && /\bHTTP (GET|HEAD)\b/.test(finding) ? CHECK_STORE : REMEDIES[type];
}

function parseReport(message: string): Report {
  try {
    return JSON.parse(message.slice(message.indexOf('{"exception_type"'))) as Report;
  } catch {
    const [, type = "DuckDB", finding = message] = /^([\w ]+) Error: (.*)$/s.exec(message) ?? [];
    return { exception_type: type, exception_message: finding };
  }
}

function locate({ exception_type, position }: Report, sent: string, origin?: Statement): string | undefined {
  // For an I/O error in SQL that Daybook generated, quoting the line would not help.
  if (!origin && ["IO", "HTTP"].includes(exception_type)) return undefined;
  if (position === undefined) {
    return origin && `In the statement that starts at ${quoteFailingLine(origin, 0).split("\n")[0]}`;
  }
  // `position` is in characters for parser errors, and in bytes for all others.
  const before =
    exception_type === "Parser"
      ? [...sent].slice(0, Number(position)).join("")
      : Buffer.from(sent).subarray(0, Number(position)).toString();
  const start = origin ? sent.indexOf(origin.sql) : -1;
  return origin && start >= 0 && before.length >= start
    ? quoteFailingLine(origin, before.length - start)
    : quoteFailingLine({ sql: sent, line: origin?.line ?? 1 }, before.length);
}
