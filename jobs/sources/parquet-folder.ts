// A table of loose Parquet files has the columns of all its files together, so no footer can go unread.
// But each need be read only once: what it said is kept from run to run.
import { createHash } from "node:crypto";
import { FolderStore } from "../object-store/folder-store.ts";
import { escapeGlob, quoteText } from "../sql/quote.ts";
import { fileStamp } from "../support/files.ts";
import type { CatalogReader } from "./catalog-reader.ts";
import { readFooters } from "./footers.ts";

/** The files under one table's folder, as they were when it was opened. */
export class ParquetFolder {
  private readonly cache: FolderStore;
  private readonly known = new Map<string, Promise<Map<string, unknown>>>();

  private constructor(
    private readonly folder: string,
    private readonly stamps: Map<string, string | undefined>,
    stateDir: string,
  ) {
    this.cache = new FolderStore({ root: stateDir, setting: "DAYBOOK_HOME", mayLink: false });
  }

  static async open(folder: string, paths: string[], stateDir: string, duckdb: CatalogReader) {
    return new ParquetFolder(folder, await stampsOf(folder, paths, duckdb), stateDir);
  }

  /** Differs whenever the file is rewritten. */
  idOf(path: string): string {
    return `${path.slice(this.folder.length)} ${this.stamps.get(path)}`;
  }

  /** For each file, a text that is equal for files with the same columns and types. */
  async shapes(paths: string[], duckdb: CatalogReader): Promise<string[]> {
    const digest = "md5(string_agg(struct_pack(*COLUMNS(* EXCLUDE file_name))::TEXT ORDER BY column_id))";
    const shapes = await this.remembered("", paths, (unknown) => readFooters(unknown, digest, duckdb));
    return paths.map((path, at) => shapes[at] ?? path);
  }

  /** One fact about each file. `read` is asked only for the files that are new to this `topic`. */
  async remembered<Fact>(
    topic: string,
    paths: string[],
    read: (paths: string[]) => Promise<Map<unknown, Fact>>,
  ): Promise<(Fact | undefined)[]> {
    const key = `cache/parquet/${createHash("sha256")
      .update(this.folder + topic)
      .digest("hex")}.json`;
    const known = (await this.load(key)) as Map<string, Fact | undefined>;
    const unknown = paths.filter((path) => !this.stamps.get(path) || !known.has(this.idOf(path)));
    if (unknown.length > 0) {
      const facts = await read(unknown);
      for (const path of unknown) known.set(this.idOf(path), facts.get(path));
      const ids = [...this.stamps.keys()].map((path) => this.idOf(path));
      const current = ids.filter((id) => known.get(id)).map((id) => [id, known.get(id)]);
      // Without the cache, a run is only slower.
      await this.cache.putText(key, JSON.stringify(current)).catch(() => {});
    }
    return paths.map((path) => known.get(this.idOf(path)));
  }

  private load(key: string): Promise<Map<string, unknown>> {
    const loading =
      this.known.get(key) ??
      this.cache
        .getText(key)
        .then((text) => new Map(JSON.parse(text ?? "[]") as [string, unknown][]))
        .catch(() => new Map<string, unknown>());
    this.known.set(key, loading);
    return loading;
  }
}

/** What changes when a file is rewritten. An object store tells it in its listing. */
async function stampsOf(folder: string, paths: string[], duckdb: CatalogReader) {
  if (!folder.includes("://"))
    return new Map(await Promise.all(paths.map(async (path) => [path, await fileStamp(path)] as const)));
  const listing = `read_blob(${quoteText(`${escapeGlob(folder)}/**/*.parquet`)})`;
  const rows = await duckdb.rows(`SELECT filename, size || ':' || epoch_us(last_modified) FROM ${listing}`);
  return new Map(rows.map(([path, stamp]) => [path ?? "", stamp ?? undefined]));
}
