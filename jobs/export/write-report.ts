import { rm } from "node:fs/promises";
import { join } from "node:path";
import { atStep, type Attempt } from "../job-kind/job-kind.ts";
import type { JobSignal } from "../job-kind/job-signal.ts";
import { type Digest, digestOf, growingFile } from "../object-store/growing-file.ts";
import { fewAtOnce } from "../support/few-at-once.ts";
import type { ExportJobOptions } from "./export-options.ts";
import { fileNameOf } from "./file-name.ts";
import { checksumOf, type MarkedFile } from "./marker.ts";
import type { Publication } from "./publish.ts";
import type { WrittenReport } from "./report-query.ts";

const HASH_CHUNK_BYTES = 2 ** 20;

export type Totals = Digest & { rows: number };

export interface Report extends Totals {
  /** Each with its place in the staging folder, where it is until the attempt ends. */
  files: (MarkedFile & { path: string })[];
}

export const stagingPathOf = ({ id, run }: Attempt) => join(run.stagingDir, id);

/**
 * Has the engine write the report, which is hashed and staged in each place: one file while it grows, and a split
 * report's once their keys are known. `undefined` when there are no rows and the job does not want an empty report.
 */
export async function writeReport(
  writeFile: (path: string) => Promise<WrittenReport>,
  options: ExportJobOptions,
  publications: Publication[],
  attempt: Attempt,
  job: JobSignal,
): Promise<Report | undefined> {
  const path = stagingPathOf(attempt);
  const nameOf = (key?: string) => fileNameOf(options, attempt.job.tableName, attempt.period, key);
  attempt.resources.defer(() => rm(path, { recursive: true, force: true }));

  const nothingToPublish = new Error("the query gave no rows");
  const publishable = atStep("EXECUTE_SQL", () => writeFile(path)).then((written) => {
    attempt.notes.warnings.push(...written.warnings);
    if (written.rows === 0 && options.on_empty !== "header") throw nothingToPublish;
    return written;
  });
  const sources = (async () => {
    const { slices = [{ path }] }: { slices?: { path: string; key?: string; rows?: number }[] } =
      options.split_by ? await publishable : {};
    return atStep("EXPORT_CSV", () =>
      slices.map((each) => ({
        ...each,
        name: nameOf(each.key),
        source: growingFile(each.path, publishable),
      })),
    );
  })();
  const hashed = sources.then((all) =>
    fewAtOnce(all, async ({ name, source, key, rows }) => {
      const digest = await atStep("EXPORT_CSV", () =>
        digestOf(source.chunks(HASH_CHUNK_BYTES, { reuse: true })),
      );
      return { key, file: name, rows: rows ?? (await publishable).rows, ...digest, path: source.path };
    }),
  );

  // The first failure stops the others, and all have ended before anything is cleaned up.
  const failures: unknown[] = [];
  const uploads = publications.map(async (publication) => publication.stage(await sources, job.signal));
  const onFailure = (error: unknown) => {
    if (failures.push(error) === 1 && error !== nothingToPublish) job.abort(error);
  };
  await Promise.all([publishable, hashed, ...uploads].map((task) => task.catch(onFailure)));

  if (failures[0] === nothingToPublish) return undefined;
  if (failures.length > 0) throw failures[0];
  const files = await hashed;
  const bytes = files.reduce((sum, file) => sum + file.bytes, 0);
  const sha256 = files[0] && !options.split_by ? files[0].sha256 : checksumOf(files);
  return { rows: (await publishable).rows, bytes, sha256, files };
}
