import { join } from "node:path";
import { PACKAGE_ROOT } from "../../config/package-root.ts";
import { runSql } from "../../test/stack/support/databases.ts";
import { catalogSettings } from "../../test/stack/support/settings.ts";
import { runOnSpark } from "../../test/stack/support/spark-sql.ts";
import type { Arena } from "../arena.ts";

// US flights of January to June 2001 (Bureau of Transportation Statistics) and airports (FAA), from vega-datasets.
const DATA = join(PACKAGE_ROOT, "node_modules/vega-datasets/data");

/** The filter as users write it. */
export const DAY_RANGES = `({% for r in day_ranges %}(f.year = '{{ r.year }}' AND f.month = '{{ r.month }}' AND f.day = '{{ r.day }}'
  AND f.hour BETWEEN '{{ r.hour_start }}' AND '{{ r.hour_end }}'){% if not loop.last %} OR {% endif %}{% endfor %})`;

/** Has Spark write the flights as an Iceberg table, partitioned by the hour, and registered in the metastore. */
export async function icebergFlights(arena: Arena) {
  await runOnSpark(
    arena.stack.sparkUri,
    "CREATE NAMESPACE IF NOT EXISTS ice.bench",
    `CREATE TEMP VIEW airports USING csv OPTIONS (path 'file://${DATA}/airports.csv', header true, escape '"')`,
    "CREATE TABLE IF NOT EXISTS ice.bench.airports USING iceberg AS SELECT iata, name, city, state FROM airports",
    `CREATE TABLE IF NOT EXISTS ice.bench.flights USING iceberg PARTITIONED BY (year, month, day, hour)
     TBLPROPERTIES ('write.spark.fanout.enabled' = 'false') AS
     SELECT origin, destination, delay, distance, date_format(date, 'yyyy') year, date_format(date, 'MM') month,
            date_format(date, 'dd') day, date_format(date, 'HH') hour
     FROM parquet.\`file://${DATA}/flights-3m.parquet\``,
  );
  return icebergTables(arena, "bench");
}

/** How Daybook and the DuckDB peers reach a namespace of the metastore. */
export async function icebergTables({ stack, duckdbOnS3 }: Arena, namespace: string) {
  const tables = await runSql(
    stack.metastoreDatabaseUri,
    `SELECT "TBL_NAME" AS name, "PARAM_VALUE" AS metadata FROM "TABLE_PARAMS" JOIN "TBLS" USING ("TBL_ID") JOIN "DBS" USING ("DB_ID")
     WHERE "NAME" = '${namespace}' AND "PARAM_KEY" = 'metadata_location'`,
  );
  return {
    env: catalogSettings(stack, "hive"),
    setUp: `${duckdbOnS3}; LOAD avro; LOAD iceberg`,
    /** For DuckDB peers, which are spared the metastore: they are handed each table's metadata file. */
    scanning: (sql: string) =>
      tables.reduce(
        (text, { name, metadata }) =>
          text.replaceAll(new RegExp(`ice.${namespace}.${name}\\b`, "g"), `iceberg_scan('${metadata}')`),
        sql,
      ),
  };
}
