// The rows that a select list works on: FROM and WHERE, and columns that are worked out once before it.

import {
  type Call,
  contains,
  type Expression,
  isCall,
  type Item,
  partsOf,
  type Select,
  type SortKey,
} from "../syntax/tree.ts";
import { located, refuse } from "../unsupported.ts";
import { isAggregateOrWindow } from "./aggregate-call.ts";
import type { Named } from "./columns.ts";
import { draw, drawsIn, ROW_NUMBER } from "./draws.ts";
import { isGenerator, translateItem, translateItems } from "./items.ts";
import {
  asColumn,
  asRelation,
  isSameName,
  resolve,
  type Scope,
  selectFrom,
  translateCondition,
} from "./scope.ts";
import { translateSource } from "./source.ts";
import { timeWindow } from "./time-window.ts";
import { isWindowCall } from "./window-stage.ts";

export interface Rows {
  from?: string;
  conditions: string[];
  scope: Scope;
}

export const whereOf = ({ conditions }: Rows) =>
  conditions.length > 0 ? `\nWHERE ${conditions.join(" AND ")}` : "";

/** Adds columns, for which these expressions stand from then on. */
function withColumns(rows: Rows, expressions: Expression[], ...added: Named[]): Rows {
  const { pass, columns, computed = [] } = rows.scope;
  const qualifier = [pass.newAlias("computed")];
  const all = [...columns, ...added.map((column) => ({ isHidden: true, ...column, qualifier }))];
  const relation = asRelation(selectFrom(rows.from, all, whereOf(rows)), pass);
  const parts = [...qualifier, added[0]?.name ?? ""];
  const entries = expressions.map((expression) => [expression, parts] as const);
  return {
    from: relation.sql,
    conditions: [],
    scope: { ...rows.scope, columns: relation.columns, computed: new Map([...computed, ...entries]) },
  };
}

function withTimeWindow(rows: Rows, expressions: Expression[]): Rows {
  const parts = expressions.flatMap(partsOf);
  // Otherwise the user would hear first that its column is unknown.
  const session = parts.find((part) => isCall(part, "session_window"));
  if (session) located(session, () => refuse("the function session_window"));
  const calls = parts.filter((part) => isCall(part, "window"));
  const [first, ...others] = calls.map((node) => located(node, () => timeWindow(node, rows.scope)));
  if (!first) return rows;
  if (others.some(({ value }) => value.sql !== first.value.sql))
    refuse("two different calls of window in one SELECT");
  const isHidden = rows.scope.columns.some(({ name }) => isSameName(name, "window"));
  const timed = { ...rows, conditions: [...rows.conditions, first.condition] };
  return withColumns(timed, calls, { name: "window", value: first.value, isHidden, isUnstarred: true });
}

function withDraw(rows: Rows, node: Call): Rows {
  const value = located(node, () => draw(node, rows.scope, ROW_NUMBER));
  return withColumns(rows, [node], { name: "draw", value });
}

/**
 * Works out each alias that a later item uses, since writing it out at each use could double the SQL each time.
 * A generator goes first too if a window function is to see the rows that it makes.
 */
function withAliases(rows: Rows, items: Item[]): Rows {
  const isAmong = (names: string[], name = "") => names.some((other) => isSameName(other, name));
  const mentions = items.map(({ expression }) =>
    partsOf(expression).flatMap((part) => (part.kind === "name" ? part.parts.slice(0, 1) : [])),
  );
  const allAliases = items.flatMap(({ aliases }) => aliases);
  const hasWindow = items.some(({ expression }) => contains(expression, isWindowCall));
  const done: Item[] = [];
  for (const [index, item] of items.entries()) {
    const { expression, aliases } = item;
    const isUsed = (alias: string) =>
      mentions.slice(index + 1).some((names) => isAmong(names, alias)) &&
      !rows.scope.columns.some(({ name, isHidden }) => !isHidden && isSameName(name, alias));
    if (!aliases.some(isUsed) && !(hasWindow && isGenerator(expression))) continue;
    const scope = { ...rows.scope, fallback: translateItems(done, rows.scope).map(asColumn) };
    const isLate = (part: Expression) =>
      isAggregateOrWindow(part) ||
      (part.kind === "name" && isAmong(allAliases, part.parts[0]) && !resolve(scope, part.parts));
    if (contains(expression, isLate)) continue;
    const columns = translateItem(item, scope);
    if (!columns.every(({ value }) => value.isConstant)) rows = withColumns(rows, [expression], ...columns);
    if (aliases.length > 0) done.push(item);
  }
  return rows;
}

/** The items that GROUP BY names by their position or alias, which are worked out for each row. */
const itemsAsKeys = ({ items, groupBy = [] }: Select) =>
  items.filter(
    ({ expression, aliases: [alias = ""] }, index) =>
      !contains(expression, isAggregateOrWindow) &&
      groupBy.some((key) =>
        key.kind === "name"
          ? isSameName(key.parts.join(), alias)
          : key.kind === "value" && key.value.literal === String(index + 1),
      ),
  );

export function translateRows(select: Select, orderBy: SortKey[], outside: Scope, isGrouped: boolean): Rows {
  const from = select.from && translateSource(select.from, outside);
  const scope: Scope = { ...outside, columns: from?.columns ?? [], windows: select.windows };
  const conditions = select.where ? [translateCondition(select.where, scope, "WHERE")] : [];
  const expressions = [...select.items.map(({ expression }) => expression), ...(select.groupBy ?? [])];
  const rows = withTimeWindow({ from: from?.sql, conditions, scope }, expressions);
  const drawing = isGrouped ? itemsAsKeys(select) : [...select.items, ...orderBy];
  const drawn = drawsIn(drawing.map(({ expression }) => expression)).reduce(withDraw, rows);
  return isGrouped ? drawn : withAliases(drawn, select.items);
}
