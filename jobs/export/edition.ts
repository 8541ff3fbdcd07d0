// A date's edition goes up by one each time that its rows differ from those published before.
import { createReadStream, createWriteStream } from "node:fs";
import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import type { Published } from "../job-db/publications.ts";
import type { Attempt } from "../job-kind/job-kind.ts";
import type { ExportJobOptions } from "./export-options.ts";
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

/** Whether the attempt's staged file has an edition's rows, in any order. Once that is pruned, only equal bytes tell. */
export async function hasSameRows(
  report: Report,
  earlier: Edition,
  options: ExportJobOptions,
  attempt: Attempt,
) {
  if (report.sha256 === earlier.report?.sha256) return true;
  if (report.rows !== earlier.report?.rows) return false;
  const { run, resources } = attempt;
  const folder = `${stagingPathOf(attempt)}-earlier`;
  await mkdir(folder);
  resources.defer(() => rm(folder, { recursive: true, force: true }));

  const unpack = async (bytes: AsyncIterable<Buffer>, name: string) => {
    const steps = options.format.compression === "gzip" ? [createGunzip()] : [];
    await pipeline([bytes, ...steps, createWriteStream(join(folder, name))] as NodeJS.ReadWriteStream[]);
    return join(folder, name);
  };
  for (const copy of earlier.copies) {
    // The file may have been moved away or damaged, or be of another format.
    const old = await unpack(copy.read(), "old").catch(() => undefined);
    if (!old) continue;
    const fresh = await unpack(createReadStream(stagingPathOf(attempt)), "new");
    const session = await run.engines.duckdb.openSession(run.signal);
    return options.haveSameRows(fresh, old, session).finally(() => session.close());
  }
  return false;
}
