import { type Node, parseDuckdbQuery, walk } from "../duckdb-tree.ts";
import type { SqlProbe } from "../probe.ts";
import { quoteName } from "../quote.ts";
import { codeTokens, endOf, type Token } from "../tokens.ts";

/** An OR and the condition to take its place, or a table and the subquery to. */
export interface Replacement {
  node: Node;
  sql: string;
}

interface Span {
  start: number;
  end: number;
}

const STAND_IN = "daybook_stand_in_";

/**
 * Edits the query's own text. Printing the tree back would also respell literals and the names of columns.
 * The tree does not say where a node ends, so that is guessed and then proved: with a stand-in for each
 * span, the query must parse to the same tree but for those nodes. If not, nothing is returned.
 */
export async function splice(query: string, tree: Node, replacements: Replacement[], probe: SqlProbe) {
  const edits = replacements
    .map((replacement) => ({ ...replacement, ...spanOf(replacement.node, query) }))
    .sort((a, b) => a.start - b.start);

  function edited(textOf: (sql: string, index: number, isTable: boolean) => string): string {
    const pieces = edits.map(({ node, sql, start, end }, index) => {
      const alias = node.table_name && !node.alias ? ` AS ${quoteName(node.table_name)}` : "";
      // Errors in the rest of the query keep their line numbers.
      const lineBreaks = query.slice(start, end).replace(/[^\n]+/g, "");
      return `${query.slice(edits[index - 1]?.end ?? 0, start)} ${textOf(sql, index, !!node.table_name)}${alias} ${lineBreaks}`;
    });
    return pieces.join("") + query.slice(edits.at(-1)?.end);
  }

  const trial = await parseDuckdbQuery(
    edited((_, index, isTable) => (isTable ? STAND_IN + index : `(${STAND_IN}${index})`)),
    probe,
  );
  const standIns = new Map(edits.map(({ node }, index) => [node, STAND_IN + index]));
  const expected = outline(tree, (node) => standIns.get(node));
  const actual =
    trial &&
    outline(trial, (node) =>
      [node.table_name, node.column_names?.join()].find((name) => name?.startsWith(STAND_IN)),
    );
  return actual === expected ? edited((sql) => `(${sql})`) : undefined;
}

/** A tree as text, without positions, and with only the name of each stand-in. */
function outline(tree: Node, standInOf: (node: Node) => string | undefined): string {
  return JSON.stringify(tree, (key, field: unknown) => {
    if (key === "query_location") return undefined;
    if (typeof field !== "object" || field === null) return field;
    const node: Node = field;
    const standIn = standInOf(node);
    return standIn ? [standIn, node.alias ?? node.table_name] : node;
  });
}

/** From a node's first leaf to its last, widened until its parentheses balance. */
function spanOf(node: Node, query: string): Span {
  const bytes = Buffer.from(query);
  const offsets: number[] = [];
  for (const edge of [node.children?.[0] ?? node, node.children?.at(-1) ?? node]) {
    walk(
      edge,
      ({ query_location: offset = Infinity }) => void (offset < bytes.length && offsets.push(offset)),
    );
  }
  const [start = 0, last = 0] = [Math.min(bytes.length, ...offsets), Math.max(0, ...offsets)].map(
    (offset) => bytes.toString("utf8", 0, offset).length,
  );
  const tokens = codeTokens(query, "duckdb");
  // The last leaf may be a negative number, which is two tokens.
  const leaf = tokens.find((token) => token.start >= last && token.key !== "-");
  return balanced({ start, end: leaf ? endOf(leaf) : last }, tokens);
}

function balanced({ start, end }: Span, tokens: readonly Token[]): Span {
  const before: number[] = [];
  let open = 0;
  for (const { key, start: index } of tokens.filter(({ key }) => key === "(" || key === ")")) {
    if (index >= end && open === 0) break;
    if (index < start) before.push(index);
    else if (key === "(") open++;
    else if (open > 0) open--;
    else start = before.pop() ?? start;
    end = Math.max(end, index + 1);
  }
  return { start, end };
}
