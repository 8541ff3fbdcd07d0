import type { CatalogSettings } from "../../../config/catalogs.ts";
import type { Settings } from "../../../config/settings.ts";
import type { Catalog } from "../catalog.ts";
import { catalogDatabase } from "../iceberg/catalog-database.ts";
import { icebergCatalog } from "../iceberg/iceberg-catalog.ts";

/** One database can hold several catalogs. If one has this catalog's name, the others are not looked at. */
const TABLES = `
  SELECT catalog_name AS catalog, table_namespace || '.' || table_name AS name, metadata_location AS location
  FROM iceberg_tables
  WHERE (lower(catalog_name) = $1 OR NOT EXISTS (SELECT FROM iceberg_tables WHERE lower(catalog_name) = $1))`;

type Row = Record<"catalog" | "name" | "location", string>;

/** Iceberg's JDBC catalog, on PostgreSQL. */
export default function jdbcCatalog(catalog: CatalogSettings, { network }: Settings): Catalog {
  const query = catalogDatabase(catalog, network);
  return icebergCatalog({
    async locate(namespace, table, { signal }) {
      const byName = `${TABLES} AND lower(table_namespace) = lower($2) AND lower(table_name) = lower($3)`;
      const rows = await query<Row>(byName, [catalog.name, namespace, table], signal);
      if (rows.length <= 1) return rows[0]?.location;
      const names = rows.map((row) => `${row.catalog}.${row.name}`).join(" or ");
      throw new Error(
        `${catalog.name}.${namespace}.${table} could be ${names}; ` +
          "name the catalog as Spark does, and let no two tables differ only in letter case",
      );
    },
    list: async ({ signal }) => (await query<Row>(TABLES, [catalog.name], signal)).map(({ name }) => name),
  });
}
