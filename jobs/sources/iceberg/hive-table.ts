import type { Entry } from "./iceberg-catalog.ts";

/** A metastore's record of a table or view, whether it came over Thrift or from the database. */
export interface HiveTable {
  parameters: Record<string, string | undefined>;
  viewText: string | null;
  columns: string[];
}

export function registryEntryOf({ parameters, viewText, columns }: HiveTable, name: string): Entry {
  if (parameters.metadata_location) return parameters.metadata_location;
  if (!viewText) {
    throw new Error(
      `${name} is a Hive table, not an Iceberg table; read its files through a catalog of type parquet, ` +
        "or run the job on Spark",
    );
  }
  if (parameters.presto_view) throw new Error(`${name} is a view of Trino or Presto; create it with Spark`);
  const numbered = (prefix: string, count = "0") =>
    Array.from({ length: Number(count) }, (_, index) => parameters[`${prefix}.${index}`] ?? "");
  const [defaultCatalog, defaultNamespace = parameters["view.default.database"]] = numbered(
    "view.catalogAndNamespace.part",
    parameters["view.catalogAndNamespace.numParts"],
  );
  // Spark cuts a long schema into parts. Hive's own list may be empty for types that it lacks.
  const schema =
    parameters["spark.sql.sources.schema"] ??
    numbered("spark.sql.sources.schema.part", parameters["spark.sql.sources.schema.numParts"]).join("");
  return {
    sql: viewText,
    columns: schema
      ? (JSON.parse(schema) as { fields: { name: string }[] }).fields.map((field) => field.name)
      : columns,
    queryColumns: numbered("view.query.out.col", parameters["view.query.out.numCols"]),
    defaultCatalog,
    defaultNamespace,
    timeZone: parameters["view.sqlConfig.spark.sql.session.timeZone"],
  };
}
