import { rm } from "node:fs/promises";
import { join } from "node:path";
import type { WrittenFile } from "../engine/engine.ts";
import { atStep, type Attempt } from "../job-kind/job-kind.ts";
import type { JobSignal } from "../job-kind/job-signal.ts";
import { prepareJob } from "../job-kind/prepare-job.ts";
import { type Digest, digestOf, growingFile } from "../object-store/growing-file.ts";
import { refuseRepeatedNames } from "../sql/probe.ts";
import type { Script } from "../sql/script.ts";
import type { ExportJobOptions } from "./export-options.ts";
import type { Publication } from "./publish.ts";

const HASH_CHUNK_BYTES = 2 ** 20;

export type Report = Digest & { rows: number };

/** Where the engine writes an attempt's file. It is there until the attempt ends. */
export const stagingPathOf = ({ id, run }: Attempt) => join(run.stagingDir, id);

/**
 * Has the engine write the file while it is hashed and staged in each place.
 * `undefined` when there are no rows and the job does not want an empty file.
 */
export async function writeReport(
  writeFile: (path: string) => Promise<WrittenFile>,
  options: ExportJobOptions,
  publications: Publication[],
  attempt: Attempt,
  job: JobSignal,
): Promise<Report | undefined> {
  const path = stagingPathOf(attempt);
  attempt.resources.defer(() => rm(path, { force: true }));

  const written = atStep("EXECUTE_SQL", () => writeFile(path));
  const nothingToPublish = new Error("the query gave no rows");
  const publishable = written.then(({ rows, warnings }) => {
    attempt.notes.warnings.push(...warnings);
    if (rows === 0 && options.on_empty !== "header") throw nothingToPublish;
    return rows;
  });
  const file = growingFile(path, publishable);
  const digest = atStep("EXPORT_CSV", () => digestOf(file.chunks(HASH_CHUNK_BYTES, { reuse: true })));

  // The first failure stops the others, and all have ended before anything is cleaned up.
  const failures: unknown[] = [];
  const uploads = publications.map((publication) => publication.stage(file, job.signal));
  const onFailure = (error: unknown) => {
    if (failures.push(error) === 1 && error !== nothingToPublish) job.abort(error);
  };
  await Promise.all([publishable, digest, ...uploads].map((task) => task.catch(onFailure)));

  if (failures[0] === nothingToPublish) return undefined;
  if (failures.length > 0) throw failures[0];
  return { rows: await publishable, ...(await digest) };
}

/** Binds a report's query. DuckDB would rename the second of two equal columns without a word, so they are refused. */
export async function prepareReport(
  attempt: Attempt,
  options: ExportJobOptions,
  script: Script,
  signal: AbortSignal,
) {
  const prepared = await prepareJob(attempt, options, script, signal);
  await atStep("EXECUTE_SQL", () => refuseRepeatedNames(prepared.query.columns));
  return prepared;
}
