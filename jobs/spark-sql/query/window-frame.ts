// Aggregates over a window in Spark's order, and at no more than Spark's cost. DuckDB adds a frame up in a
// tree, which changes the last digits of doubles, and keeps every list that it makes for a frame in memory.

import { quoteName } from "../../sql/quote.ts";
import type { AggregateSite, Frame } from "../functions/define.ts";
import { cases, filterList, type Value } from "../values/value.ts";
import type { WindowStage } from "./window-stage.ts";
import { framedClause, overClause, type TranslatedWindow } from "./window.ts";

/** A ROWS frame up to this wide is read with one `lead` for each row, which takes no memory. */
const MOST_LEADS = 100;
/** The most values in the lists of all frames together. They take some 30 to 60 bytes each. */
const MOST_LISTED = 5_000_000;

/** Each row's place in its partition, from 1. */
const positionIn = (window: TranslatedWindow, stage: WindowStage) =>
  stage.column(`row_number() ${overClause(window, stage.tieBreak)}`);

const partitionedAlsoBy = (window: TranslatedWindow, sql: string): TranslatedWindow => ({
  ...window,
  partitionBy: [...window.partitionBy, sql],
});

const overEarlierRows = (window: TranslatedWindow, stage: WindowStage, aggregate: string) =>
  stage.column(
    `${aggregate} ${overClause(window, stage.tieBreak, "ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING")}`,
  );

/** DuckDB's own IGNORE NULLS searches a run of NULLs anew for each row in it. */
function skippingNulls(window: TranslatedWindow, stage: WindowStage, sql: string, offset: number): string {
  const before = overEarlierRows(window, stage, `count(${sql})`);
  const rank = `${before} + ${offset} + ${offset < 0 ? 1 : `CAST(${sql} IS NOT NULL AS INTEGER)`}`;
  const over = overClause({ ...window, orderBy: [] });
  return `(nth_value(${sql}, greatest(${rank}, 0) ORDER BY ${cases([`${sql} IS NOT NULL`, before])} NULLS LAST) ${over})`;
}

/** The values of a narrow ROWS frame that are not NULL, or nothing for any other frame. */
function listedByLeads(window: TranslatedWindow, stage: WindowStage, sql: string): string | undefined {
  const { unit, start, end } = window;
  const width = end.distance - start.distance + 1;
  if (unit !== "ROWS" || width < 1 || width > MOST_LEADS) return undefined;
  const [value, over] = [stage.column(sql), overClause(window, stage.tieBreak)];
  const leads = Array.from(
    { length: width },
    (_, index) => `lead(${value}, ${start.distance + index}) ${over}`,
  );
  return filterList(`[${leads.join(", ")}]`, (item) => `${item} IS NOT NULL`);
}

function listedIfFew(window: TranslatedWindow, stage: WindowStage, sql: string): string {
  const value = stage.column(sql);
  const size = stage.column(`count(${value}) ${framedClause(window, stage.tieBreak)}`);
  const fits = `${stage.column(`sum(${size}) OVER ()`)} <= ${MOST_LISTED}`;
  // Even empty lists take time over a long frame, so where none is wanted each row is a partition.
  const over = framedClause(
    partitionedAlsoBy(window, cases([`NOT ${fits}`, `${stage.tieBreak}`])),
    stage.tieBreak,
  );
  return `(list(${value}) FILTER (WHERE ${value} IS NOT NULL AND ${fits}) ${over})`;
}

/** Adding this and taking it away again rounds any sum of ordinary values to zero. */
const RESET = "1e308";
const MOST_ORDINARY = "1e270";

/**
 * DuckDB adds one by one only in a window that has no keys, which it streams. So the rows are sorted beforehand,
 * and two extra rows reset the sum where a partition starts. Values that would survive that are added apart.
 */
function runningSum(window: TranslatedWindow, stage: WindowStage, sql: string): string {
  const value = stage.column(sql);
  const position = positionIn(window, stage);
  const isOrdinary = `abs(${value}) < ${MOST_ORDINARY}`;
  const term = cases([isOrdinary, value], "0");
  const terms = cases([`${position} = 1`, `[${RESET}, -${RESET}, ${term}]`], `[${term}]`);
  const total = stage.add((rows, name) => {
    const sorted = `SELECT * ${stage.from(rows)}\nORDER BY ${[...window.partitionBy, position].join(", ")}`;
    const withResets = `SELECT *, unnest(${terms}) AS term$ ${stage.from(sorted)}`;
    const added = `SELECT *, sum(term$) OVER (ROWS UNBOUNDED PRECEDING) AS ${name} ${stage.from(withResets)}`;
    return `SELECT * EXCLUDE (term$) ${stage.from(added)} WHERE abs(term$) < ${RESET}`;
  });
  const over = framedClause(window, stage.tieBreak);
  const atFrameEnd = `arg_max(${total}, ${position}) FILTER (WHERE ${value} IS NOT NULL) ${over}`;
  return `(${atFrameEnd} + coalesce(sum(${value}) FILTER (WHERE NOT ${isOrdinary}) ${over}, 0))`;
}

/** In a correlated subquery DuckDB gives every window keys, and so streams none. */
export function frameOf(window: TranslatedWindow, stage: WindowStage, mayBeCorrelated: boolean): Frame {
  const isRunning = window.start.distance === -Infinity;
  return {
    column: stage.column,
    listed: (sql) => listedByLeads(window, stage, sql) ?? listedIfFew(window, stage, sql),
    position: () => positionIn(window, stage),
    skippingNulls: (sql, offset) => skippingNulls(window, stage, sql, offset),
    runningSum: isRunning && !mayBeCorrelated ? (sql) => runningSum(window, stage, sql) : undefined,
    overEarlier: isRunning
      ? (aggregate, key) => overEarlierRows(partitionedAlsoBy(window, key), stage, aggregate)
      : undefined,
  };
}

/** DuckDB's aggregates and window functions, with the OVER clause `over`. */
export const aggregateOver =
  (window: TranslatedWindow, stage: WindowStage, over: string): AggregateSite["aggregate"] =>
  (name, args, condition) => {
    const call = (duckdbName: string, sql = args) =>
      `(${duckdbName}(${sql})${condition ? ` FILTER (WHERE ${condition})` : ""} ${over})`;
    if (name === "list")
      return listedByLeads(window, stage, cases([condition ?? "true", args])) ?? call(name);
    if (name !== "first" && name !== "last") return call(name);
    // DuckDB's first_value and last_value take any of the rows that tie, and Spark those that came first and last.
    return call(name === "first" ? "arg_min_null" : "arg_max_null", `${args}, ${positionIn(window, stage)}`);
  };

/** Works an aggregate out once for each partition, by grouping, and joins the result to the partition's rows. */
export function oncePerPartition(
  { partitionBy, orderBy }: TranslatedWindow,
  stage: WindowStage,
  translate: (aggregate: AggregateSite["aggregate"]) => Value,
): Value {
  const key = `row(${["true", ...partitionBy].join(", ")})`;
  const order = ` ORDER BY ${[...orderBy, stage.tieBreak].join(", ")}`;
  const columns = new Map([[key, "key$"]]);
  const { sql, type } = translate((name, args, condition) => {
    const isOrdered = name === "list" && !args.startsWith("DISTINCT ");
    const text = `${name}(${args}${isOrdered ? order : ""})${condition ? ` FILTER (WHERE ${condition})` : ""}`;
    if (!columns.has(text)) columns.set(text, `aggregate$${columns.size}`);
    return `groups$.${columns.get(text)}`;
  });
  const alias = quoteName(stage.alias);
  const groups = `SELECT ${[...columns].map((column) => column.join(" AS ")).join(", ")} FROM rows$ AS ${alias} GROUP BY key$`;
  const column = stage.add(
    (rows, name) => `WITH rows$ AS MATERIALIZED (${rows})
SELECT ${alias}.*, result$ AS ${name} FROM rows$ AS ${alias}
JOIN (SELECT key$, ${sql} AS result$ FROM (${groups}) AS groups$) ON ${key} IS NOT DISTINCT FROM key$`,
  );
  return { sql: column, type };
}
