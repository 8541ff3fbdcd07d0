import { type Condition, periodFilterOf, subjectOfColumn, SWAPPED, TRUE } from "../sql/conditions.ts";
import { quoteText } from "../sql/quote.ts";
import type { Reference } from "../sql/reads.ts";
import { parseSparkQuery } from "./syntax/parse.ts";
import type { Expression, FromItem, Query, Select } from "./syntax/tree.ts";

const READS_NOTHING = /^(range|stack|(posexplode|explode|inline)(_outer)?)$/;

/** What a query in Spark SQL reads, from its syntax tree. Throws `UnsupportedSparkSql` if there is none. */
export function sparkReferences(query: string): Reference[] {
  const references: Reference[] = [];

  /** Finds the queries and FROM clauses in any part of the tree. `ctes` are the WITH names in force. */
  function visit(part: unknown, ctes: string[]): void {
    if (typeof part !== "object" || part === null) return;
    const node = part as Query | Select | Expression;
    if (node.kind === "query") {
      for (const { name, query } of node.ctes) {
        visit(query, ctes);
        ctes = [...ctes, name.toLowerCase()];
      }
      visit([node.body, node.orderBy, node.limit, node.offset], ctes);
    } else if (node.kind === "select") {
      visit(node.items, ctes);
      if (node.from) visitFrom(node.from, ctes, [conditionOf(node.where)]);
      visit([node.where, node.groupBy, node.having, ...node.windows.values()], ctes);
    } else if (node.kind !== "value") for (const field of Object.values(part)) visit(field, ctes);
  }

  /** The item's rows reach the result only if they meet `all`. */
  function visitFrom(item: FromItem, ctes: string[], all: Condition[], alias?: string): void {
    if (item.kind === "table") {
      const { parts } = item;
      const periodFilter = periodFilterOf({ all }, alias ?? parts.at(-1) ?? "");
      const isCte = parts.length === 1 && ctes.includes(parts.join().toLowerCase());
      if (!isCte) references.push({ kind: "table", parts, periodFilter });
    } else if (item.kind === "aliased") {
      visitFrom(item.source, ctes, item.columns.length > 0 ? [] : all, item.alias);
    } else if (item.kind === "join") {
      // After USING or an alias, a name may stand for a column of either side.
      const outer = alias || item.using.length > 0 ? [] : all;
      // An outer join keeps its outer side whatever ON says, and WHERE cannot see the right of SEMI or ANTI.
      const on = (types: RegExp) => (types.test(item.type) ? conditionOf(item.on) : TRUE);
      visitFrom(item.left, ctes, [...outer, on(/INNER|RIGHT|SEMI/)]);
      visitFrom(item.right, ctes, [
        ...(/SEMI|ANTI/.test(item.type) ? [] : outer),
        on(/INNER|LEFT|SEMI|ANTI/),
      ]);
      visit(item.on, ctes);
    } else if (item.kind === "derived") visit(item.query, ctes);
    else {
      const { source, ...rest } = item;
      if (source) visitFrom(source, ctes, item.kind === "generated" ? all : []);
      else if (item.kind === "generated" && !READS_NOTHING.test(item.generator.name))
        references.push({ kind: "unknown" });
      visit(rest, ctes);
    }
  }

  visit(parseSparkQuery(query), []);
  return references;
}

function conditionOf(node: Expression | undefined): Condition {
  if (node?.kind !== "call") return TRUE;
  const { name, args } = node;
  if (name === "and") return { all: args.map(conditionOf) };
  if (name === "or") return { any: args.map(conditionOf) };
  const compare = (operator: string | undefined, [column, ...values]: Expression[]) => {
    const literals = values.flatMap((value) => literalOf(value) ?? []);
    const isPlain = operator && column?.kind === "name" && literals.length === values.length;
    return isPlain ? { subject: subjectOfColumn(column.parts), operator, literals } : undefined;
  };
  if (name === "between" || name === "in") return compare(name.toUpperCase(), args) ?? TRUE;
  if (!Object.hasOwn(SWAPPED, name)) return TRUE;
  const [left, right] = args.map(literalOf);
  if (name === "=" && left === "1" && right === "0") return { any: [] };
  return compare(name, args) ?? compare(SWAPPED[name], args.toReversed()) ?? TRUE;
}

function literalOf(node: Expression): string | undefined {
  const { literal, type } = node.kind === "value" ? node.value : {};
  if (typeof literal !== "string") return undefined;
  if (type?.kind === "date" || type?.kind === "timestamp")
    return `${type.kind.toUpperCase()} ${quoteText(literal)}`;
  return type?.kind === "int" ? literal : type?.kind === "string" ? quoteText(literal) : undefined;
}
