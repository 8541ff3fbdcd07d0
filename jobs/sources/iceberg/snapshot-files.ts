import type { Condition } from "../../sql/conditions.ts";
import { escapeGlob, foldName, quoteName, quoteText } from "../../sql/quote.ts";
import { SharedCache } from "../../support/shared-cache.ts";
import type { CatalogReader } from "../catalog.ts";
import { listOfFiles, readFooters } from "../footers.ts";
import {
  type Bounds,
  boundsOfFile,
  boundsOfManifest,
  isTimeTransform,
  mayMatch,
  type SpecField,
} from "../partition-bounds.ts";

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

interface Manifest {
  path: string;
  holdsDeletes: boolean;
  /** The sequence number of the files that state none, and the least of all its files. */
  sequence: { inherited: number; least: number };
  fields: (SpecField & { id?: string })[];
  bounds: Bounds[];
}

/** Beyond this, a scan that no partition narrows is left to `iceberg_scan`, which also prunes by statistics. */
const MOST_UNPRUNED_FILES = 1000;
const LIVE = "status <> 2";
const TYPE_NAMES: Record<string, string> = { long: "bigint", binary: "blob" };

/** One snapshot's data files. Each manifest is read once a run, and only if a report's period can be in it. */
export class SnapshotFiles {
  private readonly entries = new SharedCache<
    { path: string; isParquet: boolean; rowCount: number; bounds: Bounds[] }[]
  >();
  private readonly scans = new SharedCache<{ sql?: string }>();

  private constructor(
    private readonly columns: SchemaField[],
    private readonly manifests: Manifest[],
  ) {}

  static async open(
    manifestList: string,
    columns: SchemaField[],
    specs: PartitionSpec[],
    duckdb: CatalogReader,
  ) {
    const rows = await duckdb.rows(`SELECT to_json(m) FROM ${readAvro(manifestList)} m`);
    const manifests = rows.map(([row]): Manifest => {
      const listed = JSON.parse(row ?? "") as ListedManifest;
      const { manifest_path, partition_spec_id, content, partitions } = listed;
      const sequence = { inherited: listed.sequence_number ?? 0, least: listed.min_sequence_number ?? 0 };
      const spec = specs.find((each) => Number(each["spec-id"]) === partition_spec_id);
      const fields = (spec?.fields ?? []).map(({ transform, "source-id": source }) => {
        const { id, name, type } = columns.find(({ id }) => id === source) ?? {};
        return { transform, id, column: name && foldName(name), type };
      });
      const bounds = fields.map((field, at) =>
        boundsOfManifest(field, partitions?.[at]?.lower_bound, partitions?.[at]?.upper_bound),
      );
      return { path: manifest_path, holdsDeletes: content === 1, sequence, fields, bounds };
    });
    return new SnapshotFiles(columns, manifests);
  }

  /** Such a delete reaches only older data files. After a compaction it may stay listed, and reach none. */
  async hasEqualityDeletes(duckdb: CatalogReader): Promise<boolean> {
    const ofData = this.manifests.filter(({ holdsDeletes }) => !holdsDeletes);
    const oldest = Math.min(Number.MAX_SAFE_INTEGER, ...ofData.map(({ sequence }) => sequence.least));
    const queryOf = ({ path, sequence }: Manifest) => `SELECT 1 FROM ${readAvro(path)}
      WHERE ${LIVE} AND data_file.content = 2 AND coalesce(sequence_number, ${sequence.inherited}) > ${oldest}`;
    const queries = this.manifests.filter(({ holdsDeletes }) => holdsDeletes).map(queryOf);
    return queries.length > 0 && (await duckdb.rows(`${queries.join(" UNION ALL ")} LIMIT 1`)).length > 0;
  }

  /** The columns by whose time the table is partitioned, and that have values before 1970. */
  columnsBefore1970(): SchemaField[] {
    const isEarly =
      (id: string) =>
      ({ fields, bounds }: Manifest) =>
        fields.some((field, at) => field.id === id && isTimeTransform(field) && Number(bounds[at]?.[0]) < 0);
    return this.columns.filter(({ id }) => this.manifests.some(isEarly(id)));
  }

  /** A query on the files that can hold a filter's rows. `undefined` unless those files alone give the right rows. */
  async scanOf(filter: Condition = { all: [] }, duckdb: CatalogReader): Promise<string | undefined> {
    const plan = async () => ({ sql: await this.plan(filter, duckdb) });
    return (await this.scans.get(JSON.stringify(filter), duckdb.signal, plan)).sql;
  }

  private async plan(filter: Condition, duckdb: CatalogReader): Promise<string | undefined> {
    const columns = this.columns.map((column) => ({ ...column, type: duckdbType(column.type) }));
    const manifests = this.manifests.filter(({ fields, bounds }) => mayMatch(filter, fields, bounds));
    if (columns.some(({ type }) => !type) || manifests.some(({ holdsDeletes }) => holdsDeletes))
      return undefined;

    /** The field ids that each file must have. A writer may leave out a column whose value the partition gives. */
    const files = new Map<string, string[]>();
    let isPruned = manifests.length < this.manifests.length;
    let allRows = 0;
    for (const manifest of manifests) {
      const needed = manifest.fields.flatMap(({ transform, id }) => (transform === "identity" && id) || []);
      for (const { path, isParquet, rowCount, bounds } of await this.entriesOf(manifest, duckdb)) {
        if (!mayMatch(filter, manifest.fields, bounds)) isPruned = true;
        else if (!isParquet || files.has(path)) return undefined;
        else {
          files.set(path, needed);
          allRows += rowCount;
        }
      }
      if (!isPruned && files.size > MOST_UNPRUNED_FILES && "all" in filter && filter.all.length === 0)
        return undefined;
    }
    if (!isPruned && files.size > MOST_UNPRUNED_FILES) return undefined;
    if (files.size === 0)
      return `SELECT ${columns.map(({ name, type }) => `NULL::${type} AS ${quoteName(name)}`).join()} WHERE false`;

    // DuckDB would read a file without field ids as NULLs.
    const paths = [...files.keys()];
    const footers = await readFooters(paths, "string_agg(field_id)", duckdb);
    for (const [path, needed] of files) {
      const ids = footers.get(path)?.split(",");
      if (!ids || needed.some((id) => !ids.includes(id))) return undefined;
    }
    const schema = columns.map(
      ({ id, name, type }) => `${id}: {name: ${quoteText(name)}, type: '${type}', default_value: NULL}`,
    );
    // Given a schema, DuckDB guesses the number of rows, and would build a join's hash table from the larger side.
    const options = `hive_partitioning = false, explicit_cardinality = ${allRows}`;
    return `SELECT * FROM read_parquet(${listOfFiles(paths)}, ${options}, schema = MAP {${schema.join()}})`;
  }

  private entriesOf({ path, fields }: Manifest, duckdb: CatalogReader) {
    return this.entries.get(path, duckdb.signal, async () => {
      const partition = fields.length > 0 ? "to_json(data_file.partition)" : "NULL";
      const rows = await duckdb.rows(
        `SELECT data_file.file_path, data_file.file_format, data_file.record_count, ${partition} FROM ${readAvro(path)} WHERE ${LIVE}`,
      );
      return rows.map(([file, format, rowCount, json]) => {
        const values = Object.values(JSON.parse(json ?? "{}") as object);
        const bounds =
          values.length === fields.length ? fields.map((field, at) => boundsOfFile(field, values[at])) : [];
        return {
          path: file ?? "",
          isParquet: format?.toUpperCase() === "PARQUET",
          rowCount: Number(rowCount),
          bounds,
        };
      });
    });
  }
}

const readAvro = (path: string) => `read_avro(${quoteText(escapeGlob(path))}, hive_partitioning = false)`;

/** `undefined` for a struct, whose fields `read_parquet` would match by name and not by id. */
function duckdbType(type: SchemaField["type"] = ""): string | undefined {
  if (typeof type === "string") {
    const isKnown =
      /^(boolean|int|long|float|double|decimal\([\d, ]+\)|date|time|timestamp(tz)?|string|uuid|binary)$/;
    return isKnown.test(type) ? (TYPE_NAMES[type] ?? type) : undefined;
  }
  const [element, key, value] = [type.element, type.key, type.value].map(duckdbType);
  return element ? `${element}[]` : key && value && `map(${key}, ${value})`;
}
