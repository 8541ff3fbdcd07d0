import { existsSync } from "node:fs";
import type { CatalogSettings } from "../../config/catalogs.ts";
import type { Settings } from "../../config/settings.ts";
import { didYouMean } from "../../config/suggest.ts";
import { SharedCache } from "../support/shared-cache.ts";
import { typeOf } from "./catalog-types.ts";
import type { CatalogReader } from "./catalog-reader.ts";
import { type Catalog, fullName, placeOf, type Table, type TableName } from "./catalog.ts";
import { type DimensionList, readDimensionList } from "./dimensions.ts";

/** The catalogs of one run. A table is looked up once, so all the run's reports see the same files. */
export class Catalogs {
  private readonly opened = new Map<string, Promise<Catalog>>();
  private readonly pins = new SharedCache<Table | undefined>();
  private dimensionList?: DimensionList;

  constructor(private readonly settings: Settings) {}

  get all(): readonly CatalogSettings[] {
    return this.settings.catalogs;
  }

  get dimensions(): DimensionList {
    return (this.dimensionList ??= readDimensionList(this.settings.home));
  }

  open(catalog: CatalogSettings): Promise<Catalog> {
    const open = async () => (await typeOf(catalog).load()).default(catalog, this.settings);
    const opening = this.opened.get(catalog.name) ?? open();
    this.opened.set(catalog.name, opening);
    return opening;
  }

  settingsOf(name: string): CatalogSettings | undefined {
    return this.settings.catalogs.find((catalog) => catalog.name === name.toLowerCase());
  }

  find(name: TableName, reader: CatalogReader): Promise<Table | undefined> {
    const catalog = this.settingsOf(name.catalog);
    const lookUp = async () => catalog && (await this.open(catalog)).find(name.namespace, name.table, reader);
    // A database has no snapshot that could outlast a session.
    if (catalog && typeOf(catalog).tables === "database") return lookUp();
    return this.pins.get(fullName(name), reader.signal, lookUp);
  }

  /** After a write: the next statement that names the table, or else any table, looks it up again. */
  forget(name?: TableName): void {
    if (name) this.pins.forget(fullName(name));
    else this.pins.clear();
  }

  async explainUnknown({ catalog, namespace, table }: TableName, reader: CatalogReader): Promise<string> {
    const found = this.settingsOf(catalog);
    if (!found) {
      const remedy = `; set CATALOG_${catalog.toUpperCase()}_TYPE and its _URI or _WAREHOUSE`;
      const known = this.settings.catalogs.map(({ name }) => name);
      return `there is no catalog "${catalog}"${didYouMean(catalog, known) || remedy}`;
    }
    const { name, type, uri } = found;
    const hint =
      typeOf(found).isFile && !existsSync(uri)
        ? `; the file does not exist, so load a table first or correct CATALOG_${name.toUpperCase()}_URI`
        : nearMatch(namespace, table, await (await this.open(found)).list(reader));
    const place = placeOf(found);
    const grants = typeOf(found).hidesTables
      ? `\nThe server hides a table from a user with no grant on it. If it exists, GRANT SELECT to the user in ${found.uriSetting}.`
      : "";
    return `catalog "${name}" (${type}, ${place}) has no table ${namespace}.${table}${hint}${grants}`;
  }
}

/** A mistyped name, or else the right one in the wrong namespace. */
function nearMatch(namespace: string, table: string, known: string[]): string {
  const namesake = known.find((each) => each.toLowerCase().endsWith(`.${table.toLowerCase()}`));
  return didYouMean(`${namespace}.${table}`, known) || (namesake ? `; did you mean "${namesake}"?` : "");
}
