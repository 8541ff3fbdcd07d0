import { existsSync } from "node:fs";
import type { CatalogSettings } from "../../../config/catalogs.ts";
import { columnType, leavesOf, pathTo, withDeclaredTypes } from "../../spark-sql/values/column-type.ts";
import type { Column, SqlProbe } from "../../sql/probe.ts";
import { quoteName, quoteText } from "../../sql/quote.ts";
import type { Catalog } from "../catalog.ts";

/** A DuckDB database file, attached read-only so that reports can neither change it nor block each other. */
export default function duckdbCatalog({ name, uri }: CatalogSettings): Catalog {
  const list = async (duckdb: SqlProbe) => {
    const rows = await duckdb.rows(
      `SELECT table_schema || '.' || table_name FROM information_schema.tables WHERE table_catalog = ${quoteText(name)}`,
    );
    return rows.map(([table]) => table ?? "");
  };
  return {
    attach: () =>
      existsSync(uri)
        ? `ATTACH ${quoteText(uri)} AS ${quoteName(name)} (READ_ONLY)`
        : `ATTACH ':memory:' AS ${quoteName(name)}`,
    async find(namespace, table, duckdb) {
      const wanted = `${namespace}.${table}`.toLowerCase();
      if (!(await list(duckdb)).some((each) => each.toLowerCase() === wanted)) return undefined;
      return {
        typedForSpark: (columns, reader) => withCommentedTypes(columns, [name, namespace, table], reader),
      };
    },
    list,
  };
}

/** A plain TIMESTAMP in a file is an instant in UTC, unless the column's comment is a `sparkType` that says otherwise. */
async function withCommentedTypes(columns: Column[], table: string[], duckdb: SqlProbe): Promise<Column[]> {
  if (!columns.some(({ type }) => type.includes("TIMESTAMP"))) return columns;
  const comments = await duckdb.rows(`
    SELECT column_name, comment FROM duckdb_columns() WHERE contains(comment, 'timestamp_ntz')
      AND lower(concat_ws('.', database_name, schema_name, table_name)) = lower(${quoteText(table.join("."))})`);
  const declared = new Map(
    comments.flatMap(([name, comment]) => leavesOf(columnType(comment ?? ""), pathTo("", name ?? ""))),
  );
  return columns.map((column) => withDeclaredTypes(column, declared));
}
