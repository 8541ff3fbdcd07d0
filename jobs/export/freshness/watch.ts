// What a report keeps of each table that it read for its period, and how a later run tells whether that has changed.
import { messageOf, throwIfFatal } from "../../../config/errors.ts";
import type { BoundQuery, QuerySources } from "../../engine/engine.ts";
import type { Attempt, RunContext } from "../../job-kind/job-kind.ts";
import { fullName, type TableName } from "../../sources/catalog.ts";
import type { PeriodVersion, TableHistory, Verdict } from "../../sources/history.ts";
import { comparisonsIn, type Condition, hasStart, TRUE } from "../../sql/conditions.ts";
import { SqlError } from "../../sql/probe.ts";
import type { Script } from "../../sql/script.ts";
import { comparisonsWith, usesOf } from "../../sql/volatility.ts";
import { SharedCache } from "../../support/shared-cache.ts";
import { historyOf } from "../../table-writer/file-history.ts";
import { type PeriodFilter, periodFilterOn } from "./period-filter.ts";

/** Stored in `etl_publication.watches`. */
export interface Watch {
  /** In lower case, for people. */
  table: string;
  name: TableName;
  filter: Condition;
  /** See `PeriodFilter`. */
  isPartial: boolean;
  version: PeriodVersion;
}

export interface Watched {
  watches: Watch[];
  /** Why a change could go unseen. It completes "the job …". */
  unwatched: string | null;
}

type Read = Pick<Watch, "table" | "name"> & PeriodFilter & { history: TableHistory };

const unseen = (unwatched: string): Watched => ({ watches: [], unwatched });

/** Call while the query's session is open, so that the versions are of the very rows that it reads. */
export async function watchSources(
  script: Script,
  query: BoundQuery,
  { run, period }: Attempt,
): Promise<Watched> {
  if (run.settings.restateDays === 0) return unseen("ran with RESTATE_DAYS=0");
  if (!query.sources) return unseen("runs on Spark");
  const { tables, blindSpot, reader } = await query.sources();
  const reasons = blindSpot ? [blindSpot] : [];
  const read: Read[] = [];
  for (const source of tables) {
    const [table, history] = [fullName(source.name), await historyOf(source, reader, run)];
    if (history)
      read.push({
        table,
        name: source.name,
        history,
        ...periodFilterOn(source.filter, history.columns, period),
      });
    else if (source.filter) reasons.push(`reads ${table}, which keeps no history`);
  }

  // Beside a table that is filtered for just the period, `opened <= '2025-01-15'` only picks a dimension's rows.
  const hasFacts = read.some(({ filter }) => filter && hasStart(filter));
  const isAsOf = ({ filter, history }: Read) =>
    hasFacts && !history.isByTime && !(filter && hasStart(filter));
  const filtered = read.filter((each) => each.filter && !isAsOf(each));
  const watches = new Map<string, Watch>();
  for (const { table, name, history, filter = TRUE, isPartial } of filtered) {
    const version = await versionOf(history, filter, reader);
    if (version) watches.set(table + JSON.stringify(filter), { table, name, filter, isPartial, version });
    else reasons.push(`filters ${table} in a way that Daybook cannot follow`);
  }

  // A period can also reach a table through a join, a variable or an aggregate. Such a table would pass for a dimension.
  const usesIn = (reads: Read[], text: string) =>
    reads
      .flatMap(({ filter = TRUE }) => comparisonsIn(filter))
      .flatMap(({ literals }) => literals)
      .filter((literal) => literal.includes(text)).length;
  const hidesPeriod =
    [period.startUtc, period.endUtc].some((time) => usesOf(time, script) > usesIn(filtered, time)) ||
    comparisonsWith(period.date, script) > usesIn(read, `'${period.date}'`);
  const watchesByTime = filtered.some(({ history }) => history.isByTime);
  for (const { table, history, filter, isPartial } of read.filter((each) => !filtered.includes(each))) {
    // A dimension may well be loaded by time, but is not partitioned by it.
    const isOfFacts = history.isByTime && (history.isPartitioned || !watchesByTime);
    // Rows up to a date that are not joined to the period's own are no dimension: `(SELECT sum(n) FROM t WHERE d <= …)`.
    const isRunningTotal = filter && !comparisonsIn(filter).some((test) => test.isInPeriodJoin);
    if (isPartial && !filter) reasons.push(`filters ${table} in a way that Daybook cannot follow`);
    else if (hidesPeriod || isOfFacts || isRunningTotal)
      reasons.push(`reads ${table} with no period filter that Daybook can follow`);
    else if (filtered.some((each) => each.table === table))
      reasons.push(`reads ${table} both with and without a period filter`);
  }
  return { watches: [...watches.values()], unwatched: reasons[0] ?? null };
}

/** Whether the rows of each watch have changed, with the watch to keep if they have not. */
export async function checkWatches(watches: Watch[], run: RunContext) {
  const session = await run.engines.duckdb.openSession(run.signal);
  const opened = new Map<string, TableHistory | undefined>();
  const open = async (name: TableName) => {
    const table = await session.findTable(name);
    return table && historyOf({ name, table }, session.reader, run);
  };
  const check = async (watch: Watch): Promise<{ verdict: Verdict; watch: Watch }> => {
    if (!opened.has(watch.table)) opened.set(watch.table, undefined).set(watch.table, await open(watch.name));
    const found = await opened.get(watch.table)?.compare(watch.version, watch.filter, session.reader);
    if (!found || (found.verdict === "changed" && watch.isPartial)) return { verdict: "unsure", watch };
    return { verdict: found.verdict, watch: { ...watch, version: found.version } };
  };

  // Reports on one table and period share their answer.
  const answers = new Map<string, Awaited<ReturnType<typeof check>>>();
  const results = new Map<Watch, Awaited<ReturnType<typeof check>>>();
  try {
    for (const watch of watches) {
      const key = JSON.stringify(watch);
      const answer =
        answers.get(key) ?? (await check(watch).catch((error: unknown) => unsureAfter(error, watch, run)));
      answers.set(key, answer);
      results.set(watch, answer);
    }
  } finally {
    await session.close();
  }
  return results;
}

/** The report itself is then run, and that says what is wrong. */
function unsureAfter(error: unknown, watch: Watch, { signal, logger }: RunContext) {
  throwIfFatal(error, signal);
  logger.debug(`cannot tell whether ${watch.table} has changed: ${messageOf(error)}`);
  return { verdict: "unsure", watch } as const;
}

type Reader = QuerySources["reader"];

const versions = new WeakMap<TableHistory, SharedCache<PeriodVersion | undefined>>();

/** Found once for all the reports that share a filter. `undefined` if the filter cannot be run on its own. */
function versionOf(history: TableHistory, filter: Condition, reader: Reader) {
  const cache = versions.get(history) ?? new SharedCache();
  versions.set(history, cache);
  return cache.get(JSON.stringify(filter), reader.signal, () =>
    history.versionOf(filter, reader).catch((error: unknown) => {
      if (error instanceof SqlError) return undefined;
      throw error;
    }),
  );
}
