// How a table tells whether the rows that meet a filter have changed, mostly without reading them.
import { createHash } from "node:crypto";
import { type Condition, conditionSql, negated, PARTITION_COLUMNS } from "../sql/conditions.ts";
import type { SqlProbe } from "../sql/probe.ts";
import { quoteName } from "../sql/quote.ts";
import type { CatalogReader } from "./catalog.ts";
import { type Bounds, isTimeTransform, mayMatch, type SpecField } from "./partition-bounds.ts";

export type Verdict = "same" | "changed" | "unsure";

/** What is kept of a period's rows, to compare with later. It is stored as JSON, so fields may only be added. */
export interface PeriodVersion {
  /** Of the whole table, such as a snapshot id. While it is equal, nothing has changed. */
  state?: string;
  files?: FilesVersion;
  rows?: { columns: string[]; digest: string };
  /** The last commit of a load, and whether it was certain to have ended. */
  load?: { id: number; isSettled: boolean };
}

export interface TableHistory {
  /** The columns' names, folded. */
  columns: string[];
  /** Whether it is partitioned or loaded by time, as a table of facts is and a dimension is not. */
  isByTime: boolean;
  versionOf(filter: Condition, duckdb: CatalogReader): Promise<PeriodVersion>;
  /** `version` is the one to compare with next time. */
  compare(
    before: PeriodVersion,
    filter: Condition,
    duckdb: CatalogReader,
  ): Promise<{ verdict: Verdict; version: PeriodVersion }>;
}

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
  const ids = files.map(({ id }) => id).sort();
  return {
    digest: createHash("sha256").update(JSON.stringify(ids)).digest("base64"),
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

/** Reads the rows of a query that meet a filter. Their order does not count. */
export async function digestRows(query: string, columns: string[], filter: Condition, duckdb: SqlProbe) {
  // Hashed twice, since two sums of once-hashed rows can agree when values have only changed places.
  const hash = `hash(hash(${columns.map((name) => quoteName(name)).join()}))`;
  const [row] = await duckdb.rows(
    `SELECT count(*), sum(${hash}) FROM (${query}) WHERE ${conditionSql(filter)}`,
  );
  return String(row);
}

export const isFieldOfTime = (field: SpecField) =>
  isTimeTransform(field) || field.type === "date" || PARTITION_COLUMNS.includes(field.column ?? "");
