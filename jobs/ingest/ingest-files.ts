import { resolve } from "node:path";
import { ALL_TIME } from "../calendar/time-range.ts";
import {
  type IngestedFile,
  type IngestedFiles,
  readLoadState,
  writeLoadState,
} from "../job-db/load-state.ts";
import { type Attempt, noNewData, type Outcome } from "../job-kind/job-kind.ts";
import { loadFlagsOf } from "../job-kind/load-flags.ts";
import { fileStamp } from "../support/files.ts";
import { hashJson } from "../support/hash-json.ts";
import { LakeTable } from "../table-writer/lake-table.ts";
import { versionOf } from "../table-writer/read-table.ts";
import type { WriteRequest, Written } from "../table-writer/write-request.ts";
import {
  chooseStrategy,
  type IngestColumn,
  type IngestSource,
  LINEAGE,
  LINEAGE_NAMES,
  outcomeOf,
} from "./source.ts";
import { withoutRows } from "./staged-rows.ts";

/** Local files that together hold a table's rows. Their paths may be relative to `DAYBOOK_HOME`. */
interface Files {
  fields: IngestColumn[];
  request: WriteRequest;
  list(attempt: Attempt): Promise<string[]>;
  check(paths: string[], attempt: Attempt): Promise<unknown>;
  /** Leaves the table as if every file had been read and written. */
  write(ingest: FilesIngest): Promise<FilesWritten>;
}

export interface FilesIngest {
  attempt: Attempt;
  table: LakeTable;
  fields: IngestColumn[];
  request: WriteRequest;
  files: Pick<IngestedFile, "path" | "stamp">[];
  /** The last complete ingest, if the job had the same options then. */
  last?: IngestedFiles & { isTableUnchanged: boolean };
  /** True when a flag such as `--force` asks for all files to be read. */
  isAskedFor: boolean;
}

export interface FilesWritten {
  /** Absent if no file had to be read. */
  written?: Written;
  filesRead: number;
  /** What the next ingest gets as `last`. */
  list?: IngestedFile[];
}

export function filesSource(given: Files): IngestSource {
  const fields = [...given.fields, ...LINEAGE];
  const source = { ...given, fields, request: { ...given.request, stamps: LINEAGE_NAMES } };
  return {
    fields,
    request: source.request,
    check: async (attempt) => source.check(await source.list(attempt), attempt),
    ingest: (attempt) => ingestFiles(source, attempt),
  };
}

async function ingestFiles(source: Files, attempt: Attempt): Promise<Outcome> {
  const { job, run } = attempt;
  const flags = loadFlagsOf(attempt);
  const { start = ALL_TIME.start, end = ALL_TIME.end, only, force } = flags;
  const strategy = chooseStrategy(source.request.strategy, flags, false);
  const table = await LakeTable.open(attempt);
  const paths = await source.list(attempt);
  const mayEmptyTable = strategy === "rebuild" || (strategy === "replace-range" && force);
  if (paths.length === 0 && !mayEmptyTable) return ingestNoFiles(source, table, attempt);

  // Fingerprint the files before reading them, so that an edit during the run counts as a change next time.
  const stamps = await Promise.all(paths.map((path) => fileStamp(resolve(run.settings.home, path))));
  const tableVersion = () => table.read((session) => versionOf(table.name, session, run.database));
  // The table's version is part of the signal, so that a dropped or emptied table is filled again.
  const signalOf = (version?: string) => version && hashJson([[job.options, paths, stamps], version]);
  const isPartial = (flags.start ?? flags.end ?? only) !== undefined;
  const isAskedFor = isPartial || Boolean(force) || flags.mode === "full" || flags.strategy !== undefined;
  const known = await readLoadState(run.database, table.name.id);
  const before = known.signal && (await tableVersion());
  if (!isAskedFor && before && known.signal === signalOf(before))
    return noNewData("INGEST", "neither its files nor the job have changed since the last ingest");

  const options = hashJson(job.options);
  const isTableUnchanged = Boolean(before) && known.files?.version === before;
  const { written, filesRead, list } = await source.write({
    ...{ attempt, table, isAskedFor },
    fields: source.fields,
    request: { ...source.request, strategy, force, slices: [{ start, end, only }] },
    files: paths.map((path, at) => ({ path, stamp: stamps[at] ?? "" })),
    last: known.files?.job === options ? { ...known.files, isTableUnchanged } : undefined,
  });
  // An upsert in place of the job's replace-range leaves rows that the next run has yet to delete.
  if (!isPartial && (strategy !== "upsert" || source.request.strategy === "upsert")) {
    const version = await tableVersion();
    const files = list && { job: options, strategy, version, list };
    await writeLoadState(run.database, table.name.id, { signal: signalOf(version), files });
  }
  if (!written) return noNewData("INGEST", "files have been removed, but none is new or changed");
  Object.assign(attempt.notes.details, { strategy, files: paths.length, files_read: filesRead });
  const counted = filesRead < paths.length ? `${filesRead} of ${paths.length}` : paths.length;
  return outcomeOf(written, [strategy, `${counted} file(s)`], table, attempt);
}

/** An empty folder deletes nothing and fails no check. The table still gets its columns, which later jobs need. */
async function ingestNoFiles(
  { fields, request }: Files,
  table: LakeTable,
  attempt: Attempt,
): Promise<Outcome> {
  const script = withoutRows(fields, table.name.engine);
  const written = await table.write(script, { ...request, strategy: "append", checks: [] });
  if (!written.changed) return noNewData("INGEST", "its folder has no files to read");
  Object.assign(attempt.notes.details, { strategy: request.strategy, files: 0, files_read: 0 });
  return outcomeOf(written, [request.strategy, "0 file(s)"], table, attempt);
}
