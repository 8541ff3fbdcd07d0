import type { DimensionList, DimensionTable } from "../../sources/dimension-list.ts";
import { SqlError } from "../../sql/probe.ts";
import { quoteName, quotePath } from "../../sql/quote.ts";
import { readsOf } from "../../sql/reads.ts";
import { codeTokens } from "../../sql/tokens.ts";
import { parseSpark } from "../parse-spark.ts";
import type { SparkContext } from "./spark-context.ts";

type Run = SparkContext["run"];

/** Wraps one session's `run`, so that a dimension table becomes a view when a statement first uses its short name. */
export function withShortNames(run: Run, { tables, problems }: DimensionList): Run {
  const unused = new Map(tables.map((table) => [table.shortName, table]));
  return async (statement) => {
    const sql = typeof statement === "string" ? statement : statement.sql;
    // Most statements mention no such name, and need not be parsed.
    const mentionsOne = codeTokens(sql, "spark").some(({ parts }) =>
      unused.has(parts.join(".").toLowerCase()),
    );
    const context = { parse: parseSpark, isCatalog: () => false };
    for (const { parts } of mentionsOne
      ? (await readsOf({ sql, dialect: "spark" }, context)).shortNames
      : []) {
      const table = unused.get(parts.join(".").toLowerCase());
      if (!table) continue;
      await createView(run, table);
      unused.delete(table.shortName);
    }
    return run(statement).catch((error: unknown) => {
      if (!(error instanceof SqlError) || error.code !== "TABLE_OR_VIEW_NOT_FOUND" || problems.length === 0)
        throw error;
      throw new SqlError([error.message, ...problems].join("\n"), error.code, { cause: error });
    });
  };
}

async function createView(run: Run, { shortName, source, place }: DimensionTable): Promise<void> {
  const table = quotePath([source.catalog, source.namespace, source.table], "spark");
  try {
    await run(`CREATE TEMPORARY VIEW ${quoteName(shortName, "spark")} AS SELECT * FROM ${table}`);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    // The job's own view of that name wins.
    if (error.code === "TEMP_TABLE_OR_VIEW_ALREADY_EXISTS") return;
    throw new SqlError(`${place}: ${error.message}`, error.code, { cause: error });
  }
}
