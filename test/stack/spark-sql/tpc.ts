import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { extensionDirectory, venv } from "../support/cache.ts";
import { folderOfJar } from "./test-jar.ts";

export function tpcQueries(suite: "tpch" | "tpcds") {
  const folder = folderOfJar(suite);
  return readdirSync(folder).map((file) => ({
    name: file.replace(".sql", ""),
    sql: readFileSync(join(folder, file), "utf8").trim(),
  }));
}

/** Writes TPC-H's tables as Parquet files. */
export function writeTpchTables(folder: string): void {
  execFileSync(
    join(venv, "bin", "tpchgen-cli"),
    ["parquet", "--scale-factor", "0.03", "--output-dir", folder],
    { stdio: "pipe" },
  );
}

/** The same for TPC-DS, from the generator that DuckDB's extension wraps. */
export async function writeTpcdsTables(folder: string): Promise<void> {
  mkdirSync(folder);
  const instance = await DuckDBInstance.create(":memory:", { extension_directory: extensionDirectory });
  const connection = await instance.connect();
  await connection.run("LOAD tpcds; CALL dsdgen(sf = 0.1)");
  // Spark's queries are of the first edition, which had this name.
  await connection.run("ALTER TABLE customer RENAME c_last_review_date_sk TO c_last_review_date");
  for (const [table] of (await connection.runAndReadAll("SHOW TABLES")).getRows())
    await connection.run(`COPY ${table} TO '${folder}/${table}.parquet'`);
  connection.closeSync();
  instance.closeSync();
}
