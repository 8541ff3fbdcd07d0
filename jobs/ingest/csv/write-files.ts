import type { Attempt } from "../../job-kind/job-kind.ts";
import { versionOf } from "../../table-writer/read-table.ts";
import type { FilesIngest, FilesWritten } from "../ingest-files.ts";
import { refuseLostRows } from "./compare-table.ts";
import { CsvBatch } from "./csv-batch.ts";
import type { CsvOptions } from "./csv-options.ts";
import { readChanges } from "./read-changes.ts";

export async function checkFiles(paths: string[], options: CsvOptions, attempt: Attempt): Promise<void> {
  await (await CsvBatch.open(options, attempt)).add(paths);
}

/** Reads the files that must be read, and writes their rows in one commit. If one is refused, nothing is written. */
export async function writeFiles(ingest: FilesIngest, options: CsvOptions): Promise<FilesWritten> {
  const { attempt, table, files, last } = ingest;
  const batch = await CsvBatch.open(options, attempt);
  const narrowed = await readChanges(batch, ingest, options);
  if (narrowed && last) {
    // Another program may have changed the table while the files were read. Later runs could not tell.
    const version = await table.read((session) => versionOf(table.name, session, attempt.run.database));
    if (version !== last.version)
      return writeFiles({ ...ingest, last: { ...last, isTableUnchanged: false } }, options);
  }
  if (!narrowed) {
    await batch.add(files.map(({ path }) => path));
    await refuseLostRows(batch, ingest, options);
  }

  const known = new Map(last?.list.map(({ path, bounds }) => [path, bounds]));
  const list = files.map((file) => ({
    ...file,
    bounds: (batch.paths.has(file.path) ? batch.bounds : known).get(file.path),
  }));
  const filesRead = batch.paths.size;
  if (narrowed && filesRead === 0) return { filesRead, list };
  const written = await batch.withScript(table.name.engine, (script) =>
    table.write(script, { ...(narrowed ?? ingest.request), isStaged: table.name.engine === "duckdb" }),
  );
  return { written, filesRead, list };
}
