import type { Dialect } from "../../config/compat.ts";
import { ALL_TIME, joinRanges, type TimeRange } from "../calendar/time-range.ts";
import type { BoundQuery, Session } from "../engine/engine.ts";
import { RESULT } from "../job-kind/checks/offending-rows.ts";
import { atStep } from "../job-kind/job-kind.ts";
import { type Column, refuseRepeatedNames } from "../sql/probe.ts";
import { quoteName, sameName } from "../sql/quote.ts";
import { comparable, findColumn, refuseInterval, staysAs } from "./columns.ts";
import type { PartitionField } from "./partitions.ts";
import { inSlices, type Slice } from "./slices.ts";
import type { Target } from "./target.ts";
import { TimeColumn } from "./time-column.ts";
import type { WriteRequest } from "./write-request.ts";

/** A `WriteRequest` with its column names resolved against the query's columns. */
export interface Shape {
  dialect: Dialect;
  /** The query's columns, with the types in which the table stores them. */
  columns: Column[];
  /** The columns compared to detect a change: all except `WriteRequest.stamps`. */
  content: Column[];
  keys: Column[];
  latestBy: Column[];
  partitionBy: PartitionField[];
  slices: Slice[];
  time?: TimeColumn;
}

/** The rows to write, available in the session as `result`. */
export interface Batch extends Shape {
  session: Session;
  rows: number;
  leftOut: number;
  /** The time ranges that have rows, in whole hours or days. */
  ranges: TimeRange[];
  withoutTime: number;
  /** True if the rows are known to need no sorting by time. */
  isInOrder: boolean;
  /** True if each key is known to occur once. */
  hasDistinctKeys: boolean;
}

const READ = "daybook_read";
const LARGE_ROWS = 100_000;

/** `held` are the columns of the table, if they are to stay. */
export function shapeOf(
  given: Column[],
  request: WriteRequest,
  target: Target,
  dialect: Dialect,
  held: Column[] = [],
): Shape {
  const { timeColumn, partitionBy = [], slices = [ALL_TIME], stamps = [] } = request;
  refuseRepeatedNames(given);
  const columns = given.map((column) => {
    refuseInterval(column);
    const stored = held.find((each) => sameName(each.name, column.name))?.type;
    const own = { ...column, type: target.storedType(column.type, column.sparkType) };
    return stored && staysAs(stored, own) ? { ...own, type: stored } : own;
  });
  const find = (namedBy: string, names: string[] = []) =>
    names.map((name) => findColumn(name, columns, namedBy));
  const [keys, latestBy] = [find("keys", request.keys), find("latest_by", request.latestBy)];
  const placing = [
    ...find(
      "partition_by",
      partitionBy.map(({ column }) => column),
    ),
    ...find(
      "the key filter",
      slices.flatMap(({ only }: Slice) => Object.keys(only ?? {})),
    ),
    ...find("time_column", timeColumn ? [timeColumn] : []),
  ];
  const isStamp = (column: Column) =>
    stamps.some((name) => sameName(name, column.name)) && ![...keys, ...placing].includes(column);
  const time = timeColumn ? new TimeColumn(timeColumn, columns, request.timeZone) : undefined;
  const content = columns.filter((column) => !isStamp(column));
  return { dialect, columns, content, keys, latestBy, partitionBy, slices, time };
}

/** A CSV file with only a header gives text in every column. Without rows, such a query takes the table's types. */
export async function typesOf(
  { sql, columns }: BoundQuery,
  held: Column[],
  session: Session,
): Promise<Column[]> {
  const typed = columns.map((column) =>
    column.type === "VARCHAR"
      ? { ...column, type: held.find(({ name }) => sameName(name, column.name))?.type ?? column.type }
      : column,
  );
  if (typed.every(({ type }, at) => type === columns[at]?.type)) return columns;
  return (await session.rows(`SELECT 1 FROM (${sql}\n) s LIMIT 1`)).length > 0 ? columns : typed;
}

/** Runs the query once into a temporary table, so that checks, diff and commit see the same rows. Staged rows need none. */
export async function readBatch(
  query: BoundQuery,
  shape: Shape,
  session: Session,
  isStaged = false,
): Promise<Batch> {
  const { dialect, columns, slices, time, latestBy } = shape;
  await atStep("EXECUTE_SQL", () => (isStaged ? query.defineView(READ) : query.keepAs(READ)));
  // The template may have changed the session's time zone, which would move timestamps to other days.
  await session.rows(dialect === "spark" ? "SET TIME ZONE 'UTC'" : "SET TimeZone = 'UTC'");

  const values = columns.map(({ name, type }, index) => {
    const column = quoteName(name, dialect);
    return type === query.columns[index]?.type ? column : `CAST(${column} AS ${type}) AS ${column}`;
  });
  // A row with a NULL time is in no slice. Keep it, so that `refuseUnsafeRows` reports it.
  const isWanted =
    inSlices(slices, time, "s", dialect) + (time ? ` OR ${time.sql("s", dialect)} IS NULL` : "");
  const select = `SELECT ${values.join(", ")} FROM`;
  const hasDistinctKeys = isStaged && shape.keys.length > 0 && (await hashesDiffer(shape, session));
  if (latestBy.length === 0 || hasDistinctKeys || (!isStaged && !(await repeatsKeys(shape, session)))) {
    await session.rows(`CREATE OR REPLACE TEMPORARY VIEW ${RESULT} AS ${select} ${READ} s WHERE ${isWanted}`);
  } else {
    const sql = `${select} (${ranked(shape)}) s WHERE daybook_rank = 1 AND (${isWanted})`;
    await (await session.prepare({ sql, dialect })).keepAs(RESULT);
  }

  const [[leftOut] = []] = await session.rows(
    `SELECT count(*) FROM ${READ} s WHERE (${isWanted}) IS NOT TRUE`,
  );
  const counts = await countByTime(RESULT, shape, session);
  const isInOrder = await comesInOrder(counts.rows, shape, session);
  return { ...shape, session, leftOut: Number(leftOut), isInOrder, hasDistinctKeys, ...counts };
}

/** Ranking costs several times as much as this test, and most batches have each key once. */
async function repeatsKeys({ keys, dialect }: Shape, session: Session): Promise<boolean> {
  const list = keys.map((key) => comparable(key, "s", dialect)).join(", ");
  const sql = `SELECT 1 FROM ${READ} s GROUP BY ${list} HAVING count(*) > 1 LIMIT 1`;
  return (await session.rows(sql)).length > 0;
}

/** Twice as quick as grouping the keys. Only for staged rows, since a hash ignores a key's collation and they have none. */
async function hashesDiffer({ keys }: Shape, session: Session): Promise<boolean> {
  const hashes = `SELECT hash(${keys.map((key) => comparable(key, "s", "duckdb")).join(", ")}) AS h FROM ${READ} s`;
  return (
    (await session.rows(`SELECT 1 FROM (${hashes}) QUALIFY h = lag(h) OVER (ORDER BY h) LIMIT 1`)).length ===
    0
  );
}

/** Whether a large batch comes in time order, as most files of readings do. Looking is much quicker than sorting. */
async function comesInOrder(rows: number, { time, dialect }: Shape, session: Session): Promise<boolean> {
  if (!time || dialect === "spark" || rows < LARGE_ROWS) return false;
  const column = time.sql("s", dialect);
  const stepsBack = await session.rows(
    `SELECT 1 FROM ${RESULT} s QUALIFY ${column} < lag(${column}) OVER () LIMIT 1`,
  );
  return stepsBack.length === 0;
}

/** Ranks each key's rows by `latest_by`. The other columns break ties, so the result is deterministic. */
export function ranked(
  { dialect, content, keys, latestBy }: Pick<Shape, "dialect" | "content" | "keys" | "latestBy">,
  from = READ,
): string {
  const list = (columns: Column[], order = "") =>
    columns.map((column) => comparable(column, "s", dialect) + order).join(", ");
  const order = list([...latestBy, ...content], " DESC NULLS LAST");
  return `SELECT *, row_number() OVER (PARTITION BY ${list(keys)} ORDER BY ${order}) AS daybook_rank FROM ${from} s`;
}

/** Counts the rows of `from`, and finds the hours or days that they cover. */
export async function countByTime(
  from: string,
  { time, dialect }: Pick<Shape, "time" | "dialect">,
  session: Session,
) {
  const counts = await session.rows(
    time
      ? `SELECT count(*), CAST(step AS STRING) FROM (SELECT ${time.step("s", dialect)} AS step FROM ${from} s) s GROUP BY step`
      : `SELECT count(*), '' FROM ${from} s`,
  );
  const total = (rows: typeof counts) => rows.reduce((sum, [count]) => sum + Number(count), 0);
  const spans = counts.flatMap(([, step]) =>
    typeof step === "string" ? (time?.spanOf(step) ?? ALL_TIME) : [],
  );
  return {
    rows: total(counts),
    ranges: joinRanges(spans),
    withoutTime: total(counts.filter(([, step]) => step === null)),
  };
}
