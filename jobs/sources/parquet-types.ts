// Which of a Parquet table's timestamps have no zone in Spark, which of its integers are intervals,
// and which of its texts are `char(n)`.
import {
  charLengthOf,
  columnType,
  leavesOf,
  pathTo,
  withDeclaredTypes,
} from "../spark-sql/values/column-type.ts";
import { type SparkType, T } from "../spark-sql/values/types.ts";
import type { Column, SqlProbe } from "../sql/probe.ts";
import { sameName } from "../sql/quote.ts";
import { listOfFiles } from "./footers.ts";

type Leaves = [path: string, leaf: SparkType][];

/** Spark's schema as JSON. */
type SchemaNode =
  | string
  | {
      fields?: SchemaField[];
      elementType?: SchemaNode;
      keyType?: SchemaNode;
      valueType?: SchemaNode;
    };

interface SchemaField {
  name: string;
  type: SchemaNode;
  metadata?: Record<string, string>;
}

const CHAR_TYPE = "__CHAR_VARCHAR_TYPE_STRING";
const SPARK_SCHEMA = "org.apache.spark.sql.parquet.row.metadata";

/** `paths` are one file of each shape. As in Spark, the first file that has a column decides. */
export async function readSparkTypes(paths: string[], duckdb: SqlProbe): Promise<(column: Column) => Column> {
  const leaves: Leaves = [];
  const fields: SchemaField[] = [];
  for (const path of paths) {
    const file = listOfFiles([path]);
    const schema = await sparksSchema(file, duckdb);
    leaves.push(...(schema ? leavesIn({ fields: schema }, "") : await byLogicalTypes(file, duckdb)));
    fields.push(...(schema ?? []));
  }
  const declared = new Map(leaves.reverse());
  return (column) => {
    const sparkType = fields.find(({ name }) => sameName(name, column.name))?.metadata?.[CHAR_TYPE];
    const isChar = column.type === "VARCHAR" && charLengthOf(sparkType);
    return isChar ? { ...column, sparkType } : withDeclaredTypes(column, declared);
  };
}

/** Spark trusts the schema that it left in a footer, even if another program has rewritten the file. */
async function sparksSchema(file: string, duckdb: SqlProbe): Promise<SchemaField[] | undefined> {
  const [[json] = []] = await duckdb.rows(
    `SELECT decode(value) FROM parquet_kv_metadata(${file}) WHERE key = '${SPARK_SCHEMA}'`,
  );
  try {
    return (JSON.parse(json ?? "{}") as { fields?: SchemaField[] }).fields;
  } catch {
    // Spark, too, passes over a schema that it cannot read.
    return undefined;
  }
}

function leavesIn(node: SchemaNode | undefined, path: string): Leaves {
  if (typeof node !== "object") return node ? [[path, columnType(node)]] : [];
  const { fields, elementType: element, keyType: key, valueType: value } = node;
  const parts =
    fields?.map(({ name, type }) => [name, type] as const) ?? Object.entries({ element, key, value });
  return parts.flatMap(([name, type]) => leavesIn(type, pathTo(path, name)));
}

/** DuckDB also shows no zone for INT96, and for a timestamp that is older than logical types. Spark gives those one. */
async function byLogicalTypes(file: string, duckdb: SqlProbe): Promise<Leaves> {
  const times = await duckdb.rows(`
    SELECT regexp_matches(logical_type, 'isAdjustedToUTC=0.*(Milli|Micro)Seconds')::VARCHAR FROM parquet_schema(${file})
    WHERE starts_with(duckdb_type, 'TIMESTAMP') AND type IS NOT NULL ORDER BY column_id`);
  if (times.length === 0) return [];
  // Both lists are in the file's order.
  const columns = await duckdb.columns(`FROM read_parquet(${file}, hive_partitioning = false)`);
  return columns
    .flatMap(({ name, type }) => leavesOf(columnType(type), pathTo("", name)))
    .filter(([, leaf]) => leaf.kind === "timestamp")
    .map(([path, leaf], at) => [path, times[at]?.[0] === "true" ? T.timestamp_ntz : leaf]);
}
