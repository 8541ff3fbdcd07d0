import { typeOf } from "../../sources/catalog-types.ts";
import type { StoredView, TableName } from "../../sources/catalog.ts";
import type { Catalogs } from "../../sources/catalogs.ts";
import { sparkReferences } from "../../spark-sql/references.ts";
import type { Translation } from "../../spark-sql/result.ts";
import { sparkTypeOf } from "../../spark-sql/values/column-type.ts";
import { containsType } from "../../spark-sql/values/types.ts";
import { UnsupportedSparkSql } from "../../spark-sql/unsupported.ts";
import { type Column, SqlError, type SqlProbe } from "../../sql/probe.ts";
import { quoteName, sameName } from "../../sql/quote.ts";
import { quoteFailingLine } from "../../sql/script.ts";
import { codeTokens } from "../../sql/tokens.ts";
import { isUtc } from "../zone-shift.ts";
import { translateUnmixed } from "./mixed-times.ts";

type ColumnsOf = (table: TableName) => Promise<Column[]>;

const USES_ZONE =
  /timestamp|unix|^(now|current_date|current_timezone|convert_timezone|date_trunc|date_format)$/;

/** The tables that a view reads, and a way to get its DuckDB query once they are mounted. */
export function readView(view: StoredView, own: TableName, catalogs: Catalogs) {
  const settings = catalogs.settingsOf(own.catalog);
  // Every table is named in full, so that no job's USE or temporary table changes the view's meaning.
  const nameOf = (parts: string[]): TableName => {
    const [table = "", namespace = view.defaultNamespace ?? own.namespace, named] = parts.toReversed();
    const catalog = named ?? view.defaultCatalog ?? own.catalog;
    const isOwn = catalog === (settings && typeOf(settings).sparkName);
    return { catalog: isOwn ? own.catalog : catalog, namespace, table };
  };
  const withLine = (error: unknown): never => {
    if ((error instanceof UnsupportedSparkSql || error instanceof SqlError) && error.offset !== undefined)
      error.message += `\n${quoteFailingLine({ sql: view.sql, line: 1 }, error.offset)}`;
    throw error;
  };
  const references = () => {
    try {
      return sparkReferences(view.sql);
    } catch (error) {
      return withLine(error);
    }
  };
  return {
    tables: references().flatMap((each) => (each.kind === "table" ? nameOf(each.parts) : [])),
    translate: (duckdb: SqlProbe, columnsOf: ColumnsOf) =>
      translateView(view, nameOf, duckdb, columnsOf).catch(withLine),
  };
}

async function translateView(
  view: StoredView,
  nameOf: (parts: string[]) => TableName,
  duckdb: SqlProbe,
  columnsOf: ColumnsOf,
): Promise<Translation> {
  const sources: Column[] = [];
  const { sql, sparkTypes = [] } = await translateUnmixed(view.sql, {
    rows: (statement) => duckdb.rows(statement),
    qualify(parts) {
      const { catalog, namespace, table } = nameOf(parts);
      return [catalog, namespace, table];
    },
    async columnsOfTable(name) {
      const columns = await columnsOf(nameOf(name));
      sources.push(...columns);
      return columns;
    },
  });
  refuseOtherZone(view, sources);
  const actual = await duckdb.columns(sql);
  const positions = positionsOf(view, actual);
  const list = positions.map((position, index) => {
    // A period filter can be followed through a column's name, but not through its position.
    const [only, ...others] = actual.filter(({ name }) => sameName(name, actual[position - 1]?.name ?? ""));
    return `${only && others.length === 0 ? quoteName(only.name) : `#${position}`} AS ${quoteName(view.columns[index] ?? "")}`;
  });
  return {
    sql: `SELECT ${list.join(", ")} FROM (${sql})`,
    sparkTypes: positions.map((position) => sparkTypes[position - 1]),
  };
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
  if (isUtc(timeZone)) return;
  const times = sources
    .filter((column) => containsType(sparkTypeOf(column), ({ kind }) => kind === "timestamp"))
    .map(({ name }) => name.toLowerCase());
  const words = codeTokens(sql.toLowerCase(), "spark").flatMap(({ parts }) => parts);
  if (words.some((word) => times.includes(word) || USES_ZONE.test(word))) {
    throw new Error(`Spark reads its times in ${timeZone}; create it again in UTC, or run the job on Spark`);
  }
}
