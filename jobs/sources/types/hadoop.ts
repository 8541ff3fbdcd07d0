import type { CatalogSettings } from "../../../config/catalogs.ts";
import type { Catalog } from "../catalog.ts";
import { icebergCatalog } from "../iceberg/iceberg-catalog.ts";
import { filesOfTable, filesUnder, tablesOf } from "../warehouse-files.ts";

const METADATA_FILES = "metadata/v*.metadata.json*";

/** A commit is the appearance of the next `vN.metadata.json`. The version hint is written later, if at all. */
export default function hadoopCatalog({ warehouse }: CatalogSettings): Catalog {
  return icebergCatalog({
    async locate(namespace, table, duckdb) {
      const files = await filesOfTable(warehouse, [namespace, table], METADATA_FILES, duckdb);
      const [newest] = files
        .filter((file) => versionOf(file) >= 0)
        .sort((a, b) => versionOf(b) - versionOf(a));
      return newest && [warehouse, ...newest].join("/");
    },
    list: async (duckdb) => tablesOf(await filesUnder(warehouse, `*/*/${METADATA_FILES}`, duckdb)),
  });
}

function versionOf(segments: string[]): number {
  return Number(/^v(\d+)(\.gz)?\.metadata\.json(\.gz)?$/.exec(segments.at(-1) ?? "")?.[1] ?? -1);
}
