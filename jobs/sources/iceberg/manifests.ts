import { escapeGlob, foldName, quoteText } from "../../sql/quote.ts";
import { SharedCache } from "../../support/shared-cache.ts";
import type { CatalogReader } from "../catalog-reader.ts";
import type { DataFile } from "../history.ts";
import { type Bounds, boundsOfFile, boundsOfManifest, type SpecField } from "../partition-bounds.ts";

/** A column of a table's current schema. */
export interface SchemaField {
  id: string;
  name: string;
  type: string | { element?: SchemaField["type"]; key?: SchemaField["type"]; value?: SchemaField["type"] };
}

export interface PartitionSpec {
  "spec-id": string;
  fields: { "source-id": string; transform: string }[];
}

/** A row of a manifest list. Format 1 has no `content` and no sequence numbers. */
interface ListedManifest {
  manifest_path: string;
  partition_spec_id: number;
  content?: number;
  sequence_number?: number;
  min_sequence_number?: number;
  partitions?: { lower_bound?: string | null; upper_bound?: string | null }[] | null;
}

export interface Manifest {
  path: string;
  holdsDeletes: boolean;
  /** The sequence number of the files that state none, and the least of all its files. */
  sequence: { inherited: number; least: number };
  fields: (SpecField & { id?: string })[];
  bounds: Bounds[];
}

/** `id` is the file's path. */
export type ManifestEntry = DataFile & { isParquet: boolean };

/** Which entries of a manifest: those of its snapshot's files, or those that its commit added or removed. */
export const ENTRIES = { live: "status <> 2", touched: "status <> 0" } as const;

export const readAvro = (path: string) =>
  `read_avro(${quoteText(escapeGlob(path))}, hive_partitioning = false)`;

/** Reads the manifest lists and manifests of one table. Each manifest is read once a run. */
export class Manifests {
  private readonly entries = new SharedCache<ManifestEntry[]>();

  constructor(
    readonly columns: SchemaField[],
    private readonly specs: PartitionSpec[],
  ) {}

  /** With `addedBy`, only the manifests which that snapshot wrote. */
  async listed(list: string, duckdb: CatalogReader, addedBy?: string): Promise<Manifest[]> {
    const where = addedBy ? `WHERE added_snapshot_id = ${quoteText(addedBy)}` : "";
    const rows = await duckdb.rows(`SELECT to_json(m) FROM ${readAvro(list)} m ${where}`);
    return rows.map(([row]): Manifest => {
      const listed = JSON.parse(row ?? "") as ListedManifest;
      const { manifest_path, partition_spec_id, content, partitions } = listed;
      const sequence = { inherited: listed.sequence_number ?? 0, least: listed.min_sequence_number ?? 0 };
      const spec = this.specs.find((each) => Number(each["spec-id"]) === partition_spec_id);
      const fields = (spec?.fields ?? []).map(({ transform, "source-id": source }) => {
        const { id, name, type } = this.columns.find(({ id }) => id === source) ?? {};
        return { transform, id, column: name && foldName(name), type };
      });
      const bounds = fields.map((field, at) =>
        boundsOfManifest(field, partitions?.[at]?.lower_bound, partitions?.[at]?.upper_bound),
      );
      return { path: manifest_path, holdsDeletes: content === 1, sequence, fields, bounds };
    });
  }

  /** A manifest's files with their partition values, and with the bounds of the columns in `measured` too. */
  entriesOf(manifest: Manifest, which: keyof typeof ENTRIES, measured: string[], duckdb: CatalogReader) {
    const { path, fields, holdsDeletes } = manifest;
    const isPartition = (id: string) =>
      fields.some((each) => each.id === id && each.transform === "identity");
    const columns = this.columns.filter(
      ({ id, name }) => !holdsDeletes && measured.includes(foldName(name)) && !isPartition(id),
    );
    const statistics = columns.flatMap(({ id }) =>
      ["lower_bounds", "upper_bounds", "null_value_counts"].map(
        (map) => `data_file.${map}[${Number(id)}]::VARCHAR`,
      ),
    );
    const partition = fields.length > 0 ? "to_json(data_file.partition)" : "NULL";
    const list = [
      "data_file.file_path, data_file.file_format, data_file.record_count",
      partition,
      ...statistics,
    ];
    const query = `SELECT ${list.join()} FROM ${readAvro(path)} WHERE ${ENTRIES[which]}`;
    const allFields = [...fields, ...columns.map(fieldOfColumn)];

    return this.entries.get(query, duckdb.signal, async () =>
      (await duckdb.rows(query)).map(([file, format, rowCount, json, ...measures]): ManifestEntry => {
        const values = Object.values(JSON.parse(json ?? "{}") as object);
        const isClear = values.length === fields.length;
        return {
          id: file ?? "",
          isParquet: format?.toUpperCase() === "PARQUET",
          rowCount: Number(rowCount),
          holdsDeletes,
          fields: allFields,
          bounds: [
            ...fields.map((field, at) => (isClear ? boundsOfFile(field, values[at]) : undefined)),
            ...columns.map((column, at) => boundsOfColumn(column, measures[3 * at], measures[3 * at + 1])),
          ],
          mayHoldNulls: columns.some((_, at) => measures[3 * at + 2] !== "0"),
        };
      }),
    );
  }
}

const isTimestamp = ({ type }: SchemaField) => type === "timestamp" || type === "timestamptz";

function fieldOfColumn(column: SchemaField): SpecField {
  const transform = isTimestamp(column) ? "millisecond" : "identity";
  return { transform, column: foldName(column.name), type: column.type };
}

function boundsOfColumn(column: SchemaField, low?: string | null, high?: string | null): Bounds {
  const bounds = boundsOfManifest(fieldOfColumn(column), low, high);
  const milliseconds = (microseconds: unknown) => Math.floor(Number(microseconds) / 1000);
  return bounds && isTimestamp(column) ? [milliseconds(bounds[0]), milliseconds(bounds[1])] : bounds;
}
