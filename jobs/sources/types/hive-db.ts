import type { CatalogSettings } from "../../../config/catalogs.ts";
import type { Settings } from "../../../config/settings.ts";
import type { Catalog } from "../catalog.ts";
import { catalogDatabase } from "../iceberg/catalog-database.ts";
import { type HiveTable, registryEntryOf } from "../iceberg/hive-table.ts";
import { icebergCatalog } from "../iceberg/iceberg-catalog.ts";

/** Thrift clients see the metastore's catalog `hive`. Before Hive 3 the column does not exist. */
const TABLES = `"TBLS" t JOIN "DBS" d ON d."DB_ID" = t."DB_ID" AND coalesce(to_jsonb(d) ->> 'CTLG_NAME', 'hive') = 'hive'`;

const TABLE = `
  SELECT t."VIEW_EXPANDED_TEXT" AS "viewText",
    (SELECT coalesce(json_object_agg("PARAM_KEY", "PARAM_VALUE"), '{}')
     FROM "TABLE_PARAMS" WHERE "TBL_ID" = t."TBL_ID") AS parameters,
    ARRAY(SELECT "COLUMN_NAME"::text FROM "SDS" JOIN "COLUMNS_V2" USING ("CD_ID")
          WHERE "SD_ID" = t."SD_ID" ORDER BY "INTEGER_IDX") AS columns
  FROM ${TABLES} WHERE d."NAME" = lower($1) AND t."TBL_NAME" = lower($2)`;

/** A Hive Metastore's own PostgreSQL database, for where its Thrift service is out of reach. */
export default function hiveDbCatalog(catalog: CatalogSettings, { network }: Settings): Catalog {
  const query = catalogDatabase(catalog, network);
  return icebergCatalog({
    async locate(namespace, table, { signal }) {
      const [found] = await query<HiveTable>(TABLE, [namespace, table], signal);
      return found && registryEntryOf(found, `${catalog.name}.${namespace}.${table}`);
    },
    async list({ signal }) {
      const text = `SELECT d."NAME" || '.' || t."TBL_NAME" AS name FROM ${TABLES}`;
      return (await query<{ name: string }>(text, [], signal)).map(({ name }) => name);
    },
  });
}
