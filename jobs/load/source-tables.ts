// Where a load's source tables have changed, other than by a load that has recorded it.
import { messageOf, throwIfFatal } from "../../config/errors.ts";
import { padded, type TimeRange } from "../calendar/time-range.ts";
import type { LoadState } from "../job-db/load-state.ts";
import type { Change } from "../job-db/table-changes.ts";
import { warnOnce } from "../job-kind/job-kind.ts";
import { fullName, type TableName } from "../sources/catalog.ts";
import { type Comparison, OPAQUE } from "../sql/conditions.ts";
import { historyOf } from "../table-writer/file-history.ts";
import { rangeTests } from "./change-reach.ts";
import type { Load } from "./load.ts";

/** Call before reading the sources, so that no change is marked as seen whose rows were not. */
export async function surveyTables(earlier: LoadState["marks"], recorded: Change[], load: Load) {
  const { run } = load.attempt;
  const marks: NonNullable<LoadState["marks"]> = {};
  const changed: TimeRange[] = [];
  const sources = sourcesOf(load);
  if (sources.size === 0) return { marks, changed };

  const known = new Map(
    recorded.flatMap(({ snapshots }) => (snapshots ? [[snapshots.to, snapshots.from] as const] : [])),
  );
  const session = await run.engines.duckdb.openSession(run.signal);
  const survey = async (id: string, name: TableName, tests: Comparison[]) => {
    for (const behind of await session.tablesBehind(name))
      if (!sources.has(fullName(behind))) sources.set(fullName(behind), { name: behind, tests });
    const table = await session.findTable(name);
    const history = table && (await historyOf({ name, table }, session.reader, run));
    if (!history) return;
    const own = tests.filter(({ subject }) => history.columns.includes(subject.name));
    const columns = [...new Set(own.map(({ subject }) => subject.name))].sort();
    const { ranges, mark } = await history.changesSince(earlier?.[id], { columns, known }, session.reader);
    // A test such as `ts + INTERVAL 7 HOUR >= …` moves the times.
    const isShifted = own.some(({ operator }) => operator === OPAQUE);
    changed.push(...ranges.map((range) => padded(range, isShifted ? 1 : 0)));
    marks[id] = mark;
  };
  try {
    for (const [id, { name, tests }] of sources) {
      if (id === load.table.name.id) continue;
      await survey(id, name, tests).catch((error: unknown) => {
        throwIfFatal(error, run.signal);
        // Spark may read what DuckDB cannot. With the old mark, a later load still finds the change.
        if (earlier?.[id]) marks[id] = earlier[id];
        warnOnce(
          load.attempt,
          `cannot tell where ${id} has changed, so only the look-back is loaded from it: ${messageOf(error).split("\n")[0]}`,
        );
      });
    }
  } finally {
    await session.close();
  }
  return { marks, changed };
}

/** The catalog tables that the template reads, each with the tests by which the range selects its rows. */
function sourcesOf({ analysis, attempt }: Load) {
  const { catalogs } = attempt.run.engines.duckdb;
  const sources = new Map<string, { name: TableName; tests: Comparison[] }>();
  for (const { parts, periodFilter } of [...analysis.reads.tables, ...analysis.reads.shortNames]) {
    const [catalog = "", namespace = "", table] = parts;
    const dimension = catalogs.dimensions.tables.find(
      ({ shortName }) => shortName === parts.join(".").toLowerCase(),
    );
    const name = table ? { catalog, namespace, table } : dimension?.source;
    if (!name || !catalogs.settingsOf(name.catalog)) continue;
    sources.set(fullName(name), {
      name,
      tests: [...(sources.get(fullName(name))?.tests ?? []), ...rangeTests(periodFilter)],
    });
  }
  return sources;
}
