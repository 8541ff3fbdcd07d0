// A table keeps its name for a column of Spark SQL that has no alias. Earlier releases named such a column more
// simply than Spark does: `round(sum(x))` for `round(sum(x), 0)`, and `case(paid, x)` for `CASE WHEN paid THEN x END`.
import type { BoundQuery, Session } from "../engine/engine.ts";
import { STORED_VIEW } from "../job-kind/name-template.ts";
import { refuseUnknownNames, UNKNOWN_NAME } from "../spark-sql/unknown-name.ts";
import type { Column } from "../sql/probe.ts";
import { quoteName, sameName } from "../sql/quote.ts";
import type { Script } from "../sql/script.ts";
import type { LakeName } from "./lake-name.ts";
import { columnsOf } from "./read-table.ts";

const SIMPLE_NAME = /^(\(|.*\w\().*\)$|^current_(date|timestamp)$/s;
/** The words of a simple name that Spark leaves out or spells otherwise. A long number is an interval. */
const SPELLED_OTHERWISE = new RegExp(
  "^(type|lambda|null|(try_)?cast|(tiny|small|big)?int|float|double|decimal|string|boolean|binary|date|timestamp|" +
    "negative|positive|is|is(not)?null|between|[lr]trim|position|curdate|date_?(add|diff)|scalarsubquery|\\d+e\\d*|\\d{6,})$",
);

const wordsOf = (name: string): string[] => name.toLowerCase().match(/[\p{L}\w]+/gu) ?? [];
const signsIn = (name: string) => name.split(/ [-+*/%] /).length;

/** Whether both names tell of one expression. A column that has been edited or moved must not pass for another. */
function isSimpleNameFor(simple: string, name: string): boolean {
  const hasGrown = signsIn(name) > signsIn(simple) && !simple.includes("lambda");
  if (!SIMPLE_NAME.test(simple) || hasGrown) return false;
  // A cast of a column has that column's name.
  if (!/[( ‹]/.test(name) && !wordsOf(simple).includes(name.toLowerCase())) return false;
  const words = wordsOf(name);
  return (
    name.includes(UNKNOWN_NAME) ||
    wordsOf(simple).every((word) => words.includes(word) || SPELLED_OTHERWISE.test(word))
  );
}

/** The query's columns, under the table's names where those are the simpler ones. An alias in `script` stays. */
export function withHeldNames(columns: Column[], held: Column[], { sql, dialect }: Script): Column[] {
  const isIn = (all: Column[], { name }: Column) => all.some((each) => sameName(each.name, name));
  const missing = held.filter((column) => !isIn(columns, column));
  return columns.map((column) => {
    if (isIn(held, column) || sql.includes(quoteName(column.name, dialect))) return column;
    const at = missing.findIndex(({ name }) => isSimpleNameFor(name, column.name));
    return at < 0 ? column : { ...column, name: missing.splice(at, 1)[0]?.name ?? column.name };
  });
}

/** A script's query, with the names under which the table stores its columns. */
export async function namedForTable(
  query: BoundQuery,
  script: Script,
  table: LakeName,
  session: Session,
): Promise<BoundQuery> {
  const hasSparkNames = script.dialect === "spark" || query.sql.includes(STORED_VIEW);
  const held = hasSparkNames ? await columnsOf(table, session) : undefined;
  const columns = withHeldNames(query.columns, held ?? [], script);
  refuseUnknownNames(columns);
  if (columns.every((column, at) => column === query.columns[at])) return query;
  const names = columns.map(({ name }) => quoteName(name, table.engine)).join(", ");
  const renaming = (from: string) => `SELECT * FROM ${from} AS s(${names})`;
  return {
    ...query,
    columns,
    sql: renaming(`(${query.sql}\n)`),
    async keepAs(name) {
      await query.keepAs(`${name}_unnamed`);
      await session.rows(`CREATE OR REPLACE TEMPORARY VIEW ${name} AS ${renaming(`${name}_unnamed`)}`);
    },
  };
}
