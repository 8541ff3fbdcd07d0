import type { CatalogSettings } from "../../../config/catalogs.ts";
import { escapeGlob, quoteText } from "../../sql/quote.ts";
import type { Catalog } from "../catalog.ts";
import { filesOfTable, filesUnder, tablesOf } from "../warehouse-files.ts";

const DATA_FILES = "**/*.parquet";

/** Parquet files under `<warehouse>/<namespace>/<table>/`, in Hive-style partition folders. */
export default function parquetCatalog({ warehouse }: CatalogSettings): Catalog {
  return {
    async find(namespace, table, duckdb) {
      const files = (await filesOfTable(warehouse, [namespace, table], DATA_FILES, duckdb)).filter(
        isFinished,
      );
      if (files.length === 0) return undefined;
      const paths = files.map((segments) => quoteText(escapeGlob([warehouse, ...segments].join("/"))));
      // Without union_by_name, every file is cast to the first one's types, which can round without a word.
      const options = "hive_partitioning = true, hive_types_autocast = false, union_by_name = true";
      return {
        scan: { sql: `SELECT * FROM read_parquet([${paths.join(", ")}], ${options})`, path: warehouse },
      };
    },
    list: async (duckdb) =>
      tablesOf((await filesUnder(warehouse, `*/*/${DATA_FILES}`, duckdb)).filter(isFinished)),
  };
}

/** Spark and Hive keep unfinished output in folders such as `_temporary`. */
function isFinished(segments: string[]): boolean {
  const isHidden = (name: string) => name.startsWith(".") || (name.startsWith("_") && !name.includes("="));
  return !segments.slice(2).some(isHidden);
}
