// One file, so that one Spark serves all of it. `npm run test:stack -- spark-sql --update` renews the recorded answers.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { UnsupportedSparkSql } from "../../../jobs/spark-sql/unsupported.ts";
import { CASE_FILES, differences, FAILED, keyOf, recordOf } from "../../spark-sql/cases.ts";
import { openDuckDb } from "../../spark-sql/duckdb.ts";
import {
  exportReports,
  LAKE_TABLES,
  REPORT_DATE,
  REPORT_DIGESTS_FILE,
  REPORTS,
  sha256,
  writeLake,
} from "../../spark-sql/reports.ts";
import { TABLES } from "../../spark-sql/tables.ts";
import { createProject } from "../../support/project.ts";
import { extensionDirectory } from "../support/cache.ts";
import { stack } from "../support/stack.ts";
import { startOracle } from "./oracle.ts";
import { randomCases } from "./random-expressions.ts";
import { tpcQueries, writeTpcdsTables, writeTpchTables } from "./tpc.ts";

const spark = startOracle();
const duckdb = await openDuckDb();
beforeAll(() => spark.ask({ tables: TABLES }));
afterAll(() => spark.stop());

describe("the translation of Spark SQL", () => {
  it.each(CASE_FILES)("gives Spark's answer to $name, and the record is Spark's", async (file) => {
    const { cases } = file;
    const { answers } = await spark.ask({ cases });

    for (const [index, one] of cases.entries()) {
      expect.soft(answers[index].error, keyOf(one)).toBeUndefined();
      expect.soft(differences(await duckdb.answer(one), answers[index], one), keyOf(one)).toEqual([]);
    }
    await expect(recordOf(cases, answers)).toMatchFileSnapshot(file.answersFile);
  });

  it("gives Spark's answer to random expressions, or refuses a few", async () => {
    const cases = randomCases(Number(process.env.SEED ?? 1), 200);
    const { answers } = await spark.ask({ cases });

    let answered = 0;
    for (const [index, one] of cases.entries()) {
      if (answers[index].error) continue;
      const ours = await duckdb.answer(one).catch((error) => {
        if (!(error instanceof UnsupportedSparkSql)) throw error;
      });
      if (ours) expect.soft(differences(ours, answers[index], one), keyOf(one)).toEqual([]);
      if (ours && !ours.rows.includes(FAILED)) answered++;
    }
    expect(answered / cases.length).toBeGreaterThan(0.85);
  });

  it("exports whole templates from Iceberg with the bytes of PySpark's CSV writer", async () => {
    await writeLake(join(spark.folder, "parquet"));
    const statements = Object.keys(LAKE_TABLES).map((table) => {
      const partitions = table === "fact_charge" ? "PARTITIONED BY (year, month)" : "";
      return `CREATE TABLE ice.gold.${table} ${partitions} AS SELECT * FROM parquet.\`${spark.folder}/parquet/gold/${table}\``;
    });
    const reports = REPORTS.map(({ template, period }) => ({ template, period, date: REPORT_DATE }));
    const { files } = await spark.ask({ statements, reports });
    const env = {
      COMPAT: "spark",
      CATALOG_ICE_TYPE: "hadoop",
      CATALOG_ICE_WAREHOUSE: join(spark.folder, "iceberg"),
      DUCKDB_EXTENSION_DIR: extensionDirectory,
    };

    const ours = await exportReports(await createProject({ env, postgres: stack.postgres }));

    REPORTS.forEach(({ name }, index) => expect.soft(ours[name], name).toBe(files[index]));
    const digests = Object.fromEntries(REPORTS.map(({ name }, index) => [name, sha256(files[index])]));
    await expect(`${JSON.stringify(digests, null, 2)}\n`).toMatchFileSnapshot(
      fileURLToPath(REPORT_DIGESTS_FILE),
    );
  });

  it("gives Spark's rows for the 22 queries of TPC-H", async () => {
    expect(await compareTpc("tpch", writeTpchTables)).toEqual({ queries: 22, empty: 0 });
  });

  // Four of the 99 come in two parts. Two have rows that tie in their ORDER BY.
  it("gives Spark's rows for the 99 queries of TPC-DS", { timeout: 1_200_000 }, async () => {
    expect(await compareTpc("tpcds", writeTpcdsTables, ["q6", "q77"])).toEqual({ queries: 103, empty: 21 });
  });
});

async function compareTpc(suite: "tpch" | "tpcds", writeTables, withTies = []) {
  const folder = join(spark.folder, suite);
  await writeTables(folder);
  const tables = readdirSync(folder).map((file) => [file.replace(".parquet", ""), join(folder, file)]);
  for (const [table, file] of tables)
    await duckdb.connection.run(`CREATE OR REPLACE VIEW ${table} AS FROM '${file}'`);
  const statements = tables.map(
    ([table, file]) => `CREATE OR REPLACE TEMP VIEW ${table} AS SELECT * FROM parquet.\`${file}\``,
  );
  const cases = tpcQueries(suite);
  const { answers } = await spark.ask({ statements, cases });

  for (const [index, one] of cases.entries()) {
    const pair = [await duckdb.answer(one), answers[index]];
    if (withTies.includes(one.name)) for (const { rows } of pair) rows.sort();
    expect.soft(differences(pair[0], pair[1], one), one.name).toEqual([]);
  }
  return { queries: cases.length, empty: answers.filter(({ rows }) => rows.length === 0).length };
}
