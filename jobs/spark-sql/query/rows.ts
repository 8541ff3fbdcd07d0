// The rows that a select list works on: FROM and WHERE, and columns that are worked out once before it.

import {
  type Call,
  childrenOf,
  contains,
  type Expression,
  isCall,
  type Item,
  type Select,
  type SortKey,
} from "../syntax/tree.ts";
import { located, refuse } from "../unsupported.ts";
import { isAggregateOrWindow } from "./aggregate-call.ts";
import { draw, drawsIn, ROW_NUMBER } from "./draws.ts";
import { isGenerator } from "./expression.ts";
import {
  asColumn,
  asRelation,
  isSameName,
  type Named,
  resolve,
  type Scope,
  selectFrom,
  type Term,
  translateCondition,
} from "./scope.ts";
import { translateSource } from "./source.ts";
import { timeWindow } from "./time-window.ts";

export interface Rows {
  from?: string;
  conditions: string[];
  scope: Scope;
}

export const whereOf = ({ conditions }: Rows) =>
  conditions.length > 0 ? `\nWHERE ${conditions.join(" AND ")}` : "";

const partsOf = (expression: Expression): Expression[] => [
  expression,
  ...childrenOf(expression).flatMap(partsOf),
];

/** Adds a column, for which these expressions stand from then on. */
function withColumn(rows: Rows, expressions: Expression[], column: Named): Rows {
  const { pass, columns, computed = [] } = rows.scope;
  const qualifier = [pass.newAlias("computed")];
  const query = selectFrom(rows.from, [...columns, { ...column, qualifier }], whereOf(rows));
  const relation = asRelation(query, pass);
  const entries = expressions.map((expression) => [expression, qualifier.concat(column.name)] as const);
  return {
    from: relation.sql,
    conditions: [],
    scope: { ...rows.scope, columns: relation.columns, computed: new Map([...computed, ...entries]) },
  };
}

function withTimeWindow(rows: Rows, expressions: Expression[]): Rows {
  const calls = expressions.flatMap(partsOf).filter((part) => isCall(part, "window"));
  const [first, ...others] = calls.map((node) => located(node, () => timeWindow(node, rows.scope)));
  if (!first) return rows;
  if (others.some(({ value }) => value.sql !== first.value.sql))
    refuse("two different calls of window in one SELECT");
  const isHidden = rows.scope.columns.some(({ name }) => isSameName(name, "window"));
  const timed = { ...rows, conditions: [...rows.conditions, first.condition] };
  return withColumn(timed, calls, { name: "window", value: first.value, isHidden, isUnstarred: true });
}

function withDraw(rows: Rows, node: Call): Rows {
  const value = located(node, () => draw(node, rows.scope, ROW_NUMBER));
  return withColumn(rows, [node], { name: "draw", value, isHidden: true });
}

/** Works out each alias that a later item uses. Writing it out again at each use could double the SQL each time. */
function withAliases(rows: Rows, items: Item[]): Rows {
  const names = items.map(({ expression }) =>
    partsOf(expression).flatMap((part) => (part.kind === "name" ? part.parts.slice(0, 1) : [])),
  );
  const earlier: { name: string; expression: Expression }[] = [];
  for (const [index, { expression, aliases }] of items.entries()) {
    const [name] = aliases;
    if (name === undefined || rows.scope.columns.some((column) => isSameName(column.name, name))) continue;
    if (!names.slice(index + 1).some((used) => used.some((each) => isSameName(each, name)))) continue;
    const { scope } = rows;
    const fallback: Named[] = [];
    const translate = (each: Expression): Term => scope.translate.expression(each, { ...scope, fallback });
    for (const alias of earlier)
      fallback.push(asColumn({ name: alias.name, value: translate(alias.expression) }));
    const isLate = (part: Expression) =>
      isAggregateOrWindow(part) ||
      isGenerator(part) ||
      (part.kind === "name" &&
        items.some((item) => item.aliases.some((alias) => isSameName(alias, part.parts[0] ?? ""))) &&
        !resolve({ ...scope, fallback }, part.parts));
    if (contains(expression, isLate)) continue;
    const value = translate(expression);
    if (!value.isConstant) rows = withColumn(rows, [expression], { name, value, isHidden: true });
    earlier.push({ name, expression });
  }
  return rows;
}

export function translateRows(select: Select, orderBy: SortKey[], outside: Scope, isGrouped: boolean): Rows {
  const from = select.from && translateSource(select.from, outside);
  const scope: Scope = { ...outside, columns: from?.columns ?? [], windows: select.windows };
  const conditions = select.where ? [translateCondition(select.where, scope, "WHERE")] : [];
  const expressions = [...select.items.map(({ expression }) => expression), ...(select.groupBy ?? [])];
  const rows = withTimeWindow({ from: from?.sql, conditions, scope }, expressions);
  if (isGrouped) return rows;
  const draws = drawsIn([...select.items, ...orderBy].map(({ expression }) => expression));
  return withAliases(draws.reduce(withDraw, rows), select.items);
}
