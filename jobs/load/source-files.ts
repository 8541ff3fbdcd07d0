// The files that a template reads by their paths: which have changed or gone, and which of the table's rows each gave.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { throwIfFatal } from "../../config/errors.ts";
import { ALL_TIME, joinRanges, type TimeRange, without } from "../calendar/time-range.ts";
import type { FileGroup } from "../job-db/load-state.ts";
import { listOfFiles } from "../sources/footers.ts";
import { escapeGlob, quoteText } from "../sql/quote.ts";
import type { Script } from "../sql/script.ts";
import { codeTokens, endOf } from "../sql/tokens.ts";
import { fileStamp } from "../support/files.ts";
import type { Orphans } from "../table-writer/write-request.ts";
import type { Load } from "./load.ts";
import { filledBy } from "./questions.ts";
import { renderSlice } from "./render-load.ts";

/** The stamp of each file, by path, for each path or pattern in the template. Least recently written first. */
export type Listing = Map<string, Map<string, string>>;

/** Each group of files costs one query. */
const MOST_QUERIES = 16;
const MOST_GONE_GROUPS = 400;
const MOST_RANGES = 16;

export async function listFiles({
  analysis,
  table,
  attempt,
}: Pick<Load, "analysis" | "table" | "attempt">): Promise<Listing> {
  const listing: Listing = new Map();
  const patterns = analysis.reads.files.filter((path) => /^(s3[an]?:|(?!\w+:|~))/.test(path));
  if (table.name.engine !== "duckdb" || patterns.length === 0) return listing;
  await table.read(async (session) => {
    for (const pattern of new Set(patterns)) {
      const stamp = "size || ':' || epoch_us(last_modified)";
      const rows = await session.rows(
        `SELECT filename, ${stamp} FROM read_blob(${quoteText(pattern)}) ORDER BY last_modified, filename`,
      );
      const stamps = rows.map(async ([path, remote]) => {
        const name = path ?? "";
        return [
          name,
          isRemote(name) ? (remote ?? "") : await fileStamp(resolve(attempt.run.settings.home, name)),
        ] as const;
      });
      listing.set(pattern, new Map(await Promise.all(stamps)));
    }
  });
  return listing;
}

const isRemote = (path: string) => path.includes("://");

/** An empty drop folder is no failure. But the query cannot run without it, so any other source has to wait too. */
export function whyIdle(listing: Listing, earlier: FileGroup[], load: Load): string | undefined {
  const pattern = emptyFolder(listing, earlier, load);
  const { script, reads } = load.analysis;
  if (!pattern || codeTokens(script.sql, script.dialect).some(({ key }) => key === "UNION")) return undefined;
  if (reads.files.length + reads.tables.length + reads.shortNames.length > 1)
    load.attempt.notes.warnings.push(`its other sources are not loaded while no file matches ${pattern}`);
  return `no file matches ${pattern}`;
}

/** A pattern that matches no file, although its folder is there. On a server, earlier files must stand for the folder. */
function emptyFolder(listing: Listing, earlier: FileGroup[], { attempt }: Load): string | undefined {
  return [...listing].find(([pattern, files]) => {
    const folder = /^[^*?[]*?(?=[^/]*[*?[])/.exec(pattern)?.[0];
    if (files.size > 0 || folder === undefined) return false;
    return isRemote(folder) ? earlier.length > 0 : existsSync(resolve(attempt.run.settings.home, folder));
  })?.[0];
}

/** `changed` are the times that the new and rewritten files bear on, or bore on. */
export async function surveyFiles(listing: Listing, earlier: FileGroup[] | undefined, load: Load) {
  const now = new Map([...listing.values()].flatMap((files) => [...files]));
  const groups: FileGroup[] = [];
  const changed: TimeRange[] = [];
  for (const { stamps, ranges } of earlier ?? []) {
    const part = (isIn: (path: string, stamp: string) => boolean) =>
      Object.entries(stamps).filter(([path, stamp]) => isIn(path, stamp));
    const [same, gone] = [part((path, stamp) => now.get(path) === stamp), part((path) => !now.has(path))];
    if (same.length > 0) groups.push({ stamps: Object.fromEntries(same), ranges });
    if (gone.length > 0) groups.push({ stamps: Object.fromEntries(gone.slice(0, 3)), ranges, isGone: true });
    if (same.length + gone.length < Object.keys(stamps).length) changed.push(...ranges);
  }

  const known = new Set(groups.flatMap(({ stamps }) => Object.keys(stamps)));
  for (const [pattern, files] of listing) {
    const fresh = [...files].filter(([path]) => !known.has(path));
    for (const some of inGroups(fresh)) {
      const paths = some.map(([path]) => path);
      const ranges = await rangesOf(pattern, paths, load);
      // The table may keep the rows of a file that was emptied, so the file keeps its claim on their times.
      const before = (earlier ?? []).filter(({ stamps }) => paths.some((path) => path in stamps));
      const claimed =
        ranges.length > 0
          ? ranges
          : joinRanges(
              before.flatMap((group) => group.ranges),
              MOST_RANGES,
            );
      groups.push({ stamps: Object.fromEntries(some), ranges: claimed });
      // Alone, a file's rows may not reach a sum's threshold.
      changed.push(...(load.analysis.filtersSums ? [ALL_TIME] : ranges));
    }
  }
  return { groups: withFewGone(groups), changed: earlier ? changed : [] };
}

/** The newest files go singly, since the times of a group are protected as soon as one of its files is gone. */
function inGroups<T>(files: T[]): T[][] {
  const singles = files.slice(-MOST_QUERIES / 2);
  const older = files.slice(0, files.length - singles.length);
  const size = Math.ceil(older.length / (MOST_QUERIES / 2));
  const count = older.length > 0 ? Math.ceil(older.length / size) : 0;
  return [
    ...Array.from({ length: count }, (_, at) => older.slice(at * size, (at + 1) * size)),
    ...singles.map((file) => [file]),
  ];
}

/** Runs the template on some of a pattern's files alone. All time if that cannot be done. */
async function rangesOf(pattern: string, paths: string[], load: Load): Promise<TimeRange[]> {
  const { options, analysis, attempt } = load;
  const start = analysis.needsStart ? options.earliest_start : ALL_TIME.start;
  if (!options.time_column || !start) return [ALL_TIME];
  const script = withFiles(await renderSlice({ ...ALL_TIME, start }, options, attempt), pattern, paths);
  if (!script) return [ALL_TIME];
  return filledBy(script, load).then(
    (ranges) => joinRanges(ranges, MOST_RANGES),
    (error: unknown) => {
      throwIfFatal(error, attempt.run.signal);
      return [ALL_TIME];
    },
  );
}

/** `undefined` unless the pattern stands in the script just once. */
function withFiles({ sql, dialect }: Script, pattern: string, paths: string[]): Script | undefined {
  const tokens = codeTokens(sql, dialect);
  const places = tokens.flatMap(({ source }, at) => (source === quoteText(pattern) ? at : []));
  const [token, before] = [tokens[places[0] ?? -1], tokens[(places[0] ?? 0) - 1]?.key];
  if (!token || places.length > 1) return undefined;
  const list = listOfFiles(paths);
  const reader = /\.parquet$/i.test(pattern)
    ? "read_parquet"
    : /\.(nd)?jsonl?(\.\w+)?$/i.test(pattern)
      ? "read_json"
      : "read_csv";
  const [only] = paths.length === 1 ? paths : [];
  const many =
    before === "(" ? list : before === "FROM" || before === "JOIN" ? `${reader}(${list})` : list.slice(1, -1);
  return {
    sql: sql.slice(0, token.start) + (only ? quoteText(escapeGlob(only)) : many) + sql.slice(endOf(token)),
    dialect,
  };
}

function withFewGone(groups: FileGroup[]): FileGroup[] {
  const oldest = groups.filter(({ isGone }) => isGone).slice(0, -MOST_GONE_GROUPS);
  const [first] = oldest;
  if (!first) return groups;
  return [
    {
      ...first,
      ranges: joinRanges(
        oldest.flatMap(({ ranges }) => ranges),
        MOST_RANGES,
      ),
    },
    ...groups.filter((group) => !oldest.includes(group)),
  ];
}

export function orphansOf(groups: FileGroup[], { analysis, options }: Load): Orphans | undefined {
  // A list that is named for its date is meant to replace the one before.
  const gone =
    options.time_column || analysis.hasFixedPaths
      ? groups.filter(({ isGone, ranges }) => isGone && ranges.length > 0)
      : [];
  if (gone.length === 0) return undefined;
  const paths = gone.flatMap(({ stamps }) => Object.keys(stamps));
  return {
    ranges: joinRanges(gone.flatMap(({ ranges }) => ranges)),
    files: [...paths.slice(-3), ...(paths.length > 3 ? ["and others"] : [])],
    changeIsLoss: analysis.aggregates || (!options.keys && analysis.hasFixedPaths),
  };
}

/** Once the user has let the rows of some times go, no missing file has a claim on them. */
export function released(groups: FileGroup[], times: TimeRange[]): FileGroup[] {
  return groups
    .map((group) => (group.isGone ? { ...group, ranges: without(group.ranges, times) } : group))
    .filter(({ isGone, ranges }) => !isGone || ranges.length > 0);
}
