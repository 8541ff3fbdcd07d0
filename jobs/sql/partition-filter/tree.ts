import type { SqlProbe } from "../probe.ts";
import { quoteText } from "../quote.ts";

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

/** The tree of a query, or nothing for one that DuckDB cannot parse or serialize, such as a PIVOT without IN. */
export async function parseDuckdbQuery(query: string, probe: SqlProbe): Promise<Node | undefined> {
  const options = "skip_null := true, skip_empty := true, skip_default := true";
  const [row] = await probe.rows(`SELECT json_serialize_sql(${quoteText(query)}, ${options})::VARCHAR`);
  try {
    return (JSON.parse(row?.[0] ?? "") as { statements?: Node[] }).statements?.[0];
  } catch {
    // A constant such as 1e999 comes out as Infinity, which is not JSON.
    return undefined;
  }
}

/** Visits every object and list in a tree, parents first. `enter` returns false to skip what is inside one. */
export function walk(node: Node, enter: (node: Node) => boolean | void): void {
  if (enter(node) === false) return;
  for (const field of Object.values(node) as unknown[]) {
    if (typeof field === "object" && field !== null) walk(field, enter);
  }
}
