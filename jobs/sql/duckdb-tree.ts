import { type Comparison, type Subject, subjectOfColumn, SWAPPED } from "./conditions.ts";
import type { SqlProbe } from "./probe.ts";
import { quoteText } from "./quote.ts";

/** A node of DuckDB's syntax tree, with the fields that are read here. Empty ones are absent. */
export interface Node {
  class?: string;
  type?: string;
  alias?: string;
  /** In bytes. For an operation, that of its operator. */
  query_location?: number;

  children?: Node[];
  child?: Node;
  left?: Node;
  right?: Node;
  input?: Node;
  lower?: Node;
  upper?: Node;
  column_names?: string[];
  value?: { type: { id: string }; value?: unknown };
  cast_type?: { id: string };
  try_cast?: boolean;

  select_list?: Node[];
  from_table?: Node;
  where_clause?: Node;
  sample?: unknown;
  cte_map?: { map?: { key: string; value: { query?: { node: Node }; aliases?: string[] } }[] };
  subquery?: { node: Node };
  node?: Node;
  modifiers?: Node[];
  group_sets?: unknown[];
  qualify?: Node;
  relation_name?: string;
  cte_name?: string;
  function?: Node;
  function_name?: string;

  condition?: Node;
  join_type?: string;
  ref_type?: string;
  using_columns?: string[];

  catalog_name?: string;
  schema_name?: string;
  table_name?: string;
  column_name_alias?: string[];
  at_clause?: unknown;
}

/** A report's query is parsed to find its tables, to rewrite its filters, and to watch its period. */
const recent = new Map<string, Node | undefined>();
const TREES_KEPT = 4;

/** The tree of a query, or nothing for one that DuckDB cannot parse or serialize, such as a PIVOT without IN. */
export async function parseDuckdbQuery(query: string, probe: SqlProbe): Promise<Node | undefined> {
  if (recent.has(query)) return recent.get(query);
  const options = "skip_null := true, skip_empty := true, skip_default := true";
  const [row] = await probe.rows(`SELECT json_serialize_sql(${quoteText(query)}, ${options})::VARCHAR`);
  try {
    recent.set(query, (JSON.parse(row?.[0] ?? "") as { statements?: Node[] }).statements?.[0]);
    for (const old of [...recent.keys()].slice(0, -TREES_KEPT)) recent.delete(old);
    return recent.get(query);
  } catch {
    // A constant such as 1e999 comes out as Infinity, which is not JSON.
    return undefined;
  }
}

/** The objects and lists directly inside a node. */
export const childNodes = (node: Node) =>
  (Object.values(node) as unknown[]).filter(
    (field): field is Node => typeof field === "object" && field !== null,
  );

/** Visits every object and list in a tree, parents first. `enter` returns false to skip what is inside one. */
export function walk(node: Node, enter: (node: Node) => boolean | void): void {
  if (enter(node) !== false) for (const child of childNodes(node)) walk(child, enter);
}

/** A node's WHERE or ON, and the FROM items whose rows must meet it. An outer join keeps its outer side whatever ON says. */
export function filtersOf(node: Node): { condition: Node; sources: (Node | undefined)[] }[] {
  const { where_clause, condition, left, right } = node;
  if (where_clause) return [{ condition: where_clause, sources: node.sample ? [] : [node.from_table] }];
  const sources = { INNER: [left, right], LEFT: [right], RIGHT: [left] }[node.join_type ?? ""] ?? [];
  return condition && node.ref_type === "REGULAR" ? [{ condition, sources }] : [];
}

/** The tables and subqueries of a FROM item from which rows may be dropped before any join. */
export function tablesIn(source: Node | undefined): Node[] {
  if (!source || source.sample || source.at_clause || source.column_name_alias) return [];
  if (source.type === "BASE_TABLE" || source.type === "SUBQUERY") return [source];
  // With ASOF or POSITIONAL, a dropped row changes what the others match.
  const isPlainJoin =
    ["REGULAR", "CROSS"].includes(source.ref_type ?? "") &&
    ["INNER", "LEFT", "RIGHT", "FULL"].includes(source.join_type ?? "");
  return isPlainJoin ? [source.left, source.right].flatMap(tablesIn) : [];
}

const INTEGER_TYPES = ["TINYINT", "SMALLINT", "INTEGER", "BIGINT"];
const OPERATORS: Record<string, string> = {
  COMPARE_EQUAL: "=",
  COMPARE_LESSTHAN: "<",
  COMPARE_GREATERTHAN: ">",
  COMPARE_LESSTHANOREQUALTO: "<=",
  COMPARE_GREATERTHANOREQUALTO: ">=",
};

/** The node as a comparison of a column with constants, if it is one. */
export function comparisonOf(node: Node, readLiteral = literalOf): Comparison | undefined {
  const read = (operator: string | undefined, [first, ...others]: (Node | undefined)[]) => {
    const subject = first && subjectOf(first);
    const literals = others.map(readLiteral);
    return operator && subject && literals.every((each) => each !== undefined)
      ? { subject, operator, literals }
      : undefined;
  };
  if (node.type === "COMPARE_BETWEEN") return read("BETWEEN", [node.input, node.lower, node.upper]);
  if (node.type === "COMPARE_IN") return read("IN", node.children ?? []);
  const operator = OPERATORS[node.type ?? ""];
  return read(operator, [node.left, node.right]) ?? read(SWAPPED[operator ?? ""], [node.right, node.left]);
}

function subjectOf({ child, cast_type, try_cast, column_names }: Node): Subject | undefined {
  if (column_names) return subjectOfColumn(column_names);
  const inner = child && INTEGER_TYPES.includes(cast_type?.id ?? "") && subjectOf(child);
  if (!inner || inner.cast) return undefined;
  return subjectOfColumn(inner.path, { call: try_cast ? "TRY_CAST" : "CAST", type: cast_type?.id ?? "" });
}

export function literalOf(node?: Node): string | undefined {
  const { type, value } = (node?.class === "CONSTANT" && node.value) || {};
  if (type?.id === "VARCHAR" && typeof value === "string") return quoteText(value);
  return type?.id === "INTEGER" && typeof value === "number" ? String(value) : undefined;
}

/** The value of the `1 = 0`, `1 = 1`, `FALSE` or `TRUE` with which a loop's output often starts. */
export function truthOf(node: Node): boolean | undefined {
  if (node.cast_type?.id === "BOOLEAN") {
    const literal = literalOf(node.child);
    return literal === "'t'" || literal === "'f'" ? literal === "'t'" : undefined;
  }
  const [left, right] = [node.left, node.right].map((side) =>
    side?.value?.type.id === "INTEGER" ? literalOf(side) : undefined,
  );
  return node.type === "COMPARE_EQUAL" && left && right ? left === right : undefined;
}
