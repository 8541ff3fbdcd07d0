import { ALL_TIME, joinRanges, type TimeRange } from "../../calendar/time-range.ts";
import { columnsIn, type Condition } from "../../sql/conditions.ts";
import { SqlError } from "../../sql/probe.ts";
import { foldName } from "../../sql/quote.ts";
import { SharedCache } from "../../support/shared-cache.ts";
import type { CatalogReader } from "../catalog-reader.ts";
import {
  type ChangeQuestion,
  compareFiles,
  type DataFile,
  digestRows,
  filesVersion,
  liesWithin,
  type Mark,
  mayHold,
  type PeriodVersion,
  type TableHistory,
  type Verdict,
} from "../history.ts";
import { timeSpanOf } from "../time-span.ts";
import type { Manifest, Manifests } from "./manifests.ts";
import type { SnapshotFiles } from "./snapshot-files.ts";

export interface Snapshot {
  "snapshot-id": string;
  "parent-snapshot-id"?: string | null;
  "manifest-list"?: string;
  summary?: { operation?: string };
}

export interface IcebergTable {
  /** Absent for a table that has never had rows. */
  current?: Snapshot;
  /** Those that have not expired. */
  snapshots: Snapshot[];
  manifests: Manifests;
  files?: SnapshotFiles;
  /** A query on a snapshot's rows; by default, the current one's. */
  scan(snapshotId?: string): string;
}

/** Beyond this, reading each commit's manifests costs more than reading a period's rows. */
const MOST_COMMITS_READ = 200;

/** A `replace` commit, such as a compaction, changes files but no row. */
const changesRows = ({ summary }: Snapshot) => summary?.operation !== "replace";

/** Asks the cheapest witness first: the period's files, then the commits since, and only then its rows. */
export class IcebergHistory implements TableHistory {
  readonly columns: string[];
  readonly isByTime: boolean;
  readonly isPartitioned: boolean;
  private readonly layout: string[];
  private readonly written = new SharedCache<Manifest[]>();

  constructor(private readonly table: IcebergTable) {
    this.columns = table.manifests.columns.map(({ name }) => foldName(name));
    this.layout = table.manifests.columns.map(({ id, name }) => `${id} ${name}`);
    this.isPartitioned = this.isByTime = table.files?.isByTime ?? false;
  }

  async versionOf(filter: Condition, duckdb: CatalogReader) {
    const { current, files } = this.table;
    const near = (await files?.near(filter, duckdb)) ?? [];
    return { state: current?.["snapshot-id"], files: filesVersion(near, filter), layout: this.layout };
  }

  async compare(before: PeriodVersion, filter: Condition, duckdb: CatalogReader) {
    if (before.layout?.some((column) => !this.layout.includes(column)))
      return { verdict: "unsure", version: before } as const;
    if (before.state === this.table.current?.["snapshot-id"])
      return { verdict: "same", version: before } as const;
    const version = await this.versionOf(filter, duckdb);
    let verdict = compareFiles(before.files, version.files);
    if (verdict === "unsure") verdict = await this.byCommits(before.state, filter, duckdb);
    if (verdict === "unsure") verdict = await this.byRows(before.state, filter, duckdb);
    return { verdict, version };
  }

  async changesSince(mark: Mark | undefined, { columns, known }: ChangeQuestion, duckdb: CatalogReader) {
    const now = { state: this.table.current?.["snapshot-id"] ?? "" };
    const commits = mark ? this.commitsSince(mark.state ?? "", known) : [];
    if (!commits) return { ranges: [ALL_TIME], mark: now };
    const ranges: TimeRange[][] = [];
    for (const commit of commits.filter(changesRows))
      ranges.push((await this.touchedBy(commit, columns, duckdb)).map((file) => timeSpanOf(file, columns)));
    return { ranges: joinRanges(ranges.flat()), mark: now };
  }

  /** Newest first, less the `known` ones. `undefined` if some have expired, or the table was rolled back or replaced. */
  private commitsSince(snapshotId: string, known?: ChangeQuestion["known"]): Snapshot[] | undefined {
    const byId = new Map(this.table.snapshots.map((each) => [each["snapshot-id"], each]));
    const [commits, passed] = [[] as Snapshot[], new Set<string>()];
    for (let id = this.table.current?.["snapshot-id"] ?? ""; id !== snapshotId;) {
      const commit = known?.has(id) ? undefined : byId.get(id);
      // A first commit cannot be told from one whose parents have expired.
      const parent = known?.get(id) ?? commit?.["parent-snapshot-id"];
      if (typeof parent !== "string" || passed.has(id)) return undefined;
      if (commit) commits.push(commit);
      passed.add(id);
      id = parent;
    }
    return commits;
  }

  /** The files that a commit added or removed, with the bounds of some columns. */
  private async touchedBy(commit: Snapshot, columns: string[], duckdb: CatalogReader): Promise<DataFile[]> {
    const { manifests } = this.table;
    const [id, list = ""] = [commit["snapshot-id"], commit["manifest-list"]];
    const files: DataFile[][] = [];
    for (const manifest of await this.written.get(id, duckdb.signal, () =>
      manifests.listed(list, duckdb, id),
    ))
      files.push(await manifests.entriesOf(manifest, "touched", columns, duckdb));
    return files.flat();
  }

  private async byCommits(
    since: string | undefined,
    filter: Condition,
    duckdb: CatalogReader,
  ): Promise<Verdict> {
    const commits = this.commitsSince(since ?? "");
    if (!commits || commits.length > MOST_COMMITS_READ) return "unsure";
    const writes = commits.filter(changesRows);
    let isTouched = false;
    for (const commit of writes) {
      const files = (await this.touchedBy(commit, columnsIn(filter), duckdb)).filter(mayHold(filter));
      if (commit.summary?.operation === "append" && files.some(liesWithin(filter))) return "changed";
      isTouched ||= files.length > 0;
    }
    return isTouched || writes.length === commits.length ? "unsure" : "same";
  }

  /** For files that hold two periods, and for an overwrite, which may have written the same rows again. */
  private async byRows(
    since: string | undefined,
    filter: Condition,
    duckdb: CatalogReader,
  ): Promise<Verdict> {
    const { table, columns } = this;
    if (since && !table.snapshots.some((each) => each["snapshot-id"] === since)) return "unsure";
    try {
      const earlier = since ? table.scan(since) : `${table.scan()} LIMIT 0`;
      const names = (await duckdb.columns(earlier)).map(({ name }) => foldName(name));
      const shared = columns.filter((name) => names.includes(name));
      const digest = (query: string) => digestRows(query, shared, filter, duckdb);
      return (await digest(earlier)) === (await digest(table.scan())) ? "same" : "changed";
    } catch (error) {
      // The old files may be gone, or a column of the filter renamed.
      if (error instanceof SqlError) return "unsure";
      throw error;
    }
  }
}
