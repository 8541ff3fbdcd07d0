import type { Column, SqlProbe } from "../../sql/probe.ts";
import { quoteName } from "../../sql/quote.ts";
import { nameList } from "../columns.ts";
import type { Commit, Rows } from "../target.ts";

/** DuckDB's statements for a commit to an existing table, whether in a DuckDB file or in Iceberg. */
export function changeStatements(commit: Exclude<Commit, { type: "create" | "rebuild" }>, table: string) {
  switch (commit.type) {
    case "replace": {
      const remove = commit.remove ? [`DELETE FROM ${table} AS t WHERE ${commit.remove.where}`] : [];
      return [...addColumns(commit.added, table), ...remove, insert(commit.rows, table)];
    }
    case "upsert": {
      const { from, columns } = commit.rows;
      const settings = columns.map(({ name }) => `${quoteName(name)} = s.${quoteName(name)}`);
      const merge = `MERGE INTO ${table} AS t USING ${from} AS s ON ${commit.on}
        WHEN MATCHED THEN UPDATE SET ${settings.join(", ")}
        WHEN NOT MATCHED THEN INSERT (${nameList(columns, "duckdb")}) VALUES (${nameList(columns, "duckdb", "s")})`;
      return [...addColumns(commit.added, table), merge];
    }
    case "empty":
      return [`DELETE FROM ${table}`];
    case "drop":
      return [`DROP TABLE ${table}`];
  }
}

export function definitions(columns: Column[]): string {
  return columns.map(({ name, type }) => `${quoteName(name)} ${type}`).join(", ");
}

export function addColumns(columns: Column[], table: string): string[] {
  return columns.map((column) => `ALTER TABLE ${table} ADD COLUMN ${definitions([column])}`);
}

export function insert({ from, sortBy }: Rows, table: string): string {
  return `INSERT INTO ${table} BY NAME SELECT * FROM ${from}${sortBy ? ` ORDER BY ${quoteName(sortBy)}` : ""}`;
}

export async function inTransaction(statements: string[], duckdb: SqlProbe): Promise<void> {
  await duckdb.rows("BEGIN");
  try {
    for (const statement of statements) await duckdb.rows(statement);
  } catch (error) {
    // If ROLLBACK fails, the session is gone and its transaction with it. Report the first error.
    await duckdb.rows("ROLLBACK").catch(() => {});
    throw error;
  }
  await duckdb.rows("COMMIT");
}
