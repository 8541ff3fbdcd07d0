import { type Column, SqlError, type SqlProbe } from "../sql/probe.ts";
import { quoteName } from "../sql/quote.ts";
import { translateExpression } from "./query/expression.ts";
import { withNegationColumns } from "./query/negation.ts";
import { type Facts, tableKey, TranslationPass, UnknownTable } from "./query/pass.ts";
import { translateQuery } from "./query/query.ts";
import { renamed, type Translated } from "./query/scope.ts";
import { refusalMarker } from "./refusal-marks.ts";
import { asResult, asView, type Translation } from "./result.ts";
import { supportedStatement } from "./statements.ts";
import { withinStack } from "./syntax/depth.ts";
import { parseSparkQuery } from "./syntax/parse.ts";
import type { Query } from "./syntax/tree.ts";
import { located, UnsupportedSparkSql } from "./unsupported.ts";

/** What translation asks of DuckDB. */
export interface TranslationProbe extends Pick<SqlProbe, "rows"> {
  columnsOfTable(name: string[]): Promise<Column[]>;
  /** The table that a name means, if that is not up to DuckDB. */
  qualify?: (name: string[]) => string[];
  /** A name with the parts that USE has added, which may qualify the table's columns too. */
  fullName?: (name: string[]) => string[];
}

/** Translates until a pass has needed nothing more from the engine: no table's columns, no constant's value. */
async function translateWithFacts(
  sparkSql: string,
  query: Query,
  probe: TranslationProbe,
  isView: boolean,
): Promise<Translated> {
  const facts: Facts = { tables: new Map(), constants: new Map() };
  const translate = { query: translateQuery, expression: translateExpression };
  for (;;) {
    const pass = new TranslationPass(facts, refusalMarker(sparkSql), probe.qualify, probe.fullName);
    try {
      const translated = withinStack(() =>
        translateQuery(query, { pass, translate, ctes: new Map(), columns: [] }, isView),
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

/** One statement of Spark 3.5 SQL as one DuckDB statement with the same result. Throws `UnsupportedSparkSql` if there is none. */
export async function translateSpark(sparkSql: string, probe: TranslationProbe): Promise<Translation> {
  try {
    return await translateStatement(sparkSql, probe);
  } catch (error) {
    // An error from a view that this statement reads has its statement already.
    if (error instanceof UnsupportedSparkSql || error instanceof SqlError) error.statement ??= sparkSql;
    throw error;
  }
}

async function translateStatement(sparkSql: string, probe: TranslationProbe): Promise<Translation> {
  const statement = supportedStatement(sparkSql);
  // The session's zone is UTC already, so this does nothing.
  if (statement.kind === "tuning") return { sql: "SET TimeZone = 'UTC'" };
  if (statement.kind === "drop")
    return {
      sql: `DROP VIEW ${statement.ifExists ? "IF EXISTS " : ""}temp.main.${quoteName(statement.name)}`,
    };
  const tree = parseSparkQuery(sparkSql, statement.body);
  const query = await translateWithFacts(sparkSql, tree, probe, statement.kind === "view");
  return located(tree, () => {
    if (statement.kind === "query") return asResult(query);
    const columns = withNegationColumns(renamed(query.columns, statement.columns));
    return asView({ ...query, columns }, { ...statement, columns: [] });
  });
}
