// What `daybook tables` shows.
import { messageOf, throwIfFatal } from "../../config/errors.ts";
import { storedViews } from "../job-db/stored-views.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { openSession } from "../job-kind/open-session.ts";
import { fullName, type TableName } from "../sources/catalog.ts";
import type { Column } from "../sql/probe.ts";
import { quotePath } from "../sql/quote.ts";

export interface ListedTable extends TableName {
  /** `catalog.namespace.table`, as the catalog spells it. */
  name: string;
  /** The catalog's type, or `view` for the view of a job. */
  type: string;
  /** Its name as a dimension table. */
  shortName?: string;
}

/** The tables of the catalogs that `pattern` can mean. One that cannot be read is a problem, and hides no other. */
export async function listTables(pattern: string, run: RunContext) {
  const { duckdb } = run.engines;
  const named = pattern.includes(".") && duckdb.catalogs.settingsOf(pattern.split(".")[0] ?? "");
  const types = new Map<string, string>();
  const problems: string[] = [];
  for (const catalog of named ? [named] : duckdb.catalogs.all) {
    const session = await duckdb.openSession(run.signal);
    try {
      for (const name of await session.listTables(catalog))
        types.set(`${catalog.name}.${name}`, catalog.type);
    } catch (error) {
      throwIfFatal(error, run.signal);
      problems.push(messageOf(error));
    } finally {
      await session.close();
    }
  }
  for (const view of (await storedViews(run.database)).keys())
    types.set([...types.keys()].find((name) => name.toLowerCase() === view) ?? view, "view");
  const tables = [...types.keys()].sort().map((name): ListedTable => {
    const [catalog = "", namespace = "", ...rest] = name.split(".");
    const dimension = duckdb.catalogs.dimensions.tables.find(
      ({ source }) => fullName(source) === name.toLowerCase(),
    );
    return {
      name,
      catalog,
      namespace,
      table: rest.join("."),
      type: types.get(name) ?? "",
      shortName: dimension?.shortName,
    };
  });
  return { tables, problems };
}

/** The tables that have this name, in full or in its last parts; or else those whose name holds it. `*` is any text. */
export function matching(pattern: string, tables: ListedTable[]): { found: ListedTable[]; isNamed: boolean } {
  const wanted = pattern.toLowerCase();
  const named = tables.filter(
    ({ name, shortName }) => `.${name}`.toLowerCase().endsWith(`.${wanted}`) || shortName === wanted,
  );
  if (named.length > 0) return { found: named, isNamed: true };
  const text = wanted.replace(/[^\w*]/g, "\\$&").replaceAll("*", ".*");
  const holds = new RegExp(wanted.includes("*") ? `(^|\\.)${text}$` : text, "s");
  return { found: tables.filter(({ name }) => holds.test(name.toLowerCase())), isNamed: false };
}

/** The columns as a template sees them. A view has no `partitioning`. */
export async function describeTable(
  name: ListedTable,
  run: RunContext,
): Promise<{ columns: Column[]; partitioning?: string[] }> {
  const { catalog, namespace, table } = name;
  const session = await openSession(run, "duckdb", run.signal);
  const columns = await session
    .columns(`SELECT * FROM ${quotePath([catalog, namespace, table])}`)
    .finally(() => session.close());
  if (name.type === "view") return { columns };

  const duckdb = await run.engines.duckdb.openSession(run.signal);
  try {
    const found = await duckdb.findTable(name);
    return {
      columns,
      partitioning: found?.view ? undefined : ((await found?.partitioning?.(duckdb.reader)) ?? []),
    };
  } finally {
    await duckdb.close();
  }
}
