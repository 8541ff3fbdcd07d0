import { createHash } from "node:crypto";
import { resolve } from "node:path";
import type { Session } from "../engine/engine.ts";
import type { EngineName } from "../engine/engines.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { typeOf } from "../sources/catalog-types.ts";
import { quoteText } from "../sql/quote.ts";
import type { Reads } from "../sql/reads.ts";
import { fileStamp } from "../support/file-stamp.ts";
import { lakeName } from "../table-writer/lake-name.ts";
import { versionOf } from "../table-writer/read-table.ts";

type Version = string | undefined;

/** A version of each source. One that is `undefined` may have changed at any time. */
export async function sourceVersions(reads: Reads, engine: EngineName, session: Session, run: RunContext) {
  if (!reads.isComplete) return [undefined];
  const ofFiles = (glob: string) => (engine === "duckdb" ? filesVersion(glob, session, run) : undefined);
  const versions: Version[] = [];
  for (const { parts } of reads.tables) {
    const [catalog = "", namespace = "", table = ""] = parts;
    const name = lakeName({ catalog, namespace, table }, engine, run.settings);
    versions.push(
      name.settings && typeOf(name.settings).tables === "parquet"
        ? await ofFiles(`${name.settings.warehouse}/${namespace}/${table}/**`)
        : await versionOf(name, session, run.database),
    );
  }
  for (const glob of reads.files) versions.push(await ofFiles(glob));
  return versions;
}

/** `undefined` when any part is unknown. */
export function fingerprintOf(parts: Version[]): Version {
  return parts.includes(undefined)
    ? undefined
    : createHash("sha256").update(JSON.stringify(parts)).digest("hex");
}

/** A server's modification times are too coarse to rule out a change, so only local files have a version. */
async function filesVersion(glob: string, session: Session, { settings }: RunContext): Promise<Version> {
  if (/^(\w+:|~)/.test(glob)) return undefined;
  const listed = await session.rows(`SELECT file FROM glob(${quoteText(glob)}) ORDER BY file`);
  const paths = listed.map(([file]) => resolve(settings.home, file ?? ""));
  const stamps = await Promise.all(paths.map(fileStamp));
  return paths.length > 0 ? fingerprintOf([...paths, ...stamps]) : undefined;
}
