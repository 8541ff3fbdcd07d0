import type { CatalogSettings } from "../../../config/catalogs.ts";
import type { Settings } from "../../../config/settings.ts";
import type { Catalog } from "../catalog.ts";
import type { Registry } from "./registry.ts";

/** Iceberg tables, read by DuckDB's extension from the metadata file that is current when they are looked up. */
export function icebergCatalog(catalog: CatalogSettings, { network }: Settings): Catalog {
  let opening: Promise<Registry> | undefined;
  const registry = () => (opening ??= openRegistry(catalog, network));
  return {
    async find(namespace, table, reader) {
      const entry = await (await registry()).locate(namespace, table, reader);
      if (typeof entry !== "string") return entry && { view: entry };
      const { readMetadata } = await import("./metadata.ts");
      return readMetadata(entry, reader);
    },
    list: async (reader) => (await registry()).list(reader),
  };
}

async function openRegistry(catalog: CatalogSettings, network: Settings["network"]): Promise<Registry> {
  if (catalog.type === "hive") return (await import("./hive.ts")).hiveRegistry(catalog, network);
  if (catalog.type === "hive-db") return (await import("./hive-db.ts")).hiveDbRegistry(catalog, network);
  if (catalog.type === "jdbc") return (await import("./jdbc.ts")).jdbcRegistry(catalog, network);
  if (catalog.type === "rest") return (await import("./rest.ts")).restRegistry(catalog, network);
  return (await import("./hadoop.ts")).hadoopRegistry(catalog);
}
