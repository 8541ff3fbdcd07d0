import { existsSync } from "node:fs";
import type { CatalogSettings } from "../../../config/catalogs.ts";
import type { SqlProbe } from "../../sql/probe.ts";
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
      return (await list(duckdb)).some((each) => each.toLowerCase() === wanted) ? {} : undefined;
    },
    list,
  };
}
