import { AGGREGATES } from "../functions/aggregates.ts";
import type { AggregateSite } from "../functions/define.ts";
import { WINDOW_FUNCTIONS } from "../functions/windows.ts";
import type { Call, Expression, SortKey, Window } from "../syntax/tree.ts";
import { refuse } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { asKey, requireComparable, sortKey } from "../values/ordering.ts";
import { bitsOf, isDatetime, isInterval, isNumeric } from "../values/types.ts";
import { intOf, type Value } from "../values/value.ts";
import { type Scope, siteOf, translateCondition } from "./scope.ts";

const TAKES_IGNORE_NULLS = /^(first|last|first_value|last_value|any_value|nth_value|lag|lead)$/;

export const isAggregate = (expression: Expression) =>
  expression.kind === "call" &&
  !expression.over &&
  (AGGREGATES.has(expression.name) || /^grouping(_id)?$/.test(expression.name));

export const isAggregateOrWindow = (expression: Expression) =>
  isAggregate(expression) || (expression.kind === "call" && !!expression.over);

export const direction = ({ descending, nullsFirst }: SortKey) =>
  `${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`;

/** The distance of a RANGE frame, in the type that goes with the sort key. */
function rangeOffset(offset: Value, key: Value | undefined): string {
  const type = key?.type;
  if (type && isDatetime(type) && isInterval(offset.type)) {
    return `${offset.type.kind === "months" ? "to_months" : "to_microseconds"}(${offset.sql})`;
  }
  if (type?.kind === "date" && bitsOf(offset.type) === 32) return `to_days(${offset.sql})`;
  return type && isNumeric(type) && isNumeric(offset.type)
    ? cast(offset, type).sql
    : refuse("a RANGE frame with this sort key and distance");
}

/** The window itself, where OVER only names it. */
function defined(over: Window, { windows }: Scope): Window {
  if (!over.name) return over;
  const named = windows?.get(over.name) ?? refuse(`the undefined window ${over.name}`);
  const isExtended = named.name ?? over.frame ?? over.orderBy.length + over.partitionBy.length > 0;
  return isExtended ? refuse("a window that extends a named one") : named;
}

function windowSql(over: Window, scope: Scope): string {
  const translate = (expression: Expression) => scope.translate.expression(expression, scope);
  const partitions = over.partitionBy.map((key) => sortKey(asKey(translate(key))));
  const keys = over.orderBy.map((key) => ({ value: translate(key.expression), direction: direction(key) }));
  const bounds = over.frame?.bounds.map(({ offset, words }) => {
    if (!offset) return words;
    return `${over.frame?.unit === "ROWS" ? translate(offset).sql : rangeOffset(translate(offset), keys[0]?.value)} ${words}`;
  });
  const clauses = [
    partitions.length > 0 && `PARTITION BY ${partitions.join(", ")}`,
    keys.length > 0 &&
      `ORDER BY ${keys.map((key) => `${sortKey(asKey(key.value))} ${key.direction}`).join(", ")}`,
    bounds && `${over.frame?.unit} BETWEEN ${bounds.join(" AND ")}`,
  ];
  return ` OVER (${clauses.filter(Boolean).join(" ")})`;
}

/** `percentile_cont(p) WITHIN GROUP (ORDER BY x)` is `percentile(x, p)`. */
function argumentsOf({ name, args, withinGroup }: Call): Expression[] {
  const [key, another] = withinGroup ?? [];
  if ((name === "percentile_cont") !== Boolean(key) || another || key?.descending)
    refuse(`${name} with this WITHIN GROUP, or without one`);
  if (key) return [key.expression, ...args];
  const [first, second] = args;
  const isCountOfRows = name === "count" && first?.kind === "star" && first.qualifier.length === 0 && !second;
  return isCountOfRows ? [{ kind: "value", value: intOf(1) }] : args;
}

/** An aggregate or a window function. */
export function translateAggregate(node: Call, scope: Scope): Value {
  const { name, distinct } = node;
  const over = node.over && defined(node.over, scope);
  const { grouping } = scope;
  if (!over && !grouping) refuse(`the aggregate ${name} in this place`);
  // A window function sees the grouped rows, and an aggregate the rows before grouping.
  const inner: Scope = over
    ? { ...scope, isRounded: false }
    : { ...scope, grouping: undefined, preferred: undefined, fallback: undefined, outer: undefined };
  if (distinct && (over || node.args.some(({ kind }) => kind === "star")))
    refuse(`${name}(DISTINCT …) with OVER or *`);
  if (node.ignoreNulls && !TAKES_IGNORE_NULLS.test(name)) refuse(`${name} with IGNORE NULLS`);
  const args = argumentsOf(node).map((arg) => scope.translate.expression(arg, inner));
  if (grouping && name.startsWith("grouping")) return grouping.flags(name, args);
  if (distinct) args.forEach(requireComparable);

  const filter = node.filter && translateCondition(node.filter, inner, "FILTER");
  const window = over && windowSql(over, inner);
  const site: AggregateSite = {
    ...siteOf(name, scope),
    ignoreNulls: Boolean(node.ignoreNulls),
    isOrdered: Boolean(over?.orderBy.length),
    aggregate(duckdbName, sql, condition) {
      if (window && /^(first|last)$/.test(duckdbName)) {
        return filter
          ? refuse(`${name} with FILTER and OVER`)
          : `${duckdbName}_value(${sql}${condition ? " IGNORE NULLS" : ""})${window}`;
      }
      const conditions = [filter, condition].filter(Boolean).join(" AND ");
      const text = `${duckdbName}(${distinct ? "DISTINCT " : ""}${sql})${conditions && ` FILTER (WHERE ${conditions})`}`;
      return grouping && !window ? grouping.aggregate(text) : `(${text}${window})`;
    },
  };
  const rule =
    (over && WINDOW_FUNCTIONS.get(name)) ?? AGGREGATES.get(name) ?? refuse(`the window function ${name}`);
  const { sql, type } = rule(args, site);
  const isSet = distinct && /collect|array/.test(name);
  return { sql, type: isSet && type.kind === "array" ? { ...type, unordered: true } : type };
}
