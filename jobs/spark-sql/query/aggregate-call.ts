import { codeTokens } from "../../sql/tokens.ts";
import { AGGREGATES, LIST_AGGREGATES } from "../functions/aggregates.ts";
import type { AggregateSite } from "../functions/define.ts";
import { WINDOW_FUNCTIONS } from "../functions/windows.ts";
import { call, type Call, type Expression, type Window } from "../syntax/tree.ts";
import { refuse, reject } from "../unsupported.ts";
import { requireComparable } from "../values/ordering.ts";
import { intOf, type Value } from "../values/value.ts";
import { withoutUnknown } from "./negation.ts";
import { type Scope, siteOf, translateCondition } from "./scope.ts";
import { aggregateOver, frameOf, oncePerPartition } from "./window-frame.ts";
import { isWindowCall } from "./window-stage.ts";
import { definedWindow, framedClause, isWholePartition, overClause, translateWindow } from "./window.ts";

export { direction } from "./window.ts";

const TAKES_IGNORE_NULLS = /^(first|last|first_value|last_value|any_value|nth_value|lag|lead)$/;
const TAKES_WITHIN_GROUP = /^percentile_(cont|disc)$/;
/** Window functions that tell rows apart even if they tie. */
const COUNTS_ROWS = /^(row_number|ntile|lag|lead)$/;

export const isAggregate = (expression: Expression) =>
  expression.kind === "call" &&
  !expression.over &&
  (AGGREGATES.has(expression.name) || /^grouping(_id)?$/.test(expression.name));

export const isAggregateOrWindow = (expression: Expression) =>
  isAggregate(expression) || isWindowCall(expression);

/** `percentile_cont(p) WITHIN GROUP (ORDER BY x)` is `percentile(x, p)`. */
function argumentsOf({ name, args, withinGroup, distinct }: Call): Expression[] {
  const [key, another] = withinGroup ?? [];
  if (TAKES_WITHIN_GROUP.test(name) !== Boolean(key) || another)
    refuse(`${name} with this WITHIN GROUP, or without one`);
  if (key) return [key.expression, ...args];
  const [first, second] = args;
  const isCountOfRows =
    name === "count" && first?.kind === "star" && first.qualifier.length === 0 && !second && !distinct;
  return isCountOfRows ? [{ kind: "value", value: intOf(1) }] : args;
}

function modifiersOf({ name, distinct, ignoreNulls, withinGroup }: Call, scope: Scope) {
  if (ignoreNulls && !TAKES_IGNORE_NULLS.test(name)) refuse(`${name} with IGNORE NULLS`);
  return {
    ...siteOf(name, scope),
    ignoreNulls: !!ignoreNulls,
    isDistinct: !!distinct,
    isDescending: !!withinGroup?.[0]?.descending,
  };
}

/** An aggregate sees the rows before grouping. */
function translateGroupAggregate(node: Call, scope: Scope): Value {
  const { name, distinct } = node;
  const grouping =
    scope.grouping ??
    refuse(`the aggregate ${name} in WHERE, ON, GROUP BY or another aggregate`, "Use HAVING or a subquery");
  const inner: Scope = {
    ...scope,
    grouping: undefined,
    stage: undefined,
    preferred: undefined,
    fallback: undefined,
    outer: undefined,
    // To Spark, count_if reads its argument twice, so a column in it stays a column.
    negatesColumns: name === "count_if" ? "plainly" : scope.negatesColumns,
  };
  const args = argumentsOf(node).map((arg) => scope.translate.expression(arg, inner));
  const rule = AGGREGATES.get(name);
  if (!rule) return grouping.flags(name, args);
  if (distinct) args.forEach(requireComparable);
  const filter = node.filter && translateCondition(node.filter, inner, "FILTER");
  const aggregate: AggregateSite["aggregate"] = (duckdbName, sql, condition) => {
    const conditions = [filter, condition].filter(Boolean).join(" AND ");
    const prefix = distinct && !sql.startsWith("DISTINCT ") ? "DISTINCT " : "";
    return grouping.aggregate(
      `${duckdbName}(${prefix}${sql})${conditions && ` FILTER (WHERE ${conditions})`}`,
    );
  };
  const { sql, type } = rule(name === "count_if" ? args.map(withoutUnknown) : args, {
    ...modifiersOf(node, scope),
    aggregate,
  });
  const hasOwnScale =
    /^(percentile_approx|approx_percentile)$/.test(name) && args[0]?.type.kind === "decimal";
  return { sql, type, ownScale: hasOwnScale && !scope.stored?.has(sql) ? "throughout" : undefined };
}

/** Spark rejects FILTER with OVER, a frame for a ranking, and an ordered median too. Those have one meaning, so they run. */
function requireValidWindow({ name, distinct, filter }: Call, { orderBy }: Window): void {
  if (distinct || (filter && (WINDOW_FUNCTIONS.has(name) || TAKES_IGNORE_NULLS.test(name))))
    reject(`${name} with ${distinct ? "DISTINCT" : "FILTER"} and OVER`, "Pick the rows in a subquery");
  if (WINDOW_FUNCTIONS.has(name) && orderBy.length === 0)
    reject(`${name} over a window without ORDER BY`, "Add an ORDER BY to the window");
}

/** An aggregate skips a row whose first argument is NULL; `min_by` and `max_by`, whose second is. */
function filteredArguments(node: Call): Expression[] {
  const { name, filter } = node;
  return argumentsOf(node).map((arg, at) =>
    filter && at === Number(name.endsWith("_by")) ? call("case", filter, arg) : arg,
  );
}

/** A window function sees the grouped rows. */
function translateWindowCall(node: Call, over: Window, scope: Scope): Value {
  const { name } = node;
  const rule = WINDOW_FUNCTIONS.get(name) ?? AGGREGATES.get(name) ?? refuse(`${name} with OVER`);
  const stage =
    scope.stage ??
    refuse(
      `the window function ${name} outside the select list and ORDER BY, or inside an aggregate`,
      "Move it into a subquery's select list",
    );
  requireValidWindow(node, over);
  // DuckDB nests no window functions, and a random value must be the same in every step.
  const translate = (expression: Expression): Value => {
    const value = scope.translate.expression(expression, { ...scope, isRounded: false });
    const isUnsettled = codeTokens(value.sql, "duckdb").some(({ key }) =>
      ["OVER", "RANDOM", "UUID"].includes(key),
    );
    return isUnsettled ? { sql: stage.column(value.sql), type: value.type } : value;
  };
  const args = filteredArguments(node).map(translate);
  const window = translateWindow(over, scope, translate);
  const modifiers = modifiersOf(node, scope);
  if (LIST_AGGREGATES.has(name) && isWholePartition(window))
    return oncePerPartition(window, stage, (aggregate) => rule(args, { ...modifiers, aggregate }));

  const clause =
    AGGREGATES.has(name) || name === "nth_value"
      ? framedClause(window, stage.tieBreak)
      : overClause(window, COUNTS_ROWS.test(name) ? stage.tieBreak : undefined);
  const aggregate = aggregateOver(window, stage, clause);
  const isOneGroup = isWholePartition(window) && window.orderBy.length === 0;
  const frame = isOneGroup ? undefined : frameOf(window, stage, !!scope.outer);
  return rule(args, { ...modifiers, aggregate, frame });
}

/** An aggregate or a window function. */
export const translateAggregate = (node: Call, scope: Scope): Value =>
  node.over
    ? translateWindowCall(node, definedWindow(node.over, scope), scope)
    : translateGroupAggregate(node, scope);
