import { type Condition, periodFilterOf, subjectOfColumn, SWAPPED, TRUE } from "../sql/conditions.ts";
import { quoteText } from "../sql/quote.ts";
import type { Reference } from "../sql/reads.ts";
import { parseSparkQuery } from "./syntax/parse.ts";
import type { Expression, FromItem, Query, Select } from "./syntax/tree.ts";

const READS_NOTHING = /^(range|stack|(posexplode|explode|inline)(_outer)?)$/;

/** What a query in Spark SQL reads, from its syntax tree. Throws `UnsupportedSparkSql` if there is none. */
export function sparkReferences(query: string): Reference[] {
  const references: Reference[] = [];

  /** `filters` are the conditions that a FROM item's rows must meet. */
  function visit(part: unknown, ctes: string[], filters: Expression[] = [], alias?: string): void {
    if (typeof part !== "object" || part === null) return;
    const node = part as Query | Select | FromItem | Expression;
    /** The fields of a node that get its filters, and which. */
    const handedOn = new Map<unknown, (Expression | undefined)[]>();
    if (node.kind === "value") return;
    if (node.kind === "query") {
      for (const { name, query } of node.ctes) {
        visit(query, ctes);
        ctes = [...ctes, name.toLowerCase()];
      }
      return visit([node.body, node.orderBy, node.limit, node.offset], ctes);
    }
    if (node.kind === "aliased")
      return visit(node.source, ctes, node.columns.length > 0 ? [] : filters, node.alias);
    if (
      node.kind === "table" &&
      !(node.parts.length === 1 && ctes.includes(node.parts.join().toLowerCase()))
    ) {
      const periodFilter = periodFilterOf(
        { all: filters.map(conditionOf) },
        alias ?? node.parts.at(-1) ?? "",
      );
      references.push({ kind: "table", parts: node.parts, periodFilter });
    } else if (node.kind === "generated") {
      if (!node.source && !READS_NOTHING.test(node.generator.name)) references.push({ kind: "unknown" });
      handedOn.set(node.source, filters);
    } else if (node.kind === "select") handedOn.set(node.from, [node.where]);
    else if (node.kind === "join" && !alias && node.using !== "natural" && node.using.length === 0) {
      // An outer join keeps the rows of its outer side whatever ON says. WHERE cannot see the right of a SEMI or ANTI.
      handedOn.set(node.left, [...filters, /INNER|RIGHT|SEMI/.test(node.type) ? node.on : undefined]);
      handedOn.set(node.right, [
        ...(/SEMI|ANTI/.test(node.type) ? [] : filters),
        /RIGHT|FULL/.test(node.type) ? undefined : node.on,
      ]);
    }
    for (const field of part instanceof Map ? part.values() : Object.values(part))
      visit(
        field,
        ctes,
        handedOn.get(field)?.filter((filter) => filter !== undefined),
      );
  }

  visit(parseSparkQuery(query), []);
  return references;
}

function conditionOf(node: Expression): Condition {
  if (node.kind !== "call") return TRUE;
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
  return type?.kind === "int"
    ? literal
    : /^(string|date|timestamp)$/.test(type?.kind ?? "")
      ? quoteText(literal)
      : undefined;
}
