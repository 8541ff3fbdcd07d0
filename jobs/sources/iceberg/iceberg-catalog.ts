import { gunzipSync } from "node:zlib";
import { parse } from "lossless-json";
import { messageOf } from "../../../config/errors.ts";
import { withUnzonedAsNtz } from "../../spark-sql/values/column-type.ts";
import { quoteName, quoteText } from "../../sql/quote.ts";
import type { CatalogReader } from "../catalog-reader.ts";
import type { Catalog, StoredView, Table } from "../catalog.ts";
import { IcebergHistory, type Snapshot } from "./iceberg-history.ts";
import { Manifests, type PartitionSpec, type SchemaField } from "./manifests.ts";
import { SnapshotFiles } from "./snapshot-files.ts";

/** The path of a table's or view's current metadata file; or a Hive view, which has none. */
export type Entry = string | StoredView;

/** The part in which Iceberg's catalog types differ: where they keep the pointer to each table's current state. */
export interface Registry {
  /** Names match in any letter case. `undefined` when there is no such table or view. */
  locate(namespace: string, table: string, reader: CatalogReader): Promise<Entry | undefined>;
  /** Every `namespace.table`. */
  list(reader: CatalogReader): Promise<string[]>;
}

/** Iceberg tables, read by DuckDB's extension from the metadata file that is current when they are looked up. */
export function icebergCatalog(registry: Registry): Catalog {
  return {
    async find(namespace, table, reader) {
      const entry = await registry.locate(namespace, table, reader);
      return typeof entry === "string"
        ? readMetadata(entry, `${namespace}.${table}`, reader)
        : entry && { view: entry };
    },
    list: (reader) => registry.list(reader),
  };
}

/** The fields of a table's or a view's metadata file that are read here. Numbers are kept as their text. */
interface Metadata {
  "current-snapshot-id"?: string | null;
  snapshots?: Snapshot[];
  "format-version"?: string;
  "current-schema-id"?: string;
  "default-spec-id"?: string;
  "partition-specs"?: PartitionSpec[];
  "current-version-id"?: string;
  versions?: ViewVersion[];
  schemas?: { "schema-id": string; fields: SchemaField[] }[];
  properties?: Record<string, string>;
}

interface ViewVersion {
  "version-id": string;
  "schema-id": string;
  "default-catalog"?: string | null;
  "default-namespace"?: string[];
  representations: { sql?: string; dialect?: string }[];
}

/** A metadata file never changes, so naming it pins the table's snapshot and its columns together. */
async function readMetadata(location: string, name: string, duckdb: CatalogReader): Promise<Table> {
  if (!/^(s3[an]?:\/\/|file:|\/)/.test(location)) {
    throw new Error(`${location} is neither on S3 nor a local file; run the job on Spark`);
  }
  const path = quoteText(location);
  await duckdb.prepareToOpen(location);
  const [row] = await duckdb.rows(`SELECT to_base64(content) FROM read_blob(${path})`);
  if (!row) throw new Error(`the catalog names the metadata file ${location}, which does not exist`);
  const bytes = Buffer.from(row[0] ?? "", "base64");
  const isGzip = bytes[0] === 0x1f;
  const metadata = decode(bytes, isGzip, location);
  if (metadata.versions) return { view: viewOf(metadata, location) };

  const { "current-snapshot-id": snapshotId, snapshots = [] } = metadata;
  const current = snapshots.find((each) => each["snapshot-id"] === snapshotId);
  const list = current?.["manifest-list"];
  const columns = metadata.schemas?.find(
    (each) => each["schema-id"] === metadata["current-schema-id"],
  )?.fields;
  await duckdb.prepareToOpen(location, "iceberg");
  const manifests = new Manifests(columns ?? [], metadata["partition-specs"] ?? []);
  const files = list ? new SnapshotFiles(manifests, await manifests.listed(list, duckdb)) : undefined;
  if (await files?.hasEqualityDeletes(duckdb)) {
    const remedy = `set options.engine = "spark" to run this job on Spark, or call rewrite_data_files there with rewrite-all`;
    const finding = `the Iceberg table ${name} has equality deletes, which DuckDB applies to the wrong rows`;
    throw Object.assign(new Error(`${finding}; ${remedy}`), { code: "EQUALITY_DELETES" });
  }

  // The extension prunes the wrong partitions before 1970. No filter reaches it through greatest().
  const hidden = files
    ?.columnsBefore1970()
    .map(({ name }) => `greatest(${quoteName(name)}) AS ${quoteName(name)}`);
  const select = hidden?.length ? `* REPLACE (${hidden.join(", ")})` : "*";
  const codec = isGzip ? ", metadata_compression_codec = 'gzip'" : "";
  // With an id, DuckDB shows that snapshot's columns, and misses one that was added or renamed since.
  const scan = (id?: string) =>
    `SELECT ${select} FROM iceberg_scan(${path}${codec}${id ? `, snapshot_from_id = ${BigInt(id)}` : ""})`;
  const history = new IcebergHistory({ current, snapshots, manifests, files, scan });
  return {
    scan: { sql: scan(), path: location, format: "iceberg" },
    typedForSpark: (bound) => Promise.resolve(bound.map(withUnzonedAsNtz)),
    // Format 3 has default values, which are in no data file.
    files: columns && Number(metadata["format-version"]) <= 2 ? files : undefined,
    snapshotId: current?.["snapshot-id"],
    partitioning: () => Promise.resolve(partitioningOf(metadata, columns)),
    // The oldest tables of format 1 have no manifest list, or no list of schemas.
    history: columns && (list || !current) ? () => Promise.resolve(history) : undefined,
  };
}

/** As Spark's PARTITIONED BY has it: `region`, `day(ts)`, `bucket(16, id)`. */
function partitioningOf(metadata: Metadata, columns: SchemaField[] = []): string[] {
  const spec = metadata["partition-specs"]?.find((each) => each["spec-id"] === metadata["default-spec-id"]);
  return (spec?.fields ?? []).flatMap(({ transform, "source-id": source }) => {
    const column = columns.find(({ id }) => id === source)?.name ?? `field ${source}`;
    const [name, width] = transform.split(/[[\]]/);
    if (name === "void") return [];
    return name === "identity" ? column : `${name}(${width ? `${width}, ` : ""}${column})`;
  });
}

function decode(bytes: Buffer, isGzip: boolean, location: string): Metadata {
  try {
    // Snapshot ids exceed 2^53.
    return parse(String(isGzip ? gunzipSync(bytes) : bytes), null, (digits) => digits) as Metadata;
  } catch (cause) {
    throw new Error(`the Iceberg metadata file ${location} is damaged: ${messageOf(cause)}`, { cause });
  }
}

function viewOf(metadata: Metadata, location: string): StoredView {
  const version = metadata.versions?.find((each) => each["version-id"] === metadata["current-version-id"]);
  const sql = version?.representations.find(({ dialect }) => dialect?.toLowerCase() === "spark")?.sql;
  const schema = metadata.schemas?.find((each) => each["schema-id"] === version?.["schema-id"]);
  if (!version || !sql || !schema) {
    throw new Error(`the view at ${location} has no text in Spark SQL; create it with Spark`);
  }
  const queryColumns = metadata.properties?.["spark.query-column-names"]?.split(",") ?? [];
  return {
    sql,
    columns: schema.fields.map(({ name }) => name),
    // A name with a comma in it spoils the list.
    queryColumns: queryColumns.length === schema.fields.length ? queryColumns : [],
    defaultCatalog: version["default-catalog"] ?? undefined,
    defaultNamespace: version["default-namespace"]?.join(".") || undefined,
  };
}
