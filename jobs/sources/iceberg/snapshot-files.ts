import { columnsIn, type Condition } from "../../sql/conditions.ts";
import { quoteName, quoteText } from "../../sql/quote.ts";
import { SharedCache } from "../../support/shared-cache.ts";
import type { CatalogReader } from "../catalog-reader.ts";
import { listOfFiles, readFooters } from "../footers.ts";
import { type DataFile, isFieldOfTime } from "../history.ts";
import { isTimeTransform, mayMatch } from "../partition-bounds.ts";
import { ENTRIES, type Manifest, type Manifests, readAvro, type SchemaField } from "./manifests.ts";

/** Beyond this, a scan that no partition narrows is left to `iceberg_scan`, which also prunes by statistics. */
const MOST_UNPRUNED_FILES = 1000;
const TYPE_NAMES: Record<string, string> = { long: "bigint", binary: "blob" };

/** One snapshot's data files. A manifest is read only if a report's period can be in it. */
export class SnapshotFiles {
  private readonly scans = new SharedCache<{ sql?: string }>();

  constructor(
    private readonly table: Manifests,
    private readonly manifests: Manifest[],
  ) {}

  get isByTime(): boolean {
    return this.manifests.some(({ fields }) => fields.some(isFieldOfTime));
  }

  /** The data and delete files of the manifests that can hold a filter's rows, with the bounds of its columns. */
  async near(filter: Condition, duckdb: CatalogReader): Promise<DataFile[]> {
    const files: DataFile[][] = [];
    for (const manifest of this.manifests.filter(({ fields, bounds }) => mayMatch(filter, fields, bounds)))
      files.push(await this.table.entriesOf(manifest, "live", columnsIn(filter), duckdb));
    return files.flat();
  }

  /** Such a delete reaches only older data files. After a compaction it may stay listed, and reach none. */
  async hasEqualityDeletes(duckdb: CatalogReader): Promise<boolean> {
    const ofData = this.manifests.filter(({ holdsDeletes }) => !holdsDeletes);
    const oldest = Math.min(Number.MAX_SAFE_INTEGER, ...ofData.map(({ sequence }) => sequence.least));
    const queryOf = ({ path, sequence }: Manifest) => `SELECT 1 FROM ${readAvro(path)}
      WHERE ${ENTRIES.live} AND data_file.content = 2 AND coalesce(sequence_number, ${sequence.inherited}) > ${oldest}`;
    const queries = this.manifests.filter(({ holdsDeletes }) => holdsDeletes).map(queryOf);
    return queries.length > 0 && (await duckdb.rows(`${queries.join(" UNION ALL ")} LIMIT 1`)).length > 0;
  }

  /** The columns by whose time the table is partitioned, and that have values before 1970. */
  columnsBefore1970(): SchemaField[] {
    const isEarly =
      (id: string) =>
      ({ fields, bounds }: Manifest) =>
        fields.some((field, at) => field.id === id && isTimeTransform(field) && Number(bounds[at]?.[0]) < 0);
    return this.table.columns.filter(({ id }) => this.manifests.some(isEarly(id)));
  }

  /** A query on the files that can hold a filter's rows. `undefined` unless those files alone give the right rows. */
  async scanOf(filter: Condition = { all: [] }, duckdb: CatalogReader): Promise<string | undefined> {
    const plan = async () => ({ sql: await this.plan(filter, duckdb) });
    return (await this.scans.get(JSON.stringify(filter), duckdb.signal, plan)).sql;
  }

  private async plan(filter: Condition, duckdb: CatalogReader): Promise<string | undefined> {
    const columns = this.table.columns.map((column) => ({ ...column, type: duckdbType(column.type) }));
    const manifests = this.manifests.filter(({ fields, bounds }) => mayMatch(filter, fields, bounds));
    if (columns.some(({ type }) => !type) || manifests.some(({ holdsDeletes }) => holdsDeletes))
      return undefined;

    /** The field ids that each file must have. A writer may leave out a column whose value the partition gives. */
    const files = new Map<string, string[]>();
    let isPruned = manifests.length < this.manifests.length;
    let allRows = 0;
    for (const manifest of manifests) {
      const needed = manifest.fields.flatMap(({ transform, id }) => (transform === "identity" && id) || []);
      const entries = await this.table.entriesOf(manifest, "live", [], duckdb);
      for (const { id: path, isParquet, rowCount, bounds } of entries) {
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
}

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
