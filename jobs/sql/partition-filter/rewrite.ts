import { abridge, type Abridged, type TermRun } from "../abridge.ts";
import type { Condition } from "../conditions.ts";
import { referencesIn } from "../duckdb-references.ts";
import { filtersOf, type Node, parseDuckdbQuery, walk } from "../duckdb-tree.ts";
import type { SqlProbe } from "../probe.ts";
import { foldName } from "../quote.ts";
import type { TableRead } from "../reads.ts";
import { codeTokens } from "../tokens.ts";
import { compactPredicate } from "./compact.ts";
import { type Idiom, readIdiom } from "./idiom.ts";
import { type Replacement, splice } from "./splice.ts";

export interface Narrowing {
  /** A query that has all those rows of a table that meet its filter, and is quicker than the table. */
  scanOf(table: TableRead): Promise<string | undefined>;
  /** The filter that the query's own reader applies. */
  wanted?: Condition;
}

/**
 * The same rows from fewer files. The OR that a loop over `day_ranges` prints, which is slow, becomes a short filter,
 * and tables give way to narrower scans. A query with nothing to gain comes back as the same string.
 */
export async function rewritePartitionFilters(query: string, probe: SqlProbe, narrowing?: Narrowing) {
  const tokens = codeTokens(query, "duckdb");
  const namesDate = tokens.some(({ parts }) => /^(year|month|day)$/i.test(parts.at(-1) ?? ""));
  if (!narrowing && !(namesDate && tokens.some(({ key }) => key === "OR"))) return query;
  const abridged = abridge(query);
  const quickly = abridged.runs.length ? await rewrite(abridged, probe, narrowing) : undefined;
  return quickly ?? (await rewrite({ query, runs: [] }, probe, narrowing)) ?? query;
}

async function rewrite({ query, runs }: Abridged, probe: SqlProbe, narrowing?: Narrowing) {
  const tree = await parseDuckdbQuery(query, probe);
  if (!tree) return undefined;
  const { idioms, tables } = findReplaceable(tree, runs);
  // A sample that no filter replaces would stay in the query.
  if (!runs.every((run) => [...idioms.values()].some(({ expanded }) => expanded.includes(run))))
    return undefined;

  const replacements: Replacement[] = [...idioms].map(([node, idiom]) => ({
    node,
    sql: compactPredicate(idiom),
  }));
  for (const [node, reference] of narrowing ? referencesIn(tree, { query, runs }, narrowing.wanted) : []) {
    const sql = reference.kind === "table" && tables.includes(node) && (await narrowing?.scanOf(reference));
    if (sql) replacements.push({ node, sql });
  }
  return replacements.length > 0 ? splice(query, tree, replacements, probe) : undefined;
}

/** The idioms that decide a WHERE or an ON through AND and OR alone, where NULL and false are alike; and the tables. */
function findReplaceable(tree: Node, runs: TermRun[]) {
  const idioms = new Map<Node, Idiom>();
  const tables: Node[] = [];
  const unnamed = new Set<Node>();
  /** `gold.trips.fare` would not resolve against a subquery. */
  const namedInFull = new Set<string>();

  function search(condition: Node): void {
    const idiom = condition.type === "CONJUNCTION_OR" && readIdiom(condition, runs);
    if (idiom) idioms.set(condition, idiom);
    else if (condition.class === "CONJUNCTION") condition.children?.forEach(search);
  }

  walk(tree, ({ column_names: path = [] }) =>
    path.slice(1, -1).forEach((name) => namedInFull.add(foldName(name))),
  );
  walk(tree, (node) => {
    if (unnamed.has(node) || idioms.has(node)) return false;
    // A column without an alias is named after its SQL, which must therefore stay.
    for (const column of node.select_list ?? []) if (!column.alias) unnamed.add(column);
    for (const { condition } of filtersOf(node)) search(condition);
    if (node.table_name && !node.at_clause && !namedInFull.has(foldName(node.table_name))) tables.push(node);
    return true;
  });
  return { idioms, tables };
}
