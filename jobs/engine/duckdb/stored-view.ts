import type { StoredView, TableName } from "../../sources/catalog.ts";
import type { Catalogs } from "../../sources/catalogs.ts";
import type { Column, SqlProbe } from "../../sql/probe.ts";
import { quoteName, quotePath } from "../../sql/quote.ts";
import { namesIn } from "../../sql/table-names.ts";
import { tableReferences } from "../../sql/table-references.ts";

const UTC = /^((Etc\/)?(UTC|GMT)|Z|\+00:00)$/i;
const USES_ZONE = /timestamp|unix|^(now|current_date|current_timezone|date_trunc|date_format)$/;

/** The view's text with every table named in full, so that no job's USE or temporary table changes its meaning. */
export function qualifyView(view: StoredView, own: TableName, catalogs: Catalogs) {
  const isMetastore = catalogs.settingsOf(own.catalog)?.type.startsWith("hive");
  const tables: TableName[] = [];
  let sql = view.sql;
  for (const { parts, start, end } of tableReferences(sql, "spark").reverse()) {
    const [table = "", namespace = view.defaultNamespace ?? own.namespace, named] = parts.toReversed();
    const sparks = named ?? view.defaultCatalog ?? own.catalog;
    // Spark's own name for the metastore.
    const catalog = sparks === "spark_catalog" && isMetastore ? own.catalog : sparks;
    tables.unshift({ catalog, namespace, table });
    sql = sql.slice(0, start) + quotePath([catalog, namespace, table], "spark") + sql.slice(end);
  }
  return { sql, tables };
}

/** The DuckDB query for a view whose tables are visible. */
export async function translateView(view: StoredView, sparkSql: string, duckdb: SqlProbe): Promise<string> {
  const { translateSpark } = await import("../../spark-sql/translate.ts");
  const sources: Column[] = [];
  const sql = await translateSpark(sparkSql, {
    rows: (statement) => duckdb.rows(statement),
    async columns(query) {
      const columns = await duckdb.columns(query);
      sources.push(...columns);
      return columns;
    },
  });
  refuseOtherZone(view, sources);
  const positions = positionsOf(view, await duckdb.columns(sql));
  const list = view.columns.map((name, index) => `#${positions[index]} AS ${quoteName(name)}`);
  return `SELECT ${list.join(", ")} FROM (${sql})`;
}

/** As in Spark, columns are found by name, so that a `SELECT *` view stays the same when its table gains one. */
function positionsOf({ columns, queryColumns }: StoredView, actual: Column[]): number[] {
  const names = actual.map(({ name }) => name.toLowerCase());
  const wanted = (queryColumns.length > 0 ? queryColumns : columns).map((name) => name.toLowerCase());
  const areUsable = queryColumns.length > 0 && new Set(wanted).size === wanted.length;
  return wanted.map((name, index) => {
    if (areUsable && names.includes(name)) return names.indexOf(name) + 1;
    // An expression without an alias has no name to rely on.
    if ((!areUsable || /[( ]/.test(name)) && names.length === wanted.length) return index + 1;
    throw new Error(`its query no longer gives the columns ${wanted.join(", ")}; create the view again`);
  });
}

function refuseOtherZone({ sql, timeZone = "UTC" }: StoredView, sources: Column[]): void {
  if (UTC.test(timeZone)) return;
  const times = sources
    .filter(({ type }) => type.includes("TIME ZONE"))
    .map(({ name }) => name.toLowerCase());
  const words = namesIn(sql.toLowerCase(), "spark").flat();
  if (words.some((word) => times.includes(word) || USES_ZONE.test(word))) {
    throw new Error(`Spark reads its times in ${timeZone}; create it again in UTC, or run the job on Spark`);
  }
}
