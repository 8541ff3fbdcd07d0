// Remedies that an engine's own error cannot give, since it knows nothing of templates or of Daybook's catalogs.
import type { Dialect } from "../../config/compat.ts";
import type { Settings } from "../../config/settings.ts";
import { typeOf } from "../sources/catalog-types.ts";
import { SqlError } from "../sql/probe.ts";
import { codeTokens } from "../sql/tokens.ts";
import type { Engine } from "./engine.ts";

const NO_PARTITION_COLUMN =
  /column (?:named |or function parameter with name )?(?:`[^`]+`\.)?["`](?:[^"`]+\.)?(year|month|day|hour)["`]/i;
const NO_SUCH_CATALOG =
  /^(TABLE_OR_VIEW_NOT_FOUND|REQUIRES_SINGLE_PART_NAMESPACE|SCHEMA_NOT_FOUND|CATALOG_NOT_FOUND)$/;

/** Explains the error of a `period_filter()` on a table that has a timestamp in place of partition columns. */
export function withPeriodHint(error: unknown, sql: string, dialect: Dialect): unknown {
  const missing = error instanceof Error && NO_PARTITION_COLUMN.exec(error.message)?.[1];
  if (!missing) return error;
  const tokens = codeTokens(sql, dialect);
  const isCompared = (name: string) =>
    tokens.some(({ parts }, at) => parts.at(-1) === name && /^(=|IN)$/.test(tokens[at + 1]?.key ?? ""));
  if (!isCompared("year")) return error;
  error.message +=
    `\nperiod_filter() and day_ranges need the columns year, month, day and hour, and this table has no ${missing}. ` +
    "Filter its time column instead: WHERE <time column> >= '{{ start_utc }}' AND <time column> < '{{ end_utc }}'";
  return error;
}

/** Spark may have a catalog of its own under a database catalog's name, so it is asked first. */
export function withSparkHints(spark: Engine, { catalogs }: Settings): Engine {
  const explain = (sql: string) => (error: unknown) => {
    if (!(error instanceof SqlError && NO_SUCH_CATALOG.test(error.code)))
      throw withPeriodHint(error, sql, "spark");
    const named = codeTokens(sql, "spark").map(({ parts }) => parts.length > 1 && parts[0]?.toLowerCase());
    const server = catalogs.find((each) => typeOf(each).tables === "database" && named.includes(each.name));
    if (!server) throw error;
    const finding = `catalog "${server.name}" is of type ${server.type}, which only DuckDB reads`;
    const remedy = `set options.engine to "duckdb", or load the table into one of Spark's catalogs first`;
    throw new SqlError(`${finding}; ${remedy}\n${error.message}`, "DUCKDB_ONLY", { cause: error });
  };
  return {
    dialect: spark.dialect,
    async openSession(signal) {
      const session = await spark.openSession(signal);
      return {
        prepare: (script) => session.prepare(script).catch(explain(script.sql)),
        rows: (sql) => session.rows(sql).catch(explain(sql)),
        columns: (sql) => session.columns(sql).catch(explain(sql)),
        snapshots: () => session.snapshots(),
        close: () => session.close(),
      };
    },
    close: () => spark.close(),
  };
}
