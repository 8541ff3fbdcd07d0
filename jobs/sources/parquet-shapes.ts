// A table of loose Parquet files has the columns of all its files together, so no footer can go unread.
// But each need be read only once: what it said is kept from run to run.
import { createHash } from "node:crypto";
import { FolderStore } from "../object-store/folder-store.ts";
import { escapeGlob, quoteText } from "../sql/quote.ts";
import { fileStamp } from "../support/files.ts";
import type { CatalogReader } from "./catalog.ts";
import { readFooters } from "./footers.ts";

/** For each file under a table's folder, a text that is equal for files with the same columns and types. */
export async function shapesOf(folder: string, paths: string[], stateDir: string, duckdb: CatalogReader) {
  const cache = new FolderStore({ root: stateDir, setting: "DAYBOOK_HOME", mayLink: false });
  const key = `cache/parquet/${createHash("sha256").update(folder).digest("hex")}.json`;
  // Without the cache, a run is only slower.
  const known = await cache
    .getText(key)
    .then((text) => new Map(JSON.parse(text ?? "[]") as [string, string][]))
    .catch(() => new Map<string, string>());

  const stamps = await stampsOf(folder, paths, duckdb);
  const versionOf = (path: string) => `${path.slice(folder.length)} ${stamps.get(path)}`;
  const unknown = paths.filter((path) => !stamps.has(path) || !known.has(versionOf(path)));
  if (unknown.length > 0) {
    const digest = "md5(string_agg(struct_pack(*COLUMNS(* EXCLUDE file_name))::TEXT ORDER BY column_id))";
    const footers = await readFooters(unknown, digest, duckdb);
    for (const [path, shape] of footers) if (path && shape) known.set(versionOf(path), shape);
    const current = paths.map(versionOf).map((version) => [version, known.get(version)]);
    await cache.putText(key, JSON.stringify(current)).catch(() => {});
  }
  return paths.map((path) => known.get(versionOf(path)) ?? path);
}

/** What changes when a file is rewritten. An object store tells it in its listing. */
async function stampsOf(folder: string, paths: string[], duckdb: CatalogReader) {
  if (!folder.includes("://"))
    return new Map(await Promise.all(paths.map(async (path) => [path, await fileStamp(path)] as const)));
  const listing = `read_blob(${quoteText(`${escapeGlob(folder)}/**/*.parquet`)})`;
  const rows = await duckdb.rows(`SELECT filename, size || ':' || epoch_us(last_modified) FROM ${listing}`);
  return new Map(rows.map(([path, stamp]) => [path, stamp]));
}
