import { abridge, holdsMarker, type TermRun } from "./abridge.ts";
import { type Condition, periodFilterOf, TRUE } from "./conditions.ts";
import {
  childNodes,
  comparisonOf,
  filtersOf,
  literalOf,
  type Node,
  parseDuckdbQuery,
  tablesIn,
  truthOf,
} from "./duckdb-tree.ts";
import { readIdiom } from "./partition-filter/idiom.ts";
import type { SqlProbe } from "./probe.ts";
import { foldName } from "./quote.ts";
import type { Reference } from "./reads.ts";
import { codeTokens, nesting } from "./tokens.ts";

const READS_FILES = /^(read_(csv|parquet|json|ndjson|text|blob|xlsx)\w*|parquet_scan)$/;
const READS_NOTHING = /^(range|generate_series|unnest|json_each)$/;

/** What a query in DuckDB's dialect reads, from DuckDB's own syntax tree. */
export async function duckdbReferences(sql: string, probe: SqlProbe): Promise<Reference[] | undefined> {
  const { query, runs } = abridge(withPivotValues(sql));
  const tree = await parseDuckdbQuery(query, probe);
  if (!tree) return undefined;
  const references: Reference[] = [];
  const conditions = new Map<Node, Condition[]>();

  function visit(node: Node, ctes: string[]): void {
    for (const { key, value } of node.cte_map?.map ?? []) {
      visit(value, ctes);
      ctes = [...ctes, foldName(key)];
    }
    for (const { condition, sources } of filtersOf(node)) {
      const read = conditionOf(condition, runs);
      for (const table of sources.flatMap((source) => tablesIn(source, false)))
        conditions.set(table, [...(conditions.get(table) ?? []), read]);
    }
    if (node.type === "BASE_TABLE") references.push(...tableOf(node, ctes));
    else if (node.function) references.push(...functionOf(node.function));
    else if (node.type === "SHOW_REF" && node.table_name) references.push({ kind: "unknown" });
    for (const child of childNodes(node)) {
      // Only the second half of a recursive WITH can read the name that is being defined.
      const own = node.cte_name && child === node.right ? [foldName(node.cte_name)] : [];
      if (child !== node.cte_map) visit(child, [...ctes, ...own]);
    }
  }

  function tableOf(node: Node, ctes: string[]): Reference[] {
    const { catalog_name, schema_name, table_name = "", alias = table_name, query_location = -1 } = node;
    const parts = [catalog_name, schema_name, table_name].filter((part) => part !== undefined);
    if (parts.length === 1 && ctes.includes(foldName(table_name))) return [];
    // The tree does not tell FROM 'a.csv' from FROM "a.csv".
    if (Buffer.from(query)[query_location] === 0x27) return [{ kind: "files", paths: [table_name] }];
    const periodFilter = periodFilterOf({ all: conditions.get(node) ?? [] }, alias);
    return [{ kind: "table", parts, periodFilter }];
  }

  visit(tree, []);
  return references;
}

function functionOf({ function_name: name = "", children: [first] = [] }: Node): Reference[] {
  if (READS_NOTHING.test(name)) return [];
  const items = first?.function_name === "list_value" ? (first.children ?? []) : [first];
  const paths = items.map((item) => item?.value?.value);
  const isKnown = READS_FILES.test(name) && paths.every((path) => typeof path === "string");
  return [isKnown ? { kind: "files", paths } : { kind: "unknown" }];
}

function conditionOf(node: Node, runs: TermRun[]): Condition {
  const idiom = node.type === "CONJUNCTION_OR" && readIdiom(node, runs);
  if (idiom)
    return { any: idiom.branches.map((all) => ({ all: all.filter((each) => !holdsMarker(each, runs)) })) };
  const parts = () => (node.children ?? []).map((child) => conditionOf(child, runs));
  if (node.type === "CONJUNCTION_AND") return { all: parts() };
  if (node.type === "CONJUNCTION_OR") return { any: parts() };
  if (truthOf(node) === false) return { any: [] };
  const comparison = comparisonOf(node, timeOrLiteralOf);
  return comparison && !holdsMarker(comparison, runs) ? comparison : TRUE;
}

/** Also takes `DATE '2025-01-15'` and `TIMESTAMP '2025-01-14 17:00:00'`. */
function timeOrLiteralOf(node?: Node): string | undefined {
  const [type = "", text] = [node?.cast_type?.id, literalOf(node?.child)];
  return text && /^(DATE|TIMESTAMP( WITH TIME ZONE)?)$/.test(type) ? `${type} ${text}` : literalOf(node);
}

/** DuckDB gives no tree for `PIVOT t ON a, b`, whose columns depend on the data. With any list of values, it does. */
function withPivotValues(sql: string): string {
  const tokens = [...codeTokens(sql, "duckdb"), { key: ")", start: sql.length }];
  /** For each open bracket: whether a PIVOT statement has begun, and whether its ON item lacks a list so far. */
  const states: ("pivot" | "unlisted" | "listed" | undefined)[] = [];
  const ends = tokens.filter((token, at) => {
    const [{ key }, state] = [token, states[0]];
    const isEnd = /^([,)]|USING|GROUP|ORDER|LIMIT|UNION)$/.test(key);
    if (nesting(token) > 0) states.unshift(undefined);
    else if (nesting(token) < 0) states.shift();
    else if (/^PIVOT(_WIDER)?$/.test(key) && (at === 0 || nesting(tokens[at - 1] ?? token)))
      states[0] = "pivot";
    else if (state === "pivot") states[0] = key === "ON" ? "unlisted" : key === "JOIN" ? undefined : state;
    else if (state && (isEnd || key === "IN"))
      states[0] = key === "," ? "unlisted" : isEnd ? undefined : "listed";
    return isEnd && state === "unlisted";
  });
  for (const { start } of ends.reverse()) sql = `${sql.slice(0, start)}\nIN (NULL) ${sql.slice(start)}`;
  return sql;
}
