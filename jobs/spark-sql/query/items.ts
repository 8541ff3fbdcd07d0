import { refuseArguments } from "../functions/define.ts";
import { GENERATORS } from "../functions/generators.ts";
import { type Call, type Expression, isCall, type Item } from "../syntax/tree.ts";
import { located, refuse } from "../unsupported.ts";
import { cases, share } from "../values/value.ts";
import { columnName } from "./column-name.ts";
import type { Named } from "./columns.ts";
import { translateExpression } from "./expression.ts";
import { asColumn, hasQualifier, renamed, type Scope } from "./scope.ts";
import { withStarsExpanded } from "./star.ts";

/** The columns of a generator, as expressions for a select list. */
export function generate(node: Call, scope: Scope, isOuter: boolean): Named[] {
  const [qualifier] = scope.computed?.get(node) ?? [];
  if (qualifier) return scope.columns.filter((column) => hasQualifier(column, [qualifier]));
  const { name, args } = withStarsExpanded(node, scope);
  const values = args.map((arg) => translateExpression(arg, scope));
  const columns =
    (GENERATORS.get(name) ?? refuse(`the table function ${name}`))(values) ??
    refuseArguments(values, { name });
  const padded = (list: string) => cases([`len(${list}) > 0`, list], "[NULL]");
  return columns.map((column) => {
    const list = isOuter || name.endsWith("_outer") ? share([column.list], padded) : column.list;
    return { name: column.name, value: { sql: `unnest(${list})`, type: column.type } };
  });
}

export const isGenerator = (expression: Expression): expression is Call =>
  expression.kind === "call" && GENERATORS.has(expression.name);

/** The columns that one item of a select list makes. */
export function translateItem({ expression, aliases }: Item, scope: Scope): Named[] {
  const columns = (): Named[] => {
    if (isGenerator(expression)) return generate(expression, scope, false);
    const value = translateExpression(expression, scope);
    return [
      {
        name: aliases[0] ?? (isCall(expression, "window") ? "window" : columnName(expression, scope)),
        value,
      },
    ];
  };
  return located(expression, () => renamed(columns(), aliases).map(({ name, value }) => ({ name, value })));
}

/** An item may use the alias of one before it, where no column has that name. */
export function translateItems(items: Item[], scope: Scope): Named[] {
  const [, second] = items.filter(({ expression }) => isGenerator(expression));
  if (second)
    located(second.expression, () => refuse("two generators in one select list", "Use LATERAL VIEW"));
  const earlier: Named[] = [];
  const stored = new Set<string>();
  return items.flatMap((item) => {
    const columns = translateItem(item, { ...scope, fallback: earlier, stored });
    for (const { value } of columns) stored.add(value.sql);
    if (item.aliases.length > 0) earlier.push(...columns.map(asColumn));
    return columns;
  });
}
