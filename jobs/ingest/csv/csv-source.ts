import { readdir, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { messageOf } from "../../../config/errors.ts";
import type { Attempt } from "../../job-kind/job-kind.ts";
import { filesSource } from "../ingest-files.ts";
import type { IngestSource } from "../source.ts";
import { csvOptions, DATA_FILE } from "./csv-options.ts";
import { checkFiles, writeFiles } from "./write-files.ts";

/** Hidden files, the lock files of open spreadsheets, and notes. */
const IGNORED_FILE = /^[.~]|^readme\b|^(thumbs\.db|desktop\.ini)$/i;

export function csvSource(given: unknown): IngestSource {
  const options = csvOptions(given);
  const { columns, strategy, keys, checks, time_column: timeColumn } = options;
  return filesSource({
    fields: columns,
    request: {
      ...{ strategy, keys, checks, timeColumn },
      latestBy: options.latest_by,
      timeZone: options.time_zone,
      partitionBy: timeColumn ? [{ column: timeColumn, unit: "month" }] : [],
      timeoutSeconds: options.timeout_seconds,
    },
    list: (attempt) => listFiles(options.path, attempt),
    check: (paths, attempt) => checkFiles(paths, options, attempt),
    write: (ingest) => writeFiles(ingest, options),
  });
}

async function listFiles(path: string, { run, notes }: Attempt): Promise<string[]> {
  const place = resolve(run.settings.home, path);
  const found = await stat(place).catch((error: unknown) => {
    throw new Error(`cannot read the CSV files: ${messageOf(error)}; set options.path to a file or a folder`);
  });
  if (!found.isDirectory()) {
    if (DATA_FILE.test(path)) return [path];
    throw new Error(`${path} is not a .csv, .tsv or .txt file; save it as CSV, and correct options.path`);
  }
  const names = (await readdir(place)).filter((name) => !IGNORED_FILE.test(name)).sort();
  const others = names.filter((name) => !DATA_FILE.test(name));
  if (others.length > 0)
    notes.warnings.push(`not read in ${path}: ${others.join(", ")}; only its .csv, .tsv and .txt files are`);
  return names.filter((name) => DATA_FILE.test(name)).map((name) => join(path, name));
}
