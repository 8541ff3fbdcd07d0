import { join } from "node:path";
import { quotePath, quoteText } from "../sql/quote.ts";
import { SharedCache } from "../support/shared-cache.ts";
import type { CatalogReader } from "./catalog.ts";
import { type DimensionList, type DimensionTable, readDimensionList } from "./dimension-list.ts";

/** A DuckDB file that holds the rows as the table `copy`. Unlike Parquet, it keeps every type as it is. */
export interface DimensionCopy {
  /** The name to attach it under. */
  database: string;
  file: string;
  snapshots: Record<string, string>;
}

/** The dimension tables of one run, each copied to its scratch folder by the first statement that names it. */
export class Dimensions {
  private readonly copies = new SharedCache<DimensionCopy>();
  private parsed?: DimensionList;
  private count = 0;

  constructor(
    private readonly home: string,
    private readonly scratchDir: string,
  ) {}

  get list(): DimensionList {
    return (this.parsed ??= readDimensionList(this.home));
  }

  /** `mountSource` makes the listed table visible to `reader`, and gives the snapshots behind it. */
  copyOf(
    { shortName, source }: DimensionTable,
    reader: CatalogReader,
    mountSource: () => Promise<Record<string, string>>,
  ): Promise<DimensionCopy> {
    return this.copies.get(shortName, reader.signal, async () => {
      const snapshots = await mountSource();
      const database = `daybook_dimension_${this.count++}`;
      const file = join(this.scratchDir, `${database}.duckdb`);
      const table = quotePath([source.catalog, source.namespace, source.table]);
      await reader.rows(`ATTACH ${quoteText(file)} AS ${database} (BLOCK_SIZE 16384)`);
      await reader.rows(`CREATE TABLE ${database}.copy AS SELECT * FROM ${table}`);
      // Other processes can open the file only once no one may write to it.
      await reader.rows(`DETACH ${database}`);
      return { database, file, snapshots };
    });
  }

  forgetCopies(): void {
    this.copies.clear();
  }
}
