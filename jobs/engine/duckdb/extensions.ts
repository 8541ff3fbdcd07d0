import { messageOf } from "../../../config/errors.ts";
import type { Settings } from "../../../config/settings.ts";
import { ICEBERG_EXTENSIONS, typeOf } from "../../sources/catalog-types.ts";
import { SqlError } from "../../sql/probe.ts";
import { quoteText } from "../../sql/quote.ts";
import { duckdbError } from "./duckdb-error.ts";
import { DuckdbProcess } from "./duckdb-process.ts";
import { proxiesForDuckdb } from "./servers.ts";

/** What S3 and Iceberg need beyond the built-in extensions, in the order in which they load. */
export const EXTENSIONS: readonly string[] = ICEBERG_EXTENSIONS;

/** Those without which one of a project's catalogs cannot be read. */
export function neededExtensions({ catalogs }: Settings): string[] {
  const forWarehouses = catalogs.some(({ warehouse }) => warehouse.includes("://")) ? ["httpfs"] : [];
  return [...new Set([...forWarehouses, ...catalogs.flatMap((catalog) => typeOf(catalog).extensions)])];
}

export type RunSql = (statement: string) => Promise<unknown>;

/** Loads an extension, downloading it on first need. A set `folder` means that this machine downloads nothing. */
export async function loadExtension(name: string, folder: string | undefined, run: RunSql): Promise<void> {
  try {
    await run(`LOAD ${quoteText(name)}`).catch(async (error: unknown) => {
      if (folder || !(error instanceof SqlError)) throw error;
      // All at once: later, httpfs would do the downloading, and trust only the object store's private CA.
      for (const each of EXTENSIONS.includes(name) ? EXTENSIONS : [name]) await run(`INSTALL ${each}`);
      await run(`LOAD ${quoteText(name)}`);
    });
  } catch (cause) {
    if (!(cause instanceof SqlError)) throw cause;
    const remedy = folder
      ? `Run "daybook extensions install" to fill DUCKDB_EXTENSION_DIR, ${folder}; with no network here, run it elsewhere and copy the folder.`
      : 'Run "daybook extensions install --dir FOLDER" on a machine with a network, copy the folder here, and name it in DUCKDB_EXTENSION_DIR.';
    const finding = messageOf(cause).split("\n")[0] ?? "";
    throw new SqlError(`cannot load DuckDB's ${name} extension: ${finding}\n${remedy}`, "Extension", {
      cause,
    });
  }
}

export interface Installation {
  names: readonly string[];
  /** By default DuckDB's own, under the user's home. */
  folder?: string;
  /** A mirror's address or a folder; by default DuckDB's download site. */
  repository?: string;
}

/** Downloads extensions, also over damaged copies, and proves that each loads. Yields each one's path. */
export async function* installExtensions(
  { names, folder, repository }: Installation,
  settings: Settings,
  signal: AbortSignal,
): AsyncGenerator<string> {
  const duckdb = new DuckdbProcess(settings.home, settings, proxiesForDuckdb(settings, repository ?? ""));
  const quoted = names.map((name) => quoteText(name));
  const run = (name: string, statement: string) =>
    duckdb.call("rows", statement, signal).catch((cause: unknown) => {
      signal.throwIfAborted();
      const finding = duckdbError(messageOf(cause), statement).message.split("\n")[0];
      const remedy = "Check the name and the network, or name a mirror with --repository.";
      throw new Error(`cannot install the extension ${name}: ${finding}\n${remedy}`, { cause });
    });

  try {
    await duckdb.call("open", {
      ...(folder && { extension_directory: folder }),
      ...(repository && {
        custom_extension_repository: repository,
        autoinstall_extension_repository: repository,
      }),
    });
    // All downloads come first: once httpfs is loaded, DuckDB turns a mirror's http:// into https://.
    for (const name of quoted) await run(name, `FORCE INSTALL ${name}`);
    for (const name of quoted) {
      const isNamed = `extension_name = ${name} OR list_contains(aliases, ${name})`;
      const [row] = await run(
        name,
        `LOAD ${name}; SELECT install_path FROM duckdb_extensions() WHERE ${isNamed}`,
      );
      yield row?.[0] ?? name;
    }
  } finally {
    await duckdb.close();
  }
}
