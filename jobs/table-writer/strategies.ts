import { joinRanges } from "../calendar/time-range.ts";
import { RESULT } from "../job-kind/checks/offending-rows.ts";
import type { Column } from "../sql/probe.ts";
import { quoteName, sameName } from "../sql/quote.ts";
import type { Batch } from "./batch.ts";
import { comparable, nameList, nullSafeEquals } from "./columns.ts";
import { SIGN } from "./differences.ts";
import { partitionValues } from "./partitions.ts";
import { inSlices, type Slice } from "./slices.ts";
import type { Commit, Removal, Rows } from "./target.ts";
import type { WriteRequest } from "./write-request.ts";

/** The target table before the commit. */
export interface Existing {
  /** A subquery on the table with the batch's columns. Those in `added` are NULL. */
  from: string;
  added: Column[];
}

export interface CommitPlan {
  /** A subquery for the rows to insert or delete, and the old and new versions of those to update, each with its `SIGN`. */
  differences: string;
  /** Builds the commit. `changed` must cover every row of `differences`. */
  commit(changed: Slice[]): Commit;
  warning?: string;
}

const CHOSEN = "daybook_chosen";

export function planCommit(
  strategy: Exclude<WriteRequest["strategy"], "rebuild">,
  varying: string[],
  batch: Batch,
  table: Existing,
): CommitPlan | Promise<CommitPlan> {
  switch (strategy) {
    case "merge":
    case "overwrite":
      return replaceByKeys(touchedPartitions(batch), varying, batch, table);
    case "replace-range":
      return batch.latestBy.length > 0
        ? replaceByKeys(wholeSlices(batch), varying, batch, table)
        : replace(wholeSlices(batch), batch, table);
    case "append":
      return append(RESULT, batch, table);
    case "append-new":
      return appendNew(varying, batch, table);
    case "upsert":
      return upsert(batch, table);
  }
}

export function rowsOf(from: string, { columns, time, isInOrder }: Batch): Rows {
  return { from, columns, sortBy: isInOrder && from === RESULT ? undefined : time?.name };
}

function wholeSlices({ slices, time, dialect, columns }: Batch): Removal {
  const where = inSlices(slices, time, "t", dialect);
  const names = [time?.name ?? [], ...slices.map(({ only }) => Object.keys(only ?? {}))].flat();
  return { where, bounds: where, columns: named(names, columns) };
}

/** Removes the partitions that have new rows, but only within the slices: the query covers no more. */
function touchedPartitions(batch: Batch): Removal {
  const { partitionBy, time, dialect, columns } = batch;
  const slices = wholeSlices(batch);
  const ofNew = partitionValues(partitionBy, time, "s", dialect).map((value, at) => `${value} AS p${at}`);
  const same = partitionValues(partitionBy, time, "t", dialect).map(
    (value, at) => `(touched.p${at} IS NOT DISTINCT FROM ${value})`,
  );
  const touched = `(SELECT DISTINCT ${ofNew.join(", ") || "1 AS p"} FROM ${RESULT} s) touched`;
  const names = [...slices.columns.map(({ name }) => name), ...partitionBy.map(({ column }) => column)];
  return {
    where: `${slices.where} AND EXISTS (SELECT 1 FROM ${touched} WHERE ${same.join(" AND ") || "TRUE"})`,
    bounds: slices.bounds,
    columns: named(names, columns),
  };
}

/** Replaces a part of the table. A key that has moved into it leaves the place where it was. */
async function replaceByKeys(
  touched: Removal,
  varying: string[],
  batch: Batch,
  table: Existing,
): Promise<CommitPlan> {
  const { keys, latestBy, time, partitionBy, columns, dialect, session } = batch;
  const placing = named([time?.name ?? [], partitionBy.map(({ column }) => column)].flat(), columns);
  // A table of daily snapshots has each key once a day.
  const isSnapshot = named(varying, placing).length > 0;
  if (keys.length === 0 || isSnapshot || placing.every((column) => keys.includes(column)))
    return replace(touched, batch, table);

  const { on, isIn } = await sameKeys(batch);
  const isGiven = isIn(RESULT);
  const repeats = (from: string, where: string) =>
    `SELECT count(*) AS n FROM ${from} t WHERE ${where} GROUP BY ${keys.map((key) => comparable(key, "t", dialect)).join(", ")}`;
  const most = async (from: string, where: string) =>
    Number((await session.rows(`SELECT max(n) FROM (${repeats(from, where)}) counted`))[0]?.[0]);
  const hasMoved = (await most(table.from, `${isGiven} AND (${touched.where}) IS NOT TRUE`)) > 0;
  const isLoose =
    latestBy.length === 0 &&
    ((await most(RESULT, "TRUE")) > 1 || (hasMoved && (await most(table.from, isGiven)) > 1));
  if (isLoose) {
    const warning =
      `the keys (${nameList(keys, dialect)}) occur more than once, so a row that has moved cannot be told from a new one; ` +
      "add the columns that identify a row to options.keys, or set options.latest_by";
    return { ...replace(touched, batch, table), warning };
  }
  if (!hasMoved) return replace(touched, batch, table);

  const isNewerElsewhere = `EXISTS (SELECT 1 FROM (SELECT * FROM ${table.from} t WHERE (${touched.where}) IS NOT TRUE) t WHERE ${on} AND ${isOlder(batch)})`;
  await choose(
    `SELECT * FROM ${RESULT} s${latestBy.length > 0 ? ` WHERE NOT ${isNewerElsewhere}` : ""}`,
    batch,
  );
  const where = `(${touched.where} OR ${isIn(CHOSEN)})`;
  return replace(
    { where, bounds: "TRUE", columns: [...new Set([...touched.columns, ...keys])] },
    batch,
    table,
    CHOSEN,
  );
}

function replace(remove: Removal, batch: Batch, { from, added }: Existing, given = RESULT): CommitPlan {
  const { content, dialect } = batch;
  const values = (alias: string) =>
    content.map((column) => `${comparable(column, alias, dialect)} AS ${quoteName(column.name, dialect)}`);
  const names = nameList(content, dialect);
  return {
    // Rewrite only the changed slices. Outside them, the table already equals the batch.
    commit(changed) {
      const narrow = wholeSlices({ ...batch, slices: changed });
      const rows = rowsOf(`(SELECT * FROM ${given} t WHERE ${narrow.where}) s`, batch);
      return { type: "replace", rows, added, remove: both(narrow, remove) };
    },
    differences: `(SELECT ${names}, sum(${SIGN}) AS ${SIGN} FROM (
        SELECT ${values("s").join(", ")}, 1 AS ${SIGN} FROM ${given} s
        UNION ALL SELECT ${values("t").join(", ")}, -1 FROM ${from} t WHERE ${remove.where}
      ) signed GROUP BY ${names} HAVING sum(${SIGN}) <> 0)`,
  };
}

function both(a: Removal, b: Removal): Removal {
  return {
    where: `${a.where} AND ${b.where}`,
    bounds: `${a.bounds} AND ${b.bounds}`,
    columns: [...new Set([...a.columns, ...b.columns])],
  };
}

function append(rows: string, batch: Batch, { added }: Existing): CommitPlan {
  return {
    commit: () => ({ type: "replace", rows: rowsOf(rows, batch), added }),
    differences: `(SELECT *, 1 AS ${SIGN} FROM ${rows})`,
  };
}

/** Appends the rows that the table lacks. Duplicates count: of 3 copies, 1 is added if the table has 2. */
async function appendNew(varying: string[], batch: Batch, table: Existing): Promise<CommitPlan> {
  const { keys, content, columns, time, dialect, session } = batch;
  // Without a steady time, a run's date may be all that sets one snapshot apart from the last.
  const unsteady = time && !varying.some((name) => sameName(name, time.name)) ? named(varying, columns) : [];
  const isKeyed = keys.length > 0 && !keys.some((key) => unsteady.includes(key));
  const steady = content.filter((column) => !table.added.includes(column) && !unsteady.includes(column));
  const identity = isKeyed ? keys.filter((key) => !table.added.includes(key)) : steady;
  const numbered = (from: string, where: string) => {
    const list = identity.map((column) => comparable(column, "t", dialect)).join(", ");
    return `(SELECT *, row_number() OVER (PARTITION BY ${list} ORDER BY 1) AS daybook_copy FROM ${from} t WHERE ${where})`;
  };
  await choose(
    `SELECT ${nameList(columns, dialect)} FROM ${numbered(RESULT, "TRUE")} s WHERE NOT EXISTS (
       SELECT 1 FROM ${numbered(table.from, wholeSlices(batch).where)} t
       WHERE ${nullSafeEquals(identity, dialect)} AND s.daybook_copy = t.daybook_copy)`,
    batch,
  );
  const plan = append(CHOSEN, batch, table);
  if (!time || batch.rows === 0) return plan;

  // A row that the query now gives otherwise: by its keys, or else by a new row of the same instant.
  const successor = isKeyed
    ? `${RESULT} s ON ${nullSafeEquals(identity, dialect)}`
    : `${CHOSEN} s ON ${time.sql("s", dialect)} = ${time.sql("t", dialect)}`;
  const [[outdated] = []] = await session.rows(
    `SELECT count(*) FROM (SELECT * FROM ${table.from} t SEMI JOIN ${successor} WHERE ${wholeSlices(batch).where}) t
       ANTI JOIN ${RESULT} s ON ${nullSafeEquals(steady, dialect)}`,
  );
  const warning = `${outdated} row(s) have changed in the source, but append keeps them as they were; to follow corrections, set options.strategy to "merge"`;
  return outdated === "0" ? plan : { ...plan, warning };
}

async function upsert(batch: Batch, { from, added }: Existing): Promise<CommitPlan> {
  const { content, columns, dialect } = batch;
  const { on } = await sameKeys(batch);
  const unchanged = nullSafeEquals(content, dialect);
  await choose(
    `SELECT ${nameList(columns, dialect, "s")} FROM ${RESULT} s WHERE NOT EXISTS (
       SELECT 1 FROM ${from} t WHERE ${on} AND (${unchanged} OR ${isOlder(batch)}))`,
    batch,
  );
  return {
    commit: () => ({ type: "upsert", rows: rowsOf(CHOSEN, batch), added, on }),
    differences: `(SELECT *, 1 AS ${SIGN} FROM ${CHOSEN} UNION ALL SELECT t.*, -1 FROM ${from} t JOIN ${CHOSEN} s ON ${on})`,
  };
}

/** `on` joins rows `s` and `t` by their keys, and `isIn` asks whether some rows have the keys of `t`. */
async function sameKeys({ keys, time, ranges, dialect, session }: Batch) {
  const nulls = keys.map(({ name }) => `count(*) - count(${quoteName(name, dialect)})`);
  const [counts = []] = await session.rows(`SELECT ${nulls.join(", ")} FROM ${RESULT}`);
  const [span] = joinRanges(ranges, 1);
  const bounds =
    span && time && keys.some(({ name }) => name === time.name) ? [time.within(span, "t", dialect)] : [];
  // `=` lets engines skip files.
  const equal = (values: string[]) => {
    const tests = keys.map(
      (key, at) =>
        `(${values[at]} ${counts[at] === "0" ? "=" : "IS NOT DISTINCT FROM"} ${comparable(key, "t", dialect)})`,
    );
    return [...tests, ...bounds].join(" AND ");
  };
  const given = keys.map((key) => comparable(key, "s", dialect));
  // The keys are renamed, or Spark would take `t.id` for a field of a column `t`.
  const renamed = given.map((value, at) => `${value} AS k${at}`).join(", ");
  const isIn = (rows: string) =>
    `EXISTS (SELECT 1 FROM (SELECT ${renamed} FROM ${rows} s) given WHERE ${equal(keys.map((_, at) => `given.k${at}`))})`;
  return { on: equal(given), isIn };
}

/** SQL that is true when new row `s` is older by `latest_by` than stored row `t`, which must then stay. */
function isOlder({ latestBy, dialect }: Batch): string {
  return latestBy.reduceRight((rest, column) => {
    const [given, held] = [comparable(column, "s", dialect), comparable(column, "t", dialect)];
    const isLess = `${given} < ${held} OR ${given} IS NULL AND ${held} IS NOT NULL`;
    return `(${isLess} OR ${nullSafeEquals([column], dialect)} AND ${rest})`;
  }, "FALSE");
}

async function choose(sql: string, { session, dialect }: Batch): Promise<void> {
  await (await session.prepare({ sql, dialect })).keepAs(CHOSEN);
}

function named(names: string[], columns: Column[]): Column[] {
  return columns.filter((column) => names.some((name) => sameName(name, column.name)));
}
