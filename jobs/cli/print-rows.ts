import type { Dialect } from "../../config/compat.ts";
import { positionalNames, storableColumns } from "../engine/spark/columns.ts";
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
  // Spark's server would spell an interval as Hive does, and not as the file has it.
  const [asText, names] =
    dialect === "duckdb"
      ? ["COLUMNS(*)::VARCHAR", ""]
      : [storableColumns(columns), `(${positionalNames(columns)})`];
  const rows = await session.rows(`SELECT ${asText} FROM (${sql}\n) shown${names} LIMIT ${limit + 1}`);
  printTable(
    columns.map(({ name }) => name),
    rows.slice(0, limit).map((row) => row.map((value) => value ?? "NULL")),
  );
  return { shown: Math.min(rows.length, limit), hasMore: rows.length > limit };
}
