// How a table tells whether the rows that meet a filter have changed, mostly without reading them.
import { ALL_TIME, type TimeRange, widen } from "../calendar/time-range.ts";
import { type Condition, conditionSql, negated, PARTITION_COLUMNS } from "../sql/conditions.ts";
import type { SqlProbe } from "../sql/probe.ts";
import { quoteName } from "../sql/quote.ts";
import { hashJson } from "../support/hash-json.ts";
import type { CatalogReader } from "./catalog-reader.ts";
import { type Bounds, isTimeTransform, mayMatch, type SpecField } from "./partition-bounds.ts";

export type Verdict = "same" | "changed" | "unsure";

/** What is kept of a period's rows, to compare with later. It is stored as JSON, so fields may only be added. */
export interface PeriodVersion {
  /** Of the whole table, such as a snapshot id. While it is equal, nothing has changed. */
  state?: string;
  files?: FilesVersion;
  /** Each Iceberg column as `id name`, since a name can pass to another column without a commit. */
  layout?: string[];
  rows?: { columns: string[]; digest: string };
  /** The last commit of a load, and whether it was certain to have ended. */
  load?: { id: number; isSettled: boolean };
}

export interface TableHistory {
  /** The columns' names, folded. */
  columns: string[];
  /** Whether it is partitioned or loaded by time, as a table of facts is and a dimension is not. */
  isByTime: boolean;
  isPartitioned: boolean;
  versionOf(filter: Condition, duckdb: CatalogReader): Promise<PeriodVersion>;
  /** `version` is the one to compare with next time. */
  compare(
    before: PeriodVersion,
    filter: Condition,
    duckdb: CatalogReader,
  ): Promise<{ verdict: Verdict; version: PeriodVersion }>;
  /** The times at which rows may have changed since an earlier call gave `mark`. Without a mark, none. */
  changesSince(
    mark: Mark | undefined,
    question: ChangeQuestion,
    duckdb: CatalogReader,
  ): Promise<{ ranges: TimeRange[]; mark: Mark }>;
}

/** How a whole table stood, to be stored as JSON: its state, or a digest for each span of time, or both. */
export interface Mark {
  state?: string;
  /** By `start/end`. */
  digests?: Record<string, string>;
}

export interface ChangeQuestion {
  /** The folded names of the columns that hold a row's time. With none, its partitions do. */
  columns: string[];
  /** Iceberg commits whose changes the caller knows already: the snapshot before each, by the one after. */
  known: ReadonlyMap<string, string>;
}

/** One digest for the ids of each span of time. */
export function digestsBySpan(items: { span: TimeRange; id: string }[]): Record<string, string> {
  const ids = new Map<string, string[]>();
  for (const { span, id } of items) {
    const { start, end } = widen(span, "day", "UTC");
    const key = `${start}/${end}`;
    if (!ids.get(key)?.push(id)) ids.set(key, [id]);
  }
  return Object.fromEntries([...ids].map(([key, some]) => [key, digestOf(some).slice(0, 16)]));
}

export function spansThatDiffer(before: Mark["digests"], now: Record<string, string>): TimeRange[] {
  if (!before) return [ALL_TIME];
  return Object.keys({ ...before, ...now })
    .filter((key) => before[key] !== now[key])
    .map((key) => key.split("/"))
    .map(([start = "", end = ""]) => ({ start, end }));
}

const digestOf = (ids: string[]) => hashJson(ids.toSorted(), "base64");

/** A file, with the bounds of its values: one entry of `bounds` for each of `fields`. */
export interface DataFile {
  /** Differs whenever its rows do. */
  id: string;
  rowCount: number;
  fields: SpecField[];
  bounds: Bounds[];
  /** Whether a column in `fields` may hold NULLs, which lie outside all bounds. */
  mayHoldNulls?: boolean;
  holdsDeletes?: boolean;
}

/** The files that may hold a filter's rows, and the least and the most rows that this can be. */
export interface FilesVersion {
  digest: string;
  least: number;
  most: number;
}

export const mayHold = (filter: Condition) => (file: DataFile) => mayMatch(filter, file.fields, file.bounds);

/** Whether every row of a file certainly meets the filter. */
export function liesWithin(filter: Condition): (file: DataFile) => boolean {
  const mayFail = mayHold(negated(filter));
  return (file) => !file.mayHoldNulls && !mayFail(file);
}

export function filesVersion(all: DataFile[], filter: Condition): FilesVersion {
  const files = all.filter(mayHold(filter));
  const data = files.filter(({ holdsDeletes }) => !holdsDeletes);
  const rowsIn = (some: DataFile[]) => some.reduce((sum, { rowCount }) => sum + rowCount, 0);
  return {
    digest: digestOf(files.map(({ id }) => id)),
    least: data.length < files.length ? 0 : rowsIn(data.filter(liesWithin(filter))),
    most: rowsIn(data),
  };
}

/** Other files may hold the same rows, as after a compaction, unless their number differs. */
export function compareFiles(before: FilesVersion | undefined, now: FilesVersion): Verdict {
  if (!before) return "unsure";
  if (before.digest === now.digest) return "same";
  return before.most < now.least || now.most < before.least ? "changed" : "unsure";
}

/** SQL for a count and a checksum of rows, in which their order does not count. */
export function digestSql(columns: string[]): string {
  // Hashed twice, since two sums of once-hashed rows can agree when values have only changed places.
  return `count(*), sum(hash(hash(${columns.map((name) => quoteName(name)).join()})))`;
}

/** Reads the rows of a query that meet a filter. */
export async function digestRows(query: string, columns: string[], filter: Condition, duckdb: SqlProbe) {
  return String(
    await duckdb.rows(`SELECT ${digestSql(columns)} FROM (${query}) WHERE ${conditionSql(filter)}`),
  );
}

export const isFieldOfTime = (field: SpecField) =>
  isTimeTransform(field) || field.type === "date" || PARTITION_COLUMNS.includes(field.column ?? "");
