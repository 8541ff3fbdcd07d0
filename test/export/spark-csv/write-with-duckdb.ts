import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { afterAll } from "vitest";
import { sparkCsvCopy } from "../../../jobs/export/formats/spark-csv.ts";
import { quoteText } from "../../../jobs/sql/quote.ts";
import { formatOf, type Table } from "./tables.ts";

const folder = mkdtempSync(join(tmpdir(), "daybook-spark-csv-"));
const connection = await (await DuckDBInstance.create()).connect();
await connection.run("SET TimeZone = 'UTC'");
afterAll(() => {
  connection.closeSync();
  rmSync(folder, { recursive: true });
});

export async function writeQuery(query: string, table = {}, names: string[] = []): Promise<string> {
  const described = (await connection.runAndReadAll(`DESCRIBE ${query}`)).getRows();
  const columns = described.map(([name, type], index) => ({ name: names[index] ?? name, type }));
  const { select, options } = sparkCsvCopy(query, columns, formatOf(table));
  const file = join(folder, "out.csv");
  await connection.run(`COPY (${select}) TO ${quoteText(file)} (${options.join(", ")})`);
  return readFileSync(file, "utf8");
}

export async function writeTable(table: Table): Promise<string> {
  await connection.run(`CREATE OR REPLACE TABLE t (${table.columns.map((_, index) => `c${index} VARCHAR`)})`);
  const appender = await connection.createAppender("t");
  for (const row of table.rows) {
    for (const value of row) {
      if (value === null) appender.appendNull();
      else appender.appendVarchar(value);
    }
    appender.endRow();
  }
  appender.closeSync();
  const casts = table.columns.map(([, type], index) => `c${index}::${type}`);
  return writeQuery(
    `SELECT ${casts} FROM t`,
    table,
    table.columns.map(([name]) => name),
  );
}
