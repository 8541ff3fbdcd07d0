import type { TermRun } from "../abridge.ts";
import { filtersOf, type Node, tablesIn, walk } from "../duckdb-tree.ts";
import { type Idiom, readIdiom } from "./idiom.ts";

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
    for (const { condition, sources } of filtersOf(node)) search(condition, sources);
    return true;
  });
  return filters;
}
