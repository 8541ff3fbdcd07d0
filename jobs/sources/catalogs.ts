import { existsSync } from "node:fs";
import type { CatalogSettings } from "../../config/catalogs.ts";
import type { Settings } from "../../config/settings.ts";
import { didYouMean } from "../../config/suggest.ts";
import { SharedCache } from "../support/shared-cache.ts";
import { type Catalog, type CatalogReader, fullName, type Table, type TableName } from "./catalog.ts";
import { Dimensions } from "./dimensions.ts";
import { duckdbCatalog } from "./duckdb-catalog.ts";
import { icebergCatalog } from "./iceberg/iceberg-catalog.ts";
import { parquetCatalog } from "./parquet-catalog.ts";

/** The catalogs of one run. A table is looked up once, so all the run's reports see the same files. */
export class Catalogs {
  readonly dimensions: Dimensions;
  /** Whether several jobs will read the same tables, which are then worth copying if small. */
  sharesReads = false;
  private readonly catalogs: Map<string, Catalog>;
  private readonly pins = new SharedCache<Table | undefined>();

  constructor(
    private readonly settings: Settings,
    scratchDir: string,
  ) {
    this.catalogs = new Map(settings.catalogs.map((each) => [each.name, openCatalog(each, settings)]));
    this.dimensions = new Dimensions(settings.home, scratchDir);
  }

  get(name: string): Catalog | undefined {
    return this.catalogs.get(name.toLowerCase());
  }

  settingsOf(name: string): CatalogSettings | undefined {
    return this.settings.catalogs.find((catalog) => catalog.name === name.toLowerCase());
  }

  find(name: TableName, reader: CatalogReader): Promise<Table | undefined> {
    return this.pins.get(fullName(name), reader.signal, async () =>
      this.get(name.catalog)?.find(name.namespace, name.table, reader),
    );
  }

  /** After a write: the next statement that names the table, or else any table, looks it up again. */
  forget(name?: TableName): void {
    if (name) this.pins.forget(fullName(name));
    else this.pins.clear();
    this.dimensions.forgetCopies();
  }

  async explainUnknown({ catalog, namespace, table }: TableName, reader: CatalogReader): Promise<string> {
    const found = this.settingsOf(catalog);
    if (!found) {
      const remedy = `; set CATALOG_${catalog.toUpperCase()}_TYPE and its _URI or _WAREHOUSE`;
      return `there is no catalog "${catalog}"${didYouMean(catalog, this.catalogs.keys()) || remedy}`;
    }
    const { name, type, warehouse, uri } = found;
    const hint =
      type === "duckdb" && !existsSync(uri)
        ? `; the file does not exist, so load a table first or correct CATALOG_${name.toUpperCase()}_URI`
        : didYouMean(`${namespace}.${table}`, (await this.get(name)?.list(reader)) ?? []);
    const place = this.settings.redact(uri || warehouse);
    return `catalog "${name}" (${type}, ${place}) has no table ${namespace}.${table}${hint}`;
  }
}

function openCatalog(catalog: CatalogSettings, settings: Settings): Catalog {
  if (catalog.type === "duckdb") return duckdbCatalog(catalog);
  if (catalog.type === "parquet") return parquetCatalog(catalog);
  return icebergCatalog(catalog, settings);
}
