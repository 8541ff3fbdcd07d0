import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { readCsv } from "../../jobs/ingest/csv/read-csv.ts";

/** Reads contents as the file `a.csv`, on one DuckDB in this process. */
export async function openCsvReader() {
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  await connection.run("SET TimeZone = 'UTC'");
  const folder = mkdtempSync(join(tmpdir(), "daybook-csv-[a=1]'-"));
  const rows = async (sql) =>
    (await connection.runAndReadAll(sql))
      .getRows()
      .map((row) => row.map((value) => value?.toString() ?? null));
  // Small parts, so that a file of a few thousand rows has several.
  const workspace = { duckdb: { rows }, folder, signal: new AbortController().signal, partBytes: 100_000 };
  return {
    rows,
    /** The rows in the file's order, as DuckDB prints their values. */
    async read(content, options) {
      const place = join(folder, "a.csv");
      writeFileSync(place, content);
      const { typed } = await readCsv([{ path: "a.csv", place }], options, workspace);
      const inOrder = typed.includes("read_parquet")
        ? `${typed} ORDER BY read_parquet.part, file_row_number`
        : typed;
      return rows(`SELECT CAST(COLUMNS('value') AS VARCHAR) FROM (${inOrder})`);
    },
    close() {
      connection.closeSync();
      instance.closeSync();
      rmSync(folder, { recursive: true });
    },
  };
}
