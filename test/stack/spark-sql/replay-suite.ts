import { readdirSync } from "node:fs";
import { join } from "node:path";
import { UnsupportedSparkSql } from "../../../jobs/spark-sql/unsupported.ts";
import { quoteName } from "../../../jobs/sql/quote.ts";
import { openDuckDb } from "../../spark-sql/duckdb.ts";
import type { Recording } from "./record-suite.ts";

export interface Result {
  /** The script and the number of the statement in it, such as `group-by#12`. */
  id: string;
  sql: string;
  outcome: "same" | "refused" | "raw error" | "different" | "in another order";
  detail?: string;
  /** Ours, where they are not Spark's. */
  names?: string;
}

const REFUSAL = /Spark SQL that DuckDB cannot run with the same result: (.*)/s;
const LONGEST_MS = 120_000;

function failure(error): Pick<Result, "outcome" | "detail"> {
  const [, refused] = REFUSAL.exec(error.message) ?? [];
  return refused || error instanceof UnsupportedSparkSql
    ? { outcome: "refused", detail: refused ?? error.message }
    : { outcome: "raw error", detail: error.message };
}

async function compare(duckdb, sql: string, spark): Promise<Omit<Result, "id" | "sql">> {
  const { names, types, read } = await duckdb.prepare(sql);
  const rows = await read();
  const described = types.map((type, at) =>
    /^[\p{L}_][\p{L}\w]*$/u.test(spark.names[at]) && spark.names[at] !== "NULL"
      ? `${spark.names[at]} ${type}`
      : type,
  );
  const text = (columns, lines) => `${columns} ${JSON.stringify(lines)}`;
  const detail = `Spark: ${text(spark.types, spark.rows).slice(0, 600)}\nours:  ${text(described, rows).slice(0, 600)}`;
  const other =
    names.join() === spark.names.join()
      ? {}
      : { names: `${names.join(" | ")}\nSpark: ${spark.names.join(" | ")}` };
  if (text(described, rows.toSorted()) !== text(spark.types, spark.rows.toSorted()))
    return { outcome: "different", detail, ...other };
  const isInOrder = !/order by[^)]*$/i.test(sql) || text("", rows) === text("", spark.rows);
  return isInOrder ? { outcome: "same", ...other } : { outcome: "in another order", detail, ...other };
}

/** Runs one script through the translator, over the tables that Spark had. */
export async function replay({ name, steps }: Recording): Promise<Result[]> {
  const duckdb = await openDuckDb();
  const run = (sql: string) => duckdb.connection.run(sql);
  await run(
    `ATTACH ':memory:' AS spark_catalog; CREATE SCHEMA spark_catalog."default"; USE spark_catalog."default"`,
  );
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
      const schema = `spark_catalog.${quoteName(step.use)}`;
      await run(`CREATE SCHEMA IF NOT EXISTS ${schema}; USE ${schema}`);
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
      const { number, sql, answer } = step;
      const timer = setTimeout(() => duckdb.connection.interrupt(), LONGEST_MS);
      const result = await compare(duckdb, sql, answer).catch((error) => explained(sql, error));
      clearTimeout(timer);
      results.push({ id: `${name}#${number}`, sql, ...result });
    }
  }
  duckdb.connection.closeSync();
  return results;
}
