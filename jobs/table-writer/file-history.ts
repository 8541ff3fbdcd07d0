// A table in a DuckDB file has no snapshots. Its history is what Daybook's loads have recorded of their commits;
// where that does not answer, it is a digest of the period's rows.
import { instantAt, isoDate } from "../calendar/dates.ts";
import { utcInstant } from "../calendar/period.ts";
import type { TimeRange } from "../calendar/time-range.ts";
import type { Database } from "../job-db/database.ts";
import { type Change, changesAfter, lastChange } from "../job-db/table-changes.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import type { CatalogReader } from "../sources/catalog-reader.ts";
import type { Table, TableName } from "../sources/catalog.ts";
import {
  type DataFile,
  digestRows,
  digestsBySpan,
  digestSql,
  spansThatDiffer,
  liesWithin,
  mayHold,
  type PeriodVersion,
  type TableHistory,
  type Verdict,
} from "../sources/history.ts";
import { type Bounds, boundsOfFile } from "../sources/partition-bounds.ts";
import { timeSpanOf } from "../sources/time-span.ts";
import { columnsIn, type Condition } from "../sql/conditions.ts";
import type { Column } from "../sql/probe.ts";
import { foldName, quoteName } from "../sql/quote.ts";
import { type LakeName, lakeName } from "./lake-name.ts";
import { columnsOf, isTableInFile, pathOf } from "./read-table.ts";
import { lastForeignWrite } from "./targets/duckdb-file.ts";

const HOUR_MS = 3_600_000;

const histories = new WeakMap<Database, Map<string, TableHistory | undefined>>();

/** A table's history, wherever it is kept. `undefined` for a view. */
export function historyOf(
  { name, table }: { name: TableName; table: Table },
  reader: CatalogReader,
  run: RunContext,
) {
  return table.history?.(reader) ?? fileHistory(lakeName(name, "duckdb", run.settings), reader, run.database);
}

/** The session must have the file attached, which keeps every writer out. `undefined` for a view, which may read anything. */
async function fileHistory(name: LakeName, reader: CatalogReader, database: Database) {
  if (!name.file) return undefined;
  const [state, last] = await Promise.all([
    lastForeignWrite(name.file, database),
    lastChange(database, name.id),
  ]);
  const logged = { state, load: { id: last?.id ?? 0, isSettled: last?.isSettled ?? true } };
  // While the table stays the same, so does its history, and reports share what they have learned from that.
  const known = histories.get(database) ?? new Map<string, TableHistory | undefined>();
  const key = JSON.stringify([name.id, logged]);
  if (!known.has(key) || !logged.load.isSettled) {
    const columns = (await isTableInFile(name, reader)) ? await columnsOf(name, reader) : undefined;
    histories.set(
      database,
      known.set(
        key,
        columns && historyAt(logged, { name, typed: columns, time: last?.change.time }, database),
      ),
    );
  }
  return known.get(key);
}

type Time = NonNullable<Change["time"]>;

function historyAt(
  logged: Required<Pick<PeriodVersion, "state" | "load">>,
  { name, typed, time }: { name: LakeName; typed: Column[]; time?: Time },
  database: Database,
): TableHistory {
  const query = `SELECT * FROM ${pathOf(name)}`;
  const columns = typed.map((column) => foldName(column.name));
  const versionOf = async (filter: Condition, duckdb: CatalogReader): Promise<PeriodVersion> =>
    time && columnsIn(filter).includes(time.column)
      ? logged
      : { ...logged, rows: { columns, digest: await digestRows(query, columns, filter, duckdb) } };

  const byLog = async ({ state: earlier, load }: PeriodVersion, filter: Condition): Promise<Verdict> => {
    // A job database that has been restored lacks some commits.
    if (!load || earlier !== logged.state || load.id > logged.load.id) return "unsure";
    const commits = await changesAfter(database, { [name.id]: load.isSettled ? load.id : load.id - 1 });
    const verdicts = commits.map(({ id, change, isSettled }) => {
      const verdict = verdictOn(change, filter);
      return verdict === "changed" && (id === load.id || !isSettled) ? "unsure" : verdict;
    });
    return verdicts.includes("changed") ? "changed" : verdicts.includes("unsure") ? "unsure" : "same";
  };

  return {
    columns,
    isByTime: time !== undefined,
    isPartitioned: false,
    versionOf,
    // Loads hand on their own changes. This finds those of other programs, and those that the job database has lost.
    async changesSince(mark, question, duckdb) {
      if (mark?.state === logged.state) return { ranges: [], mark };
      const wanted = question.columns.length > 0 ? question.columns : [time?.column ?? []].flat();
      const digests = await digestsByDay(query, typed, wanted, duckdb);
      return {
        ranges: mark ? spansThatDiffer(mark.digests, digests) : [],
        mark: { state: logged.state, digests },
      };
    },
    async compare(before, filter, duckdb) {
      const verdict = await byLog(before, filter);
      const { rows } = before;
      if (verdict !== "unsure") return { verdict, version: { ...logged, rows } };
      if (!rows?.columns.every((column) => columns.includes(column))) return { verdict, version: logged };
      const isSame = rows.digest === (await digestRows(query, rows.columns, filter, duckdb));
      return { verdict: isSame ? "same" : "changed", version: { ...logged, rows } };
    },
  };
}

async function digestsByDay(query: string, all: Column[], wanted: string[], duckdb: CatalogReader) {
  const ofTime = all.filter(({ name }) => wanted.includes(foldName(name)) && foldName(name) !== "hour");
  const days = ofTime.map(({ name, type }) =>
    type.startsWith("TIMESTAMP") ? `${quoteName(name)}::DATE::TEXT` : `left(${quoteName(name)}::TEXT, 10)`,
  );
  const list = [digestSql(all.map(({ name }) => name)), ...days];
  const fields = ofTime.map(({ name }) => ({ column: foldName(name), ...FIELDS.text }));
  const rows = await duckdb.rows(`SELECT ${list.join()} FROM (${query}) GROUP BY ALL`);
  return digestsBySpan(
    rows.map((row) => {
      const bounds = row.slice(2).map((value): Bounds => (value ? [value, value] : undefined));
      return { id: String(row), span: timeSpanOf({ fields, bounds }, wanted) };
    }),
  );
}

function verdictOn({ ranges, time, isExact }: Change, filter: Condition): Verdict {
  if (!time) return ranges.length > 0 ? "unsure" : "same";
  const near = ranges.filter((range) => mayHold(filter)(asFile(range, time)));
  if (near.length === 0) return "same";
  const isInside = liesWithin(filter);
  return isExact && near.some((range) => stepsOf(range, time).some(isInside)) ? "changed" : "unsure";
}

/** The hours of a range. For a column of days, each stands for its day. */
function stepsOf({ start, end }: TimeRange, time: Time): DataFile[] {
  const [from, to] = [utcInstant(start).toMillis(), utcInstant(end).toMillis()];
  // One wrong date can make a range centuries long, and then an answer can be had from the rows.
  const count = Math.min((to - from) / HOUR_MS, 24 * 400);
  return Array.from({ length: count }, (_, at) =>
    spanAsFile(to - (at + 1) * HOUR_MS, to - at * HOUR_MS, time),
  );
}

const asFile = ({ start, end }: TimeRange, time: Time) =>
  spanAsFile(utcInstant(start).toMillis(), utcInstant(end).toMillis(), time);

/** The rows of a span of time, described as a file with those bounds would be. */
function spanAsFile(startMs: number, endMs: number, { column, kind, zone }: Time): DataFile {
  const field = { column, ...FIELDS[kind] };
  const valueAt = (ms: number) => {
    if (kind === "timestamp") return ms;
    const day = isoDate(instantAt(ms, zone));
    if (kind === "date") return boundsOfFile(field, day)?.[0] ?? NaN;
    return kind === "text" ? day.replaceAll("-", "") : Number(day.replaceAll("-", ""));
  };
  return { id: "", rowCount: 0, fields: [field], bounds: [[valueAt(startMs), valueAt(endMs - 1)]] };
}

const FIELDS = {
  timestamp: { transform: "millisecond", type: "timestamp" },
  date: { transform: "identity", type: "date" },
  number: { transform: "identity", type: "long" },
  text: { transform: "identity", type: "string" },
};
