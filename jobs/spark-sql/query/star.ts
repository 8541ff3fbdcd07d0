import { fieldOf } from "../functions/collections.ts";
import type { Call, Expression, Item } from "../syntax/tree.ts";
import { located, refuse } from "../unsupported.ts";
import type { Named } from "./columns.ts";
import { hasQualifier, resolve, type Scope } from "./scope.ts";

/** What `*` or `t.*` stands for: a table's columns, a struct's fields, or the columns of a table in the outer query. */
function starred(qualifier: string[], scope: Scope): Named[] {
  if (qualifier.length === 0)
    return scope.columns.filter((column) => !column.isHidden && !column.isUnstarred);
  const matching = scope.columns.filter((column) => hasQualifier(column, qualifier));
  if (matching.length > 0) return matching.toSorted((a, b) => Number(!a.isHidden) - Number(!b.isHidden));
  const struct = resolve({ ...scope, grouping: undefined }, qualifier);
  if (struct?.type.kind === "struct")
    return struct.type.fields.map(({ name }) => ({ name, value: fieldOf(struct, name) }));
  return scope.outer ? starred(qualifier, scope.outer) : [];
}

export function expandStar(item: Item, scope: Scope): Item[] {
  const { expression: star } = item;
  if (star.kind !== "star") return [item];
  const columns = located(star, () => {
    const found = starred(star.qualifier, scope);
    return found.length > 0 ? found : refuse(`${[...star.qualifier, "*"].join(".")}, which names no columns`);
  });
  return columns.map(({ name, value }) => ({
    expression: { kind: "value", value, at: star.at },
    aliases: [name],
  }));
}

/** A call with the columns in place of each `*` among its arguments. That of `count(*)` stands for the row. */
export function withStarsExpanded(node: Call, scope: Scope): Call {
  const { name, args, distinct } = node;
  const stars = args.filter((arg) => arg.kind === "star");
  const countsRows = name === "count" && !distinct && args.length === 1 && stars[0]?.qualifier.length === 0;
  if (stars.length === 0 || countsRows) return node;
  const expand = (expression: Expression) =>
    expandStar({ expression, aliases: [] }, scope).flatMap((item): Expression[] =>
      name === "struct" && item.aliases.length > 0
        ? [item.expression, { kind: "call", name: "as", args: [{ kind: "name", parts: item.aliases }] }]
        : [item.expression],
    );
  return { ...node, args: args.flatMap(expand) };
}
