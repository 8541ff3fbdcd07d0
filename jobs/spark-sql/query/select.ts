import { contains, type Expression, type Item, type Select, type SortKey } from "../syntax/tree.ts";
import { located, refuse } from "../unsupported.ts";
import { asKey, sortKey } from "../values/ordering.ts";
import { direction, isAggregate, isAggregateOrWindow } from "./aggregate-call.ts";
import { type Named, project } from "./columns.ts";
import { translateExpression } from "./expression.ts";
import { Grouping } from "./grouping.ts";
import { isGenerator, translateItems } from "./items.ts";
import { negationInList } from "./negation.ts";
import { translateRows, whereOf } from "./rows.ts";
import {
  asColumn,
  isSameName,
  lookUp,
  resolve,
  type Scope,
  translateCondition,
  type Translated,
} from "./scope.ts";
import { expandStar } from "./star.ts";
import { isWindowCall, WindowStage } from "./window-stage.ts";

const isAll = (keys: Expression[], names: Named[]) =>
  keys.length === 1 &&
  keys[0]?.kind === "name" &&
  isSameName(keys[0].parts.join(), "all") &&
  !lookUp(names, ["all"]);

/** The item of the select list that a number in GROUP BY or ORDER BY points to. */
function atOrdinal<T>(expression: Expression, items: T[]): T | undefined {
  if (expression.kind !== "value" || expression.value.type.kind !== "int" || !expression.value.literal)
    return undefined;
  const { literal } = expression.value;
  return located(
    expression,
    () => items[Number(literal) - 1] ?? refuse(`position ${literal} in a select list of ${items.length}`),
  );
}

function groupingOf({ groupBy = [] }: Select, items: Item[], scope: Scope): Grouping {
  const plain = items.filter(
    ({ expression }) => !contains(expression, (inner) => isAggregateOrWindow(inner) || isGenerator(inner)),
  );
  // A key may be an alias, which may itself use an alias. Items that cannot be translated before grouping are no keys.
  const known: Named[] = [];
  const isNamedKey = (alias = "") =>
    groupBy.some((key) =>
      contains(key, (inner) => inner.kind === "name" && isSameName(inner.parts.join(), alias)),
    );
  const valueOf = (item: Item) => translateExpression(item.expression, { ...scope, fallback: known });
  for (const item of plain) {
    const [name] = item.aliases;
    const isLate = contains(
      item.expression,
      (inner) =>
        (inner.kind === "subquery" && !isNamedKey(name)) ||
        (inner.kind === "name" &&
          !resolve({ ...scope, fallback: known }, inner.parts) &&
          items.some(({ aliases }) => aliases.some((alias) => isSameName(alias, inner.parts.join())))),
    );
    if (name !== undefined && !isLate) known.push(asColumn({ name, value: valueOf(item) }));
  }
  const isEverything = isAll(groupBy, scope.columns);
  const keys = isEverything ? plain.map(({ expression }) => expression) : groupBy;
  return new Grouping(scope.stage?.alias ?? scope.pass.newAlias("grouped"), keys, (key) => {
    const item = isEverything ? undefined : atOrdinal(key, items);
    return translateExpression(item?.expression ?? key, { ...scope, fallback: known });
  });
}

/** ORDER BY sees the select list first, and the columns behind it second. */
export function orderByClause(keys: SortKey[], outputs: Named[], scope: Scope): string {
  const isEverything = isAll(
    keys.map(({ expression }) => expression),
    [...outputs, ...scope.columns],
  );
  const terms = keys.flatMap((key) => {
    const pointed = atOrdinal(key.expression, outputs);
    const translate = () =>
      translateExpression(key.expression, { ...scope, preferred: outputs.map(asColumn) });
    const values = isEverything ? outputs.map(({ value }) => value) : [pointed?.value ?? translate()];
    return values
      .filter((value) => !value.isConstant)
      .map((value) => {
        const sql = sortKey(asKey(value));
        const position = outputs.findIndex((output) => output.value.sql === sql) + 1;
        return `${position || sql} ${direction(key)}`;
      });
  });
  return terms.length > 0 ? `\nORDER BY ${terms.join(", ")}` : "";
}

/** `isSource` tells that the result is read as a table, which may have more columns than the select list. */
export function translateSelect(
  select: Select,
  orderBy: SortKey[],
  outside: Scope,
  isSource: boolean,
): Translated {
  const has = (test: (expression: Expression) => boolean) =>
    select.items.some(({ expression }) => contains(expression, test));
  const isGrouped = Boolean(select.groupBy ?? select.having ?? has(isAggregate));
  const { correlation } = outside;
  const references = correlation?.references;
  // In a scalar subquery, Spark makes up the missing total only for the outermost aggregate.
  const dropsEmptyTotals = outside.dropsEmptyTotals || isGrouped;
  const rows = translateRows(select, orderBy, { ...outside, dropsEmptyTotals }, isGrouped);
  const needsRows = outside.dropsEmptyTotals && correlation?.references !== references;
  const input = {
    columns: rows.scope.columns,
    source: (rows.from ? `\nFROM ${rows.from}` : "") + whereOf(rows),
  };
  const stage = WindowStage.of([...select.items, ...orderBy], outside.pass);
  const { source, columns: gathered } = stage?.gather(input) ?? input;

  const hasWindow = has(isWindowCall);
  const negatesColumns =
    isGrouped || hasWindow
      ? "plainly"
      : negationInList(
          select.items.map(({ expression }) => expression),
          gathered,
        );
  const ungrouped: Scope = { ...rows.scope, columns: gathered, stage, negatesColumns };
  const items = select.items.flatMap((item) => expandStar(item, ungrouped));
  if (isGrouped && hasWindow && has(isGenerator))
    refuse("a generator beside a window function in a grouped query", "Use LATERAL VIEW in an outer query");
  const grouping = isGrouped ? groupingOf(select, items, ungrouped) : undefined;
  const scope = { ...ungrouped, grouping };
  const outputs = translateItems(items, scope).map(({ name, value }) => {
    // Spark pushes no filter past a window function.
    const negation = hasWindow
      ? undefined
      : isSource && !select.distinct
        ? value.negation
        : value.negation && {};
    return { name, value: { ...(select.distinct ? asKey(value) : value), negation } };
  });
  const having =
    select.having &&
    translateCondition(
      select.having,
      { ...scope, stage: undefined, fallback: outputs.map(asColumn) },
      "HAVING",
    );
  const order = orderByClause(orderBy, outputs, { ...scope, negatesColumns: "plainly" });

  const { list, columns } = project(outputs);
  // Beside subtotals, Spark applies HAVING only after the window functions. DuckDB's QUALIFY must call one.
  const isLate = having && hasWindow && grouping?.hasSubtotals;
  const where = having && !isLate ? `\nWHERE ${having}` : "";
  const qualify = isLate ? `\nQUALIFY ${having} AND count(*) OVER () > 0` : "";
  const body = grouping ? `\nFROM ${grouping.relation(source, needsRows)}${where}` : source;
  const rest = `${stage?.around(body) ?? body}${qualify}${order}`;
  return { sql: `SELECT ${select.distinct ? "DISTINCT " : ""}${list}${rest}`, columns };
}
