import type { Dialect } from "../../config/compat.ts";
import type { Column, SqlProbe } from "../sql/probe.ts";
import { printTable } from "./output.ts";

interface Rows {
  session: SqlProbe;
  dialect: Dialect;
  sql: string;
  columns: Column[];
}

/** Prints a query's first rows as a table. Gives how many it printed, and whether there are more. */
export async function printRows({ session, dialect, sql, columns }: Rows, limit: number) {
  const asText = dialect === "duckdb" ? "COLUMNS(*)::VARCHAR" : "*";
  const rows = await session.rows(`SELECT ${asText} FROM (${sql}\n) shown LIMIT ${limit + 1}`);
  printTable(
    columns.map(({ name }) => name),
    rows.slice(0, limit).map((row) => row.map((value) => value ?? "NULL")),
  );
  return { shown: Math.min(rows.length, limit), hasMore: rows.length > limit };
}
