// A date's edition goes up by one each time that its rows differ from those published before.
import { createReadStream, createWriteStream } from "node:fs";
import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import type { Published } from "../job-db/publications.ts";
import type { Attempt } from "../job-kind/job-kind.ts";
import { digestOf } from "../object-store/growing-file.ts";
import type { ExportJobOptions } from "./export-options.ts";
import { filesOf, type MarkedFile } from "./marker.ts";
import type { Publication } from "./publish.ts";
import { type Report, stagingPathOf } from "./write-report.ts";

export interface Edition extends Pick<Published, "edition" | "report"> {
  /** The places that still have its file, the mirror first. */
  copies: Publication[];
}

/** The latest edition that a marker or the job database knows of; number 0 if there has been none. */
export function earlierEdition(publications: Publication[], record: Published | undefined): Edition {
  const marked = publications.flatMap(({ standing }) => {
    if (!standing) return [];
    const { edition = 1, rows, bytes, sha256 } = standing;
    return { edition, report: { rows, bytes, sha256 } };
  });
  const known = [...marked, record ?? { edition: 0, report: null }];
  const { edition, report } = known.reduce((latest, each) => (each.edition > latest.edition ? each : latest));
  const copies = publications.filter(({ standing }) => standing && standing.sha256 === report?.sha256);
  return { edition, report, copies: copies.reverse() };
}

/** Whether the attempt's staged files have an edition's rows, in any order. Once that is pruned, only equal bytes tell. */
export async function hasSameRows(
  report: Report,
  earlier: Edition,
  options: ExportJobOptions,
  attempt: Attempt,
) {
  if (report.sha256 === earlier.report?.sha256) return true;
  const standing = earlier.copies[0]?.standing;
  if (!standing || report.rows !== standing.rows) return false;
  const oldFiles = filesOf(standing);
  const shapeOf = (files: MarkedFile[]) => JSON.stringify(files.map(({ key, rows }) => [key, rows]));
  if (shapeOf(oldFiles) !== shapeOf(report.files)) return false;
  if (!oldFiles.every(({ file }) => file.endsWith(`.${options.extension}`))) return false;

  const { run, resources } = attempt;
  const folder = `${stagingPathOf(attempt)}-earlier`;
  await mkdir(folder);
  resources.defer(() => rm(folder, { recursive: true, force: true }));
  const unpack = async (packed: string, name: string) => {
    if (options.format.compression !== "gzip") return packed;
    await pipeline(createReadStream(packed), createGunzip(), createWriteStream(join(folder, name)));
    return join(folder, name);
  };
  const session = await run.engines.duckdb.openSession(run.signal);
  try {
    for (const [at, fresh] of report.files.entries()) {
      const old = oldFiles[at];
      if (old?.sha256 === fresh.sha256) continue;
      const copy = old && (await fetchIntact(old, earlier.copies, join(folder, "copy")));
      if (!copy) return false;
      // The comparison leaves its own files beside the first one.
      const [a, b] = [await unpack(copy, "old"), await unpack(fresh.path, "new")];
      if (!(await options.haveSameRows(a, b, session))) return false;
    }
    return true;
  } finally {
    await session.close();
  }
}

/** Copies a published file to `path`. In one place it may have been moved away, damaged or saved again by a reader. */
async function fetchIntact({ file, sha256 }: MarkedFile, places: Publication[], path: string) {
  for (const place of places) {
    const digest = await pipeline(place.read(file), createWriteStream(path)).then(
      () => digestOf(createReadStream(path)),
      () => undefined,
    );
    if (digest?.sha256 === sha256) return path;
  }
  return undefined;
}
