import { createHash } from "node:crypto";
import { resolve } from "node:path";
import { ALL_TIME } from "../calendar/time-range.ts";
import { readLoadState, writeLoadState } from "../job-db/load-state.ts";
import type { Attempt, Outcome } from "../job-kind/job-kind.ts";
import { loadFlagsOf } from "../job-kind/load-flags.ts";
import { fileStamp } from "../support/files.ts";
import { LakeTable } from "../table-writer/lake-table.ts";
import { versionOf } from "../table-writer/read-table.ts";
import type { WriteRequest } from "../table-writer/write-request.ts";
import {
  chooseStrategy,
  type IngestColumn,
  type IngestSource,
  LINEAGE,
  LINEAGE_NAMES,
  outcomeOf,
  type Row,
  withLineage,
} from "./source.ts";
import { writeRows } from "./staged-rows.ts";

/** Local files that together hold a table's rows. Their paths may be relative to `home`. */
interface Files {
  fields: IngestColumn[];
  request: WriteRequest;
  list(attempt: Attempt): Promise<string[]>;
  read(path: string, home: string): Promise<Row[]>;
}

export function filesSource(given: Files): IngestSource {
  const fields = [...given.fields, ...LINEAGE];
  const files = { ...given, fields, request: { ...given.request, stamps: LINEAGE_NAMES } };
  return {
    fields,
    request: files.request,
    async check(attempt) {
      for (const path of await files.list(attempt)) await files.read(path, attempt.run.settings.home);
    },
    ingest: (attempt) => ingestFiles(files, attempt),
  };
}

/** Reads all files if any has changed, so the winner among duplicates does not depend on arrival order. */
async function ingestFiles(files: Files, attempt: Attempt): Promise<Outcome> {
  const { job, run } = attempt;
  const flags = loadFlagsOf(attempt);
  const { start = ALL_TIME.start, end = ALL_TIME.end, only, force } = flags;
  const strategy = chooseStrategy(files.request.strategy, flags, false);
  const table = await LakeTable.open(attempt);
  const paths = await files.list(attempt);

  // Fingerprint the files before reading them, so that an edit during the run counts as a change next time.
  const stamps = await Promise.all(paths.map((path) => fileStamp(resolve(run.settings.home, path))));
  const signal = () => signalOf([job.options, paths, stamps], table, attempt);
  const isPartial = (flags.start ?? flags.end ?? only) !== undefined;
  const known = (await readLoadState(run.database, table.name.id)).signal;
  const isAskedFor = isPartial || force || flags.mode === "full" || flags.strategy;
  if (!isAskedFor && known && known === (await signal())) {
    const message = "no new data: neither its files nor the job have changed since the last ingest";
    return { status: "skipped", operation: "INGEST", code: "no_new_data", message };
  }

  async function* batches() {
    for (const path of paths) {
      run.signal.throwIfAborted();
      yield withLineage(await files.read(path, run.settings.home), path, run);
    }
  }
  const request = { ...files.request, strategy, force, slices: [{ start, end, only }] };
  const written = await writeRows(batches(), { table, fields: files.fields, request }, run);
  if (!isPartial) await writeLoadState(run.database, table.name.id, { signal: await signal() });
  Object.assign(attempt.notes.details, { strategy, files: paths.length });
  return outcomeOf(written, [strategy, `${paths.length} file(s)`], table, attempt);
}

/** Hashes the inputs and the table's version, so that a dropped or emptied table is filled again. */
async function signalOf(inputs: unknown[], table: LakeTable, { run }: Attempt): Promise<string | undefined> {
  const version = await table.read((session) => versionOf(table.name, session, run.database));
  const state = JSON.stringify([inputs, version]);
  return version && createHash("sha256").update(state).digest("hex");
}
