import { fieldOf } from "../functions/collections.ts";
import { contains, type Expression, type Item, type Select, type SortKey } from "../syntax/tree.ts";
import { refuse } from "../unsupported.ts";
import { asKey, sortKey } from "../values/ordering.ts";
import { direction, isAggregate, isAggregateOrWindow } from "./aggregate-call.ts";
import { columnName } from "./column-name.ts";
import { generate, isGenerator, translateExpression } from "./expression.ts";
import { Grouping } from "./grouping.ts";
import {
  hasQualifier,
  isSameName,
  lookUp,
  type Named,
  project,
  renamed,
  resolve,
  type Scope,
  translateCondition,
  type Translated,
} from "./scope.ts";
import { translateSource } from "./source.ts";

const hasAggregate = (expression: Expression) => contains(expression, isAggregate);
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
  return items[Number(literal) - 1] ?? refuse(`position ${literal} in a select list of ${items.length}`);
}

function expandStar(item: Item, scope: Scope): Item[] {
  if (item.expression.kind !== "star") return [item];
  const { qualifier } = item.expression;
  const matching = scope.columns.filter((column) =>
    qualifier.length ? hasQualifier(column, qualifier) : !column.isHidden,
  );
  const struct = matching.length === 0 && qualifier.length > 0 ? resolve(scope, qualifier) : undefined;
  const fields =
    struct?.type.kind === "struct"
      ? struct.type.fields.map(({ name }) => ({ name, value: fieldOf(struct, name) }))
      : [];
  const hidden = matching.filter((column) => column.isHidden);
  const columns = [...hidden, ...matching.filter((column) => !column.isHidden), ...fields];
  if (columns.length === 0) refuse(`${[...qualifier, "*"].join(".")}, which names no columns`);
  return columns.map(({ name, value }) => ({ expression: { kind: "value", value }, aliases: [name] }));
}

/** An item may use the alias of one before it, where no column has that name. */
function translateItems(items: Item[], scope: Scope): Named[] {
  if (items.filter(({ expression }) => isGenerator(expression)).length > 1)
    refuse("two generators in one select list", "Use LATERAL VIEW");
  const earlier: Named[] = [];
  return items.flatMap(({ expression, aliases }) => {
    const here = { ...scope, fallback: earlier };
    if (isGenerator(expression)) return renamed(generate(expression, here, false), aliases);
    const columns = renamed(
      [{ name: columnName(expression), value: translateExpression(expression, here) }],
      aliases,
    );
    // To Spark, an alias of a literal is a column like any other.
    if (aliases.length > 0) earlier.push(...columns.map(asColumn));
    return columns;
  });
}

const asColumn = (column: Named): Named => ({ ...column, value: { ...column.value, literal: undefined } });

function groupingOf({ groupBy = [] }: Select, items: Item[], scope: Scope): Grouping {
  const plain = items.filter(
    ({ expression }) => !contains(expression, (inner) => isAggregateOrWindow(inner) || isGenerator(inner)),
  );
  // A key may be an alias, which may itself use an alias. Items that cannot be translated before grouping are no keys.
  const known: Named[] = [];
  const valueOf = (item: Item) => translateExpression(item.expression, { ...scope, fallback: known });
  for (const item of plain) {
    const [name] = item.aliases;
    const isLate = contains(
      item.expression,
      (inner) =>
        inner.kind === "subquery" ||
        (inner.kind === "name" &&
          !resolve({ ...scope, fallback: known }, inner.parts) &&
          items.some(({ aliases }) => aliases.some((alias) => isSameName(alias, inner.parts.join())))),
    );
    if (name !== undefined && !isLate) known.push(asColumn({ name, value: valueOf(item) }));
  }
  const isEverything = isAll(groupBy, scope.columns);
  const keys = isEverything ? plain.map(({ expression }) => expression) : groupBy;
  return new Grouping(scope.pass.newAlias("grouped"), keys, (key) => {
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

export function translateSelect(select: Select, orderBy: SortKey[], outside: Scope): Translated {
  const from = select.from && translateSource(select.from, outside);
  const rows: Scope = { ...outside, columns: from?.columns ?? [], windows: select.windows };
  const where = select.where ? `\nWHERE ${translateCondition(select.where, rows, "WHERE")}` : "";
  const source = (from ? `\nFROM ${from.sql}` : "") + where;

  const items = select.items.flatMap((item) => expandStar(item, rows));
  const isGrouped =
    select.groupBy ?? select.having ?? items.some(({ expression }) => hasAggregate(expression));
  const grouping = isGrouped ? groupingOf(select, items, rows) : undefined;
  const scope = { ...rows, grouping };
  const outputs = translateItems(items, scope).map((column) =>
    select.distinct ? { ...column, value: asKey(column.value) } : column,
  );
  const having =
    select.having &&
    translateCondition(select.having, { ...scope, fallback: outputs.map(asColumn) }, "HAVING");
  const order = orderByClause(orderBy, outputs, scope);

  const { list, columns } = project(outputs);
  const body = grouping ? `\nFROM ${grouping.relation(source)}${having ? `\nWHERE ${having}` : ""}` : source;
  return { sql: `SELECT ${select.distinct ? "DISTINCT " : ""}${list}${body}${order}`, columns };
}
