import { readdirSync } from "node:fs";
import { join } from "node:path";
import { hasUnknownName } from "../../../jobs/spark-sql/unknown-name.ts";
import { quoteName } from "../../../jobs/sql/quote.ts";
import { openDuckDb } from "../../spark-sql/duckdb.ts";
import type { Recording } from "./record-suite.ts";

export interface Result {
  /** The script and the number of the statement in it, such as `group-by#12`. */
  id: string;
  sql: string;
  outcome: "same" | "open" | "refused" | "raw error" | "different";
  detail?: string;
  /** A column's name is not known, so a file that shows it would be refused. */
  needsAlias?: boolean;
}

const REFUSAL = /Spark SQL that DuckDB cannot run with the same result: (.*)/s;
const LONGEST_MS = 120_000;

/** Spark itself gives these queries another answer at another time, or on another split of the data. */
const OPEN = [
  /\b(now|unix_timestamp|curdate)\(\)|\b(current_(date|timestamp)|localtimestamp)\b|'(now|today|tomorrow|yesterday)'/i,
  /\b(rand|randn|random|uuid|shuffle|monotonically_increasing_id|spark_partition_id)\(/i,
];

function failure(error): Pick<Result, "outcome" | "detail"> {
  const [, refused] = REFUSAL.exec(error.message) ?? [];
  return refused ? { outcome: "refused", detail: refused } : { outcome: "raw error", detail: error.message };
}

/** Names, types and rows must be Spark's, and so must the order after a last ORDER BY. */
async function compare(duckdb, { sql, columns, rows }): Promise<Omit<Result, "id" | "sql">> {
  const { names, types, read } = await duckdb.prepare(sql);
  const needsAlias = names.some((name) => hasUnknownName({ name, type: "" }));
  const ourColumns = names.map((name, at) => [
    hasUnknownName({ name, type: "" }) ? columns[at]?.[0] : name,
    types[at],
  ]);
  const text = (heads, lines) =>
    JSON.stringify([heads, /order by[^)]*$/i.test(sql) ? lines : lines.toSorted()]);
  const [ours, spark] = [text(ourColumns, await read()), text(columns, rows)];
  if (ours === spark) return { outcome: "same", needsAlias };
  const isOpen = OPEN.some((pattern) => pattern.test(sql)) && text(ourColumns, []) === text(columns, []);
  return {
    outcome: isOpen ? "open" : "different",
    detail: `Spark: ${spark.slice(0, 900)}\nours:  ${ours.slice(0, 900)}`,
  };
}

/** Runs one script through the translator, over the tables that Spark had. */
export async function replay({ name, steps }: Recording): Promise<Result[]> {
  const duckdb = await openDuckDb();
  const run = (sql: string) => duckdb.connection.run(sql);
  await run("ATTACH ':memory:' AS spark_catalog");
  await duckdb.use("spark_catalog", "default");
  /** A query that reads a view which could not be made shares its fate. */
  const failedViews = new Map<string, ReturnType<typeof failure>>();
  const explained = (sql: string, error) =>
    [...failedViews].find(([view]) => new RegExp(`\\b${view}\\b`, "i").test(sql))?.[1] ?? failure(error);
  const results: Result[] = [];
  for (const step of steps) {
    if ("table" in step) {
      await run(`CREATE SCHEMA IF NOT EXISTS spark_catalog.${quoteName(step.table[0])}`);
      await duckdb.addParquet(
        ["spark_catalog", ...step.table],
        readdirSync(step.parquet)
          .filter((file) => file.endsWith(".parquet"))
          .map((file) => join(step.parquet, file))
          .sort(),
      );
    } else if ("use" in step) {
      await duckdb.use("spark_catalog", step.use);
    } else if ("drop" in step) {
      failedViews.delete(step.drop.toLowerCase());
      await run(`DROP VIEW IF EXISTS ${quoteName(step.drop)}`);
    } else if ("view" in step) {
      const view = /\bVIEW\s+`?(\w+)/i.exec(step.view)[1].toLowerCase();
      try {
        await run(await duckdb.translate(step.view));
        failedViews.delete(view);
      } catch (error) {
        failedViews.set(view, explained(step.view, error));
        await run(`DROP VIEW IF EXISTS temp.main.${quoteName(view)}`);
      }
    } else {
      const { number, sql } = step;
      const timer = setTimeout(() => duckdb.connection.interrupt(), LONGEST_MS);
      const result = await compare(duckdb, step).catch((error) => explained(sql, error));
      clearTimeout(timer);
      results.push({ id: `${name}#${number}`, sql, ...result });
    }
  }
  duckdb.connection.closeSync();
  return results;
}
