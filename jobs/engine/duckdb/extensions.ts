import { messageOf } from "../../../config/errors.ts";
import { SqlError } from "../../sql/probe.ts";
import { quoteText } from "../../sql/quote.ts";

/** What S3 and Iceberg need beyond the built-in extensions, in the order in which they load. */
export const EXTENSIONS = ["httpfs", "avro", "iceberg"] as const;

export type RunSql = (statement: string) => Promise<unknown>;

/** Loads an extension, downloading it on first need. A set `folder` means that this machine downloads nothing. */
export async function loadExtension(name: string, folder: string | undefined, run: RunSql): Promise<void> {
  try {
    await run(`LOAD ${quoteText(name)}`).catch(async (error: unknown) => {
      if (folder || !(error instanceof SqlError)) throw error;
      // All at once: later, httpfs would do the downloading, and trust only the object store's private CA.
      for (const each of EXTENSIONS) await run(`INSTALL ${each}`);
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
