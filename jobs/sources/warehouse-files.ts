import { escapeGlob, quoteText } from "../sql/quote.ts";
import type { CatalogReader } from "./catalog-reader.ts";

/** The files that match a glob pattern below a warehouse, each as the segments of its path from there. */
export async function filesUnder(warehouse: string, pattern: string, duckdb: CatalogReader) {
  const glob = `${escapeGlob(warehouse)}/${pattern}`;
  await duckdb.prepareToOpen(glob);
  const rows = await duckdb.rows(`SELECT file FROM glob(${quoteText(glob)}) ORDER BY file`);
  return rows.map(([file]) => (file ?? "").slice(warehouse.length + 1).split("/"));
}

/** Likewise, below one table's folder, whose name may be in any letter case. */
export async function filesOfTable(
  warehouse: string,
  folder: [namespace: string, table: string],
  pattern: string,
  duckdb: CatalogReader,
): Promise<string[][]> {
  const matching = (spell: (name: string) => string) =>
    filesUnder(warehouse, [...folder.map(spell), pattern].join("/"), duckdb);
  // An object store lists by prefix, so the exact name is far cheaper there than a pattern.
  const exact = warehouse.includes("://") ? await matching(escapeGlob) : [];
  const files = exact.length > 0 ? exact : await matching(inAnyCase);
  const tables = tablesOf(files);
  if (tables.length > 1) {
    throw new Error(`${warehouse} has ${tables.join(" and ")}, which differ only in letter case; rename one`);
  }
  return files;
}

export function tablesOf(files: string[][]): string[] {
  return [...new Set(files.map((segments) => segments.slice(0, 2).join(".")))];
}

function inAnyCase(name: string): string {
  return escapeGlob(name).replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);
}
