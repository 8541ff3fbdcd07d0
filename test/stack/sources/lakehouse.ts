import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { PACKAGE_ROOT } from "../../../config/package-root.ts";
import { createProject } from "../../support/project.ts";
import { sparkSql, stack, storeEnv, uniqueName } from "../support/stack.ts";

const FLIGHTS = join(PACKAGE_ROOT, "node_modules/vega-datasets/data/flights-3m.parquet");

/** Runs Spark statements with a view `flights` of those real flights that meet a DuckDB condition. */
export async function withFlights(condition, ...statements) {
  const folder = mkdtempSync(join(tmpdir(), "daybook-flights-"));
  const duckdb = await DuckDBInstance.create();
  try {
    await (
      await duckdb.connect()
    ).run(`COPY (
      SELECT file_row_number AS id, date::TIMESTAMP AT TIME ZONE 'UTC' AS departed, delay::INT AS delay,
        (distance * 1.609)::DECIMAL(9,3) AS km, origin, strftime(date, '%Y') AS year, strftime(date, '%m') AS month,
        strftime(date, '%d') AS day, strftime(date, '%H') AS hour
      FROM read_parquet('${FLIGHTS}', file_row_number = true) WHERE ${condition}
    ) TO '${folder}/flights.parquet'`);
    await sparkSql(`CREATE TEMP VIEW flights AS SELECT * FROM parquet.\`file://${folder}\``, ...statements);
  } finally {
    duckdb.closeSync();
    rmSync(folder, { recursive: true });
  }
}

/** A project on the stack's PostgreSQL and S3 server. */
export async function lakeProject(env) {
  const OUTPUT_PATH = uniqueName("iceberg");
  const project = await createProject({
    postgres: stack.postgres,
    env: { ...storeEnv, OUTPUT_PATH, CSV_HEADER: "false", DATE_FOLDER: "yyyy-MM-dd", ...env },
  });
  return {
    ...project,
    marker: (name, date = "2025-01-15") => JSON.parse(project.read(`mirror/${name}/${date}/_SUCCESS`)),
  };
}

/** `daybook query`, in a project of its own. */
export async function query(sql, env, ...flags) {
  const project = await lakeProject(env);
  return project.run(["query", sql, "--format", "csv", ...flags]);
}

export const asCsv = (rows) => rows.map((row) => `${row.map((value) => value ?? "").join("|")}\n`).join("");
