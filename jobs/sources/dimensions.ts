import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { decodeText } from "../../config/decode-text.ts";
import { messageOf } from "../../config/errors.ts";
import { fullName, type TableName } from "./catalog.ts";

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
