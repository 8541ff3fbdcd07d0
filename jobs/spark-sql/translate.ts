import type { Column, SqlProbe } from "../sql/probe.ts";
import { quoteName } from "../sql/quote.ts";
import { translateExpression } from "./query/expression.ts";
import { type Facts, tableKey, TranslationPass, UnknownTable } from "./query/pass.ts";
import { translateQuery } from "./query/query.ts";
import { renamed, type Translated } from "./query/scope.ts";
import { supportedStatement } from "./statements.ts";
import { withinStack } from "./syntax/depth.ts";
import { parseSparkQuery } from "./syntax/parse.ts";
import type { Query } from "./syntax/tree.ts";
import { refuse, UnsupportedSparkSql } from "./unsupported.ts";
import { isUnordered, refuseUnordered } from "./values/cast.ts";
import { VOID_IN_VIEW } from "./values/column-type.ts";
import { containsType, isInterval } from "./values/types.ts";

/** What translation asks of DuckDB. */
export interface TranslationProbe extends Pick<SqlProbe, "rows"> {
  columnsOfTable(name: string[]): Promise<Column[]>;
  /** The table that a name means, if that is not up to DuckDB. */
  qualify?: (name: string[]) => string[];
}

/** Translates until a pass has needed nothing more from the engine: no table's columns, no constant's value. */
async function translateWithFacts(query: Query, probe: TranslationProbe): Promise<Translated> {
  const facts: Facts = { tables: new Map(), constants: new Map() };
  const translate = { query: translateQuery, expression: translateExpression };
  for (;;) {
    const pass = new TranslationPass(facts, probe.qualify);
    try {
      const translated = withinStack(() =>
        translateQuery(query, { pass, translate, ctes: new Map(), columns: [] }),
      );
      if (pass.wantedConstants.size === 0) return translated;
    } catch (error) {
      if (error instanceof UnknownTable) {
        facts.tables.set(tableKey(error.table), await probe.columnsOfTable(error.table));
        continue;
      }
      if (!(error instanceof UnsupportedSparkSql) || pass.wantedConstants.size === 0) throw error;
    }
    const wanted = [...pass.wantedConstants];
    const [texts = []] = await probe.rows(
      `SELECT ${wanted.map((sql) => `CAST(${sql} AS VARCHAR)`).join(", ")}`,
    );
    wanted.forEach((sql, index) => facts.constants.set(sql, texts[index] ?? null));
  }
}

/** Gives the columns Spark's names, which may repeat. */
function withFinalNames({ sql, columns }: Translated, voidType: string, names: string[] = []): string {
  for (const { name, value } of columns) {
    if (isUnordered(value.type)) refuseUnordered(`the column ${name}`);
    if (containsType(value.type, isInterval))
      refuse(`the interval in the column ${name}`, "Use datediff or timestampdiff");
  }
  const items = renamed(columns, names).map(({ name, value }) => ({
    from: value.type.kind === "void" ? `CAST(${value.sql} AS ${voidType})` : value.sql,
    to: quoteName(name || "_"),
  }));
  if (items.every(({ from, to }) => from === to)) return sql;
  return `SELECT ${items.map(({ from, to }) => `${from} AS ${to}`).join(", ")}\nFROM (${sql})`;
}

/** One statement of Spark 3.5 SQL as one DuckDB statement with the same result. Throws `UnsupportedSparkSql` if there is none. */
export async function translateSpark(sparkSql: string, probe: TranslationProbe): Promise<string> {
  const statement = supportedStatement(sparkSql);
  // The session's zone is UTC already, so this does nothing.
  if (statement.kind === "tuning") return "SET TimeZone = 'UTC'";
  if (statement.kind === "drop")
    return `DROP VIEW ${statement.ifExists ? "IF EXISTS " : ""}temp.main.${quoteName(statement.name)}`;
  const query = await translateWithFacts(parseSparkQuery(sparkSql, statement.body), probe);
  if (statement.kind === "query") return withFinalNames(query, "INTEGER");
  const create = statement.replaces ? "CREATE OR REPLACE" : "CREATE";
  return `${create} TEMP VIEW ${quoteName(statement.name)} AS ${withFinalNames(query, VOID_IN_VIEW, statement.columns)}`;
}
