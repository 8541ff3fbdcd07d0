// Which of a Parquet table's timestamps have no zone in Spark, which of its integers are intervals,
// and which of its texts are `char(n)`.
import {
  charLengthOf,
  columnType,
  leavesOf,
  pathTo,
  type TypedColumn,
  withDeclaredTypes,
  withoutZones,
} from "../spark-sql/values/column-type.ts";
import { isTimestamp, type SparkType, T } from "../spark-sql/values/types.ts";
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

/** `paths` are one file of each shape. The first file that has a column decides, but for the kind of a timestamp. */
export async function readSparkTypes(
  paths: string[],
  duckdb: SqlProbe,
): Promise<(column: Column) => TypedColumn> {
  const leaves: Leaves = [];
  const fields: SchemaField[] = [];
  const times = new Map<string, { timestamp?: string; timestamp_ntz?: string }>();
  for (const path of paths) {
    const file = listOfFiles([path]);
    const schema = await sparksSchema(file, duckdb);
    const own = schema ? leavesIn({ fields: schema }, "") : await byLogicalTypes(file, duckdb);
    for (const [at, leaf] of own)
      if (isTimestamp(leaf)) times.set(at, { [leaf.kind]: path, ...times.get(at) });
    leaves.push(...own);
    fields.push(...(schema ?? []));
  }
  const mixed = [...times].filter(([, files]) => files.timestamp && files.timestamp_ntz);
  const declaring = (kind: SparkType) =>
    new Map([...leaves.toReversed(), ...mixed.map(([at]) => [at, kind] as const)]);
  const [asInstants, asNtz] = [declaring(T.timestamp), declaring(T.timestamp_ntz)];
  return (column) => {
    const sparkType = fields.find(({ name }) => sameName(name, column.name))?.metadata?.[CHAR_TYPE];
    if (column.type === "VARCHAR" && charLengthOf(sparkType)) return { ...column, sparkType };
    const typed = withDeclaredTypes(column, asInstants);
    const [, files] = mixed.find(([at]) => `${at}.`.startsWith(`${pathTo("", column.name)}.`)) ?? [];
    if (!files) return typed;
    const problem =
      `the column "${column.name}" holds instants in ${files.timestamp}, but times without a zone in ${files.timestamp_ntz}; ` +
      "rewrite the files with one kind, or CAST it in the query: to TIMESTAMP if all are UTC, else to TIMESTAMP_NTZ";
    return { ...typed, mixed: { problem, asNtz: withDeclaredTypes(withoutZones(column), asNtz).sparkType } };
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
