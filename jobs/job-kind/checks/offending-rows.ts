import type { Dialect } from "../../../config/compat.ts";
import { didYouMean } from "../../../config/suggest.ts";
import type { Column } from "../../sql/probe.ts";
import { quoteName, quoteText } from "../../sql/quote.ts";
import { splitScript } from "../../sql/script.ts";
import type { Check } from "./check-options.ts";

/** The name under which checks, and the SQL of a custom one, see the rows. */
export const RESULT = "result";

export type RowCheck = Exclude<Check, { type: "row_count" | "row_drop" }>;

/** A query for what breaks a check, and the words that follow its row count in a message. */
export function offendingRows(
  check: RowCheck,
  columns: Column[],
  dialect: Dialect,
): { sql: string; are: string } {
  const find = (name: string): Column => {
    const column = columns.find((each) => each.name.toLowerCase() === name.toLowerCase());
    if (column) return column;
    const names = columns.map((each) => each.name);
    const hint = didYouMean(name, names) || `; its columns are ${names.join(", ")}`;
    throw new Error(`the ${check.type} check names "${name}", which the query does not give${hint}`);
  };
  const quoted = (name: string) => quoteName(find(name).name, dialect);

  switch (check.type) {
    case "not_null": {
      const anyNull = check.columns.map((name) => `${quoted(name)} IS NULL`).join(" OR ");
      return {
        sql: `SELECT 1 FROM ${RESULT} WHERE ${anyNull}`,
        are: `row(s) have NULL in ${check.columns.join(" or ")}`,
      };
    }
    case "unique": {
      const key = check.columns.map(quoted).join(", ");
      return {
        sql: `SELECT 1 FROM ${RESULT} GROUP BY ${key} HAVING count(*) > 1`,
        are: `value(s) of (${check.columns.join(", ")}) occur more than once`,
      };
    }
    case "range": {
      const column = quoted(check.column);
      const { type, sparkType } = find(check.column);
      // It is text by now, which has another order.
      if (sparkType?.startsWith("interval"))
        throw new Error(
          `a range check cannot compare the interval "${check.column}"; cast it to a number in the query`,
        );
      const isText = /^(varchar|string)/i.test(type);
      // NaN sorts above every number, so a minimum alone would let it through.
      const mayBeFloat =
        /^(double|float)$/i.test(type) || (isText && typeof (check.min ?? check.max) === "number");
      const notFinite = mayBeFloat ? `abs(try_cast(${column} AS DOUBLE)) >= CAST('Infinity' AS DOUBLE)` : [];
      const beyond = (sign: string, limit: number | string | undefined) => {
        if (limit === undefined) return [];
        if (typeof limit === "string") return `${column} ${sign} ${quoteText(limit, dialect)}`;
        // Text that is no number is in no range of numbers.
        const asNumber = `coalesce(try_cast(${column} AS DOUBLE) ${sign} ${limit}, ${column} IS NOT NULL)`;
        return isText ? asNumber : `${column} ${sign} ${limit}`;
      };
      const limits = [
        check.min !== undefined && `below ${check.min}`,
        check.max !== undefined && `above ${check.max}`,
      ];
      return {
        sql: `SELECT 1 FROM ${RESULT} WHERE ${[beyond("<", check.min), beyond(">", check.max), notFinite].flat().join(" OR ")}`,
        are: `row(s) have ${check.column} ${limits.filter(Boolean).join(" or ")}${mayBeFloat && !isText ? ", or not finite" : ""}`,
      };
    }
    case "sql": {
      const { setUp, query } = splitScript(check.sql, dialect);
      if (setUp.length > 0) throw new Error("the sql of a check must be one query");
      return { sql: query.sql, are: `row(s) found by ${query.sql}` };
    }
  }
}
