import type { CatalogSettings } from "../../../config/catalogs.ts";
import type { Settings } from "../../../config/settings.ts";
import { type Condition, TRUE } from "../../sql/conditions.ts";
import type { Column } from "../../sql/probe.ts";
import { foldName } from "../../sql/quote.ts";
import type { Catalog, Table } from "../catalog.ts";
import { listOfFiles } from "../footers.ts";
import type { TableHistory } from "../history.ts";
import { ParquetFolder } from "../parquet-folder.ts";
import { parquetHistory } from "../parquet-history.ts";
import { readSparkTypes } from "../parquet-types.ts";
import { type Bounds, mayMatch, type SpecField } from "../partition-bounds.ts";
import { filesOfTable, filesUnder, tablesOf } from "../warehouse-files.ts";

const DATA_FILES = "**/*.parquet";

/** Parquet files under `<warehouse>/<namespace>/<table>/`, in Hive-style partition folders. */
export default function parquetCatalog({ warehouse }: CatalogSettings, { stateDir }: Settings): Catalog {
  return {
    async find(namespace, table, duckdb) {
      const files = (await filesOfTable(warehouse, [namespace, table], DATA_FILES, duckdb)).filter(
        isFinished,
      );
      if (files.length === 0) return undefined;
      const root = [warehouse, ...(files[0] ?? []).slice(0, 2)].join("/");
      const paths = files.map((segments) => [warehouse, ...segments].join("/"));
      const folder = await ParquetFolder.open(root, paths, stateDir, duckdb);
      return tableOf(folder, paths, await folder.shapes(paths, duckdb), warehouse);
    },
    list: async (duckdb) =>
      tablesOf((await filesUnder(warehouse, `*/*/${DATA_FILES}`, duckdb)).filter(isFinished)),
  };
}

/** A scan for a period keeps the first file of each shape, and so has the columns and types of the whole table. */
function tableOf(folder: ParquetFolder, paths: string[], shapes: string[], warehouse: string): Table {
  const seen = new Set<string>();
  const files = paths.map((path, at) => {
    const partitions = partitionsOf(path);
    const shape = JSON.stringify([shapes[at], partitions.fields]);
    return { path, ...partitions, isFirstOfShape: !seen.has(shape) && !!seen.add(shape) };
  });
  const scanOf = (filter: Condition = TRUE) => {
    const needed = files.filter((file) => file.isFirstOfShape || mayMatch(filter, file.fields, file.bounds));
    // Without union_by_name, every file is cast to the first one's types, which can round without a word.
    const options = "hive_partitioning = true, hive_types_autocast = false, union_by_name = true";
    return `SELECT * FROM read_parquet(${listOfFiles(needed.map(({ path }) => path))}, ${options})`;
  };
  let history: TableHistory | undefined;
  let typed: ((column: Column) => Column) | undefined;
  return {
    async typedForSpark(columns, duckdb) {
      const samples = files.filter((file) => file.isFirstOfShape).map(({ path }) => path);
      return columns.map((typed ??= await readSparkTypes(samples, duckdb)));
    },
    async history(duckdb) {
      const columns = async () =>
        (await duckdb.columns(scanOf({ any: [] }))).map(({ name }) => foldName(name));
      return (history ??= parquetHistory(folder, files, await columns()));
    },
    partitioning: () =>
      Promise.resolve([
        ...new Set(files.flatMap(({ fields }) => fields.flatMap(({ column }) => column ?? []))),
      ]),
    scan: { sql: scanOf(), path: warehouse },
    files: { scanOf: (filter) => Promise.resolve(scanOf(filter)) },
  };
}

/** The folders such as `month=01` in a path. Only digits and dates are certain to be read as they are written. */
function partitionsOf(path: string): { fields: SpecField[]; bounds: Bounds[] } {
  const pairs = [...path.matchAll(/(?<=\/)([^/=]+)=([^/]*)(?=\/)/g)];
  const columns = pairs.map(([, name = ""]) => foldName(name));
  const isClear = new Set(columns).size === columns.length;
  return {
    fields: columns.map((column) => ({ transform: "identity", type: "string", column })),
    bounds: pairs.map(([, , value = ""]) => (isClear && /^[\d-]+$/.test(value) ? [value, value] : undefined)),
  };
}

/** Spark and Hive keep unfinished output in folders such as `_temporary`. */
function isFinished(segments: string[]): boolean {
  const isHidden = (name: string) => name.startsWith(".") || (name.startsWith("_") && !name.includes("="));
  return !segments.slice(2).some(isHidden);
}
