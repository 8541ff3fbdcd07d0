import type { TermRun } from "./abridge.ts";
import { type Idiom, readIdiom } from "./idiom.ts";
import { type Node, walk } from "./tree.ts";

export interface Filter {
  or: Node;
  idiom: Idiom;
  /** Tables whose rows may be dropped before any join, where the idiom is about their columns and not true. */
  tables: Node[];
}

/** The idioms that decide a WHERE or an ON through AND and OR alone, which is where NULL and false are alike. */
export function findFilters(tree: Node, runs: TermRun[]): Filter[] {
  const filters: Filter[] = [];
  const skipped = new Set<Node>();

  function search(condition: Node | undefined, sources: (Node | undefined)[]): void {
    const idiom = condition?.type === "CONJUNCTION_OR" && readIdiom(condition, runs);
    if (idiom) {
      const isQualified = idiom.keys.every(({ path }) => path.length > 1);
      filters.push({
        or: condition,
        idiom,
        tables: sources.flatMap((source) => tablesIn(source, isQualified)),
      });
      skipped.add(condition);
    } else if (condition?.class === "CONJUNCTION") {
      for (const child of condition.children ?? [])
        search(child, condition.type === "CONJUNCTION_AND" ? sources : []);
    }
  }

  walk(tree, (node) => {
    if (skipped.has(node)) return false;
    // A column without an alias is named after its SQL, which must therefore stay.
    for (const column of node.select_list ?? []) if (!column.alias) skipped.add(column);
    if (node.type === "SELECT_NODE") search(node.where_clause, node.sample ? [] : [node.from_table]);
    if (node.type === "JOIN" && node.ref_type === "REGULAR") search(node.condition, filteredSides(node));
    return true;
  });
  return filters;
}

/** An outer join keeps the rows of its outer side whatever ON says. */
function filteredSides({ join_type, left, right }: Node): (Node | undefined)[] {
  return { INNER: [left, right], LEFT: [right], RIGHT: [left] }[join_type ?? ""] ?? [];
}

function tablesIn(source: Node | undefined, isQualified: boolean): Node[] {
  if (!source || source.sample || source.at_clause || source.column_name_alias) return [];
  if (source.type === "BASE_TABLE") return [source];
  // With ASOF or POSITIONAL, a dropped row changes what the others match. With USING, a bare name has two sources.
  const isPlainJoin =
    ["REGULAR", "CROSS"].includes(source.ref_type ?? "") &&
    ["INNER", "LEFT", "RIGHT", "FULL"].includes(source.join_type ?? "") &&
    (isQualified || !source.using_columns);
  return isPlainJoin ? [source.left, source.right].flatMap((side) => tablesIn(side, isQualified)) : [];
}
