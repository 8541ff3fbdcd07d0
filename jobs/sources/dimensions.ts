import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { decodeText } from "../../config/decode-text.ts";
import { messageOf } from "../../config/errors.ts";
import { quotePath, quoteText } from "../sql/quote.ts";
import { SharedCache } from "../support/shared-cache.ts";
import { type CatalogReader, fullName, type Snapshots, type TableName } from "./catalog.ts";

const FILE = "sql/dim/dim_tables_config.txt";
const NAME = String.raw`([\p{L}\p{M}\p{N}_-]+)`;
const ENTRY = new RegExp(String.raw`^${NAME}\.${NAME}\.${NAME}\s*\|\s*${NAME}$`, "u");

export interface DimensionTable {
  /** In lower case. */
  shortName: string;
  source: TableName;
  /** The file and line that list it. */
  place: string;
}

export interface DimensionList {
  tables: DimensionTable[];
  /** A bad line costs only the reports that need it, so these are not thrown. */
  problems: string[];
}

/** The small tables that templates know by a short name. The list is found as templates are; it need not exist. */
export function readDimensionList(home: string): DimensionList {
  const file = [FILE, `templates/${FILE}`].find((each) => existsSync(join(home, each)));
  if (!file) return { tables: [], problems: [] };
  try {
    return parse(decodeText(readFileSync(join(home, file)), file), file);
  } catch (error) {
    return { tables: [], problems: [messageOf(error)] };
  }
}

function parse(text: string, file: string): DimensionList {
  const listed: DimensionTable[] = [];
  const problems: string[] = [];
  for (const [index, line] of text.split("\n").entries()) {
    const entry = line.replace(/#.*|[`"\u200B]/g, "").trim();
    const place = `${file}:${index + 1}`;
    const [, catalog = "", namespace = "", table = "", shortName] = ENTRY.exec(entry) ?? [];
    if (shortName)
      listed.push({ shortName: shortName.toLowerCase(), source: { catalog, namespace, table }, place });
    else if (entry)
      problems.push(`${place}: "${entry}" is not of the form catalog.namespace.table|short_name`);
  }
  const tables = listed.filter((entry) => {
    const namesakes = listed.filter(({ shortName }) => shortName === entry.shortName);
    const rival = namesakes.find(({ source }) => fullName(source) !== fullName(entry.source));
    if (rival)
      problems.push(
        `${entry.place}: "${entry.shortName}" also names another table at ${rival.place}; keep one`,
      );
    return !rival && namesakes[0] === entry;
  });
  return { tables, problems };
}

/** A DuckDB file that holds the rows as the table `copy`. Unlike Parquet, it keeps every type as it is. */
export interface DimensionCopy {
  /** The name to attach it under. */
  database: string;
  file: string;
  snapshots: Snapshots;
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
    mountSource: () => Promise<Snapshots>,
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
