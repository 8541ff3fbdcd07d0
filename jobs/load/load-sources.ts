import { resolve } from "node:path";
import { isAllTime } from "../calendar/time-range.ts";
import type { Session } from "../engine/engine.ts";
import type { EngineName } from "../engine/engines.ts";
import { fillsLake, hasName } from "../job-db/jobs.ts";
import { type Change, changesAfter } from "../job-db/table-changes.ts";
import type { Attempt, RunContext } from "../job-kind/job-kind.ts";
import { readsOfJob } from "../job-kind/open-session.ts";
import { typeOf } from "../sources/catalog-types.ts";
import { quotePath, quoteText } from "../sql/quote.ts";
import type { Reads, TableRead } from "../sql/reads.ts";
import { fileStamp } from "../support/files.ts";
import { lakeName, lakeNameOf } from "../table-writer/lake-name.ts";
import { versionOf } from "../table-writer/read-table.ts";
import { fingerprintOf, type Version } from "./fingerprint.ts";
import type { Load } from "./load.ts";
import type { Listing } from "./source-files.ts";

/** The table's own version counts too: one that someone has dropped or emptied has to be loaded again. */
export function readSignal(listing: Listing, { table, analysis, options, attempt: { job, run } }: Load) {
  return table.read(async (session) => {
    const versions = await sourceVersions(analysis.reads, listing, table.name.engine, session, run);
    const definition = [analysis.script.sql, JSON.stringify(job.options), options.strategy];
    const inputs = fingerprintOf([...definition, ...analysis.reads.views, ...versions]);
    const signal = inputs && fingerprintOf([inputs, await versionOf(table.name, session, run.database)]);
    return { inputs, signal };
  });
}

export async function signalAfter(inputs: string | undefined, { table, attempt: { run } }: Load) {
  if (!inputs) return undefined;
  return fingerprintOf([inputs, await table.read((session) => versionOf(table.name, session, run.database))]);
}

/** A version of each source. One that is `undefined` may have changed at any time. */
async function sourceVersions(
  reads: Reads,
  listing: Listing,
  engine: EngineName,
  session: Session,
  run: RunContext,
) {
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
  for (const glob of reads.files)
    versions.push(
      isLocal(glob) ? versionOfFiles(listing.get(glob) ?? new Map<string, string>(), run) : undefined,
    );
  return versions;
}

/** A server's modification times are too coarse to rule out a change, so only local files have a version. */
const isLocal = (glob: string) => !/^(\w+:|~)/.test(glob);

async function filesVersion(glob: string, session: Session, run: RunContext): Promise<Version> {
  if (!isLocal(glob)) return undefined;
  const paths = (await session.rows(`SELECT file FROM glob(${quoteText(glob)})`)).map(([file]) => file ?? "");
  const stamped = paths.map(
    async (path) => [path, await fileStamp(resolve(run.settings.home, path))] as const,
  );
  return versionOfFiles(new Map(await Promise.all(stamped)), run);
}

function versionOfFiles(stamps: Map<string, string>, { settings }: RunContext): Version {
  const paths = [...stamps.keys()].sort();
  const parts = [
    ...paths.map((path) => resolve(settings.home, path)),
    ...paths.map((path) => stamps.get(path)),
  ];
  return paths.length > 0 ? fingerprintOf(parts) : undefined;
}

export interface Upstream {
  /** What other jobs have done to the sources since they were last loaded. */
  changes: Change[];
  /** The tables among them that have changed at some times only. */
  timed: string[];
  /** To record once those are loaded. */
  seen: Record<string, number>;
}

/** Call before reading the sources, so that no change is marked as seen whose rows were not. */
export async function upstreamOf(own: string, reads: Reads, seen: Upstream["seen"], attempt: Attempt) {
  const tables = [...reads.tables, ...(reads.isComplete ? [] : await parentTables(attempt))]
    .map(({ parts }) => parts.join(".").toLowerCase())
    .filter((id) => id !== own);
  const upstream: Upstream = {
    changes: [],
    timed: [],
    seen: Object.fromEntries(tables.map((id) => [id, seen[id] ?? 0])),
  };
  for (const { id, table, change, isSettled } of await changesAfter(attempt.run.database, upstream.seen)) {
    upstream.changes.push(change);
    if (!change.ranges.some(isAllTime)) upstream.timed.push(table);
    // Its commit may yet come, so it has to be loaded again.
    if (isSettled) upstream.seen[table] = id;
  }
  return upstream;
}

/** Where the template does not show all that it reads, `depends_on` may. */
async function parentTables({ job, run }: Attempt): Promise<TableRead[]> {
  const parents = run.jobs
    .filter(
      (other) => other.isActive && fillsLake(other) && job.dependsOn.some((name) => hasName(other, name)),
    )
    .map((parent) => quotePath(lakeNameOf(parent, run.settings).id.split(".")));
  if (parents.length === 0) return [];
  return (await readsOfJob({ sql: `FROM ${parents.join(", ")}`, dialect: "duckdb" }, run)).tables;
}
