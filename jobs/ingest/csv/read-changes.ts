import { ALL_TIME, joinRanges, type TimeRange } from "../../calendar/time-range.ts";
import type { Bounds, IngestedFile } from "../../job-db/load-state.ts";
import type { Check } from "../../job-kind/checks/check-options.ts";
import { sameName } from "../../sql/quote.ts";
import { TimeColumn } from "../../table-writer/time-column.ts";
import type { WriteRequest } from "../../table-writer/write-request.ts";
import type { FilesIngest } from "../ingest-files.ts";
import { SQL_TYPES } from "../staged-rows.ts";
import { columnsNamed, fewBounds, mayOverlap } from "./bounds.ts";
import { sharesKeys } from "./compare-table.ts";
import type { CsvBatch } from "./csv-batch.ts";
import type { CsvOptions } from "./csv-options.ts";

type WithRows = IngestedFile & { bounds: Bounds };

/** The files with rows, as they differ from the last ingest's. */
interface Changes {
  unchanged: WithRows[];
  /** Of the new and changed files, as they are now. */
  now: Bounds[];
  /** Of the changed and removed files, as they were. */
  before: Bounds[];
}

const MOST_SLICES = 64;

/**
 * Reads the new and changed files into `batch`, and those others that may hold the same keys. Returns a request that
 * has the same effect with these rows as `ingest.request` has with all. `undefined` if all files must be read after all.
 *
 * This rests on one fact: while the job and the table are as the last ingest left them, writing that ingest's files
 * again would change nothing. So only the keys of a new, changed or removed file can come out differently.
 */
export async function readChanges(
  batch: CsvBatch,
  ingest: FilesIngest,
  options: CsvOptions,
): Promise<WriteRequest | undefined> {
  const { files, last, request, isAskedFor } = ingest;
  if (isAskedFor || !last?.isTableUnchanged || !holdsForParts(options)) return undefined;
  // A rebuild does not refuse a key that occurs twice, which an upsert of all files would.
  if (last.strategy !== request.strategy && request.strategy === "upsert" && !options.latest_by?.length)
    return undefined;

  const stamps = new Map(files.map(({ path, stamp }) => [path, stamp]));
  const same = new Set(
    last.list.filter(({ path, stamp }) => stamps.get(path) === stamp).map(({ path }) => path),
  );
  await batch.add([...stamps.keys()].filter((path) => !same.has(path)));
  const withRows = last.list.filter((file): file is WithRows => file.bounds !== undefined);
  const outdated = withRows.filter(({ path }) => !same.has(path));
  const changes: Changes = {
    unchanged: withRows.filter(({ path }) => same.has(path)),
    now: [...batch.bounds.values()],
    before: outdated.map(({ bounds }) => bounds),
  };

  if (request.strategy === "upsert") return forUpsert(changes, batch, ingest, options);
  // Files that are only added delete nothing. Without latest_by, replace-range keeps every copy of a key.
  if (outdated.length === 0 && options.latest_by?.length) return forUpsert(changes, batch, ingest, options);
  if (options.checks.some(({ type }) => type === "unique") && !options.latest_by?.length) return undefined;
  if (outdated.length === 0) return { ...request, strategy: "append" };
  // Whether a moved or emptied file's rows would be lost shows only against all files.
  if (outdated.some(({ path }) => !batch.bounds.has(path))) return undefined;
  return forTimeRanges(changes, batch, request, options);
}

async function forUpsert(
  { unchanged, now, before }: Changes,
  batch: CsvBatch,
  ingest: FilesIngest,
  options: CsvOptions,
) {
  const keys = columnsNamed(options.keys, options);
  // A row that is gone may have won a tie in latest_by, which another file's row now wins.
  const lost = options.latest_by?.length ? before : [];
  const touched = fewBounds([...now, ...lost], keys);
  const overlapping = (all: Bounds[]) =>
    unchanged
      .filter((file) => all.some((bounds) => mayOverlap(file.bounds, bounds, keys)))
      .map(({ path }) => path);

  // Random keys overlap in their bounds. But the table has every key of the unchanged files, so it can rule them out.
  const ofLost = fewBounds(lost, keys);
  const isAllNew =
    overlapping(touched).length > overlapping(ofLost).length && !(await sharesKeys(batch, ingest, options));
  const within = isAllNew ? ofLost : touched;
  await batch.add(overlapping(within), within);
  return { ...ingest.request, strategy: "upsert" } satisfies WriteRequest;
}

/** Replaces only the times that the changed files cover or covered. */
async function forTimeRanges(
  { unchanged, now, before }: Changes,
  batch: CsvBatch,
  request: WriteRequest,
  options: CsvOptions,
) {
  const [column] = columnsNamed(options.time_column ? [options.time_column] : [], options);
  // Otherwise a row can lose to a newer one at any other time.
  if (!column || (options.latest_by?.length && !columnsNamed(options.keys, options).includes(column)))
    return undefined;
  const time = new TimeColumn(
    column.name,
    [{ name: column.name, type: SQL_TYPES[column.type] }],
    options.time_zone,
  );
  const stepOf = (value: string) => time.spanOf(time.holdsDays ? value : `${value.slice(0, 13)}:00:00`);
  const rangeOf = ({ [column.name]: ends }: Bounds): TimeRange =>
    ends ? { start: stepOf(ends[0]).start, end: stepOf(ends[1]).end } : ALL_TIME;

  const slices = joinRanges([...now, ...before].map(rangeOf), MOST_SLICES);
  const overlaps = ({ start, end }: TimeRange) =>
    slices.some((slice) => start < slice.end && slice.start < end);
  await batch.add(unchanged.filter(({ bounds }) => overlaps(rangeOf(bounds))).map(({ path }) => path));
  return { ...request, slices };
}

/** Whether some keys' rows can be judged without the rest. A check that counts rows cannot, nor a key such as `run_id`. */
function holdsForParts(options: CsvOptions): boolean {
  const isLocal = (check: Check) =>
    check.type === "not_null" ||
    check.type === "range" ||
    (check.type === "unique" &&
      options.keys.every((key) => check.columns.some((name) => sameName(name, key))));
  const placing = [options.keys, options.time_column ?? []].flat();
  return options.checks.every(isLocal) && placing.every((name) => columnsNamed([name], options).length > 0);
}
