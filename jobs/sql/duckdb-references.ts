import { abridge, type Abridged, holdsMarker, type TermRun } from "./abridge.ts";
import {
  type Comparison,
  type Condition,
  hasStart,
  isDateLiteral,
  mapComparisons,
  OPAQUE,
  PARTITION_COLUMNS,
  periodFilterOf,
  subjectOfColumn,
  TRUE,
} from "./conditions.ts";
import {
  childNodes,
  comparisonOf,
  filtersOf,
  literalOf,
  type Node,
  parseDuckdbQuery,
  tablesIn,
  truthOf,
  walk,
} from "./duckdb-tree.ts";
import { readIdiom } from "./partition-filter/idiom.ts";
import type { SqlProbe } from "./probe.ts";
import { foldName } from "./quote.ts";
import type { Reference } from "./reads.ts";
import { codeTokens, nesting } from "./tokens.ts";

const READS_FILES = /^(read_(csv|parquet|json|ndjson|text|blob|xlsx)\w*|parquet_scan)$/;
const PLAIN_STAR = /^(class|type|query_location|relation_name)$/;
const READS_NOTHING = /^(range|generate_series|unnest|json_each)$/;
const TIME_TYPES = /^(DATE|TIMESTAMP( WITH TIME ZONE)?)$/;
const SIDES = ["left", "right", "input", "lower", "upper"] as const;

/** What a query in DuckDB's dialect reads, from DuckDB's own syntax tree. `wanted` is a filter on its result. */
export async function duckdbReferences(sql: string, probe: SqlProbe, wanted?: Condition) {
  const { query, runs } = abridge(withPivotValues(sql));
  const tree = await parseDuckdbQuery(query, probe);
  return tree && [...referencesIn(tree, { query, runs }, wanted).values()];
}

/** By their nodes, in the order of the text. `wanted` is a filter on the query's own result. */
export function referencesIn(
  tree: Node,
  { query, runs }: Abridged,
  wanted?: Condition,
): Map<Node, Reference> {
  const found: [Node, Reference][] = [];
  /** What the rows of a table, a subquery or a query must meet. */
  const conditions = new Map<Node | undefined, Condition[]>([[tree.node, [wanted ?? TRUE]]]);
  /** After USING, a bare name may mean either side's column, and their types may differ. */
  const shared: string[] = [];
  walk(tree, (node) => void shared.push(...(node.using_columns ?? []).map(foldName)));
  const ifClear = (each: Comparison) => (shared.includes(each.subject.path.join(".")) ? TRUE : each);
  const require = (node: Node | undefined, condition = TRUE) =>
    conditions.set(node, [...(conditions.get(node) ?? []), mapComparisons(condition, ifClear)]);
  const filterOn = (node: Node) =>
    periodFilterOf({ all: conditions.get(node) ?? [] }, node.alias ?? node.table_name ?? "");

  /** `outer` has, for each WITH name in force, the filter of each use so far. */
  function visit(node: Node, outer: Map<string, Condition[]>): void {
    const scopes = [outer];
    const ctes = node.cte_map?.map ?? [];
    for (const { key } of ctes) scopes.push(new Map(scopes.at(-1)).set(foldName(key), []));
    const scope = scopes.at(-1) ?? outer;

    for (const table of tablesIn(node.from_table))
      require(table, belowSelect(node, { all: conditions.get(node) ?? [] }));
    for (const { condition, sources } of filtersOf(node)) {
      const read = conditionOf(condition, runs);
      for (const table of sources.flatMap(tablesIn)) require(table, read);
    }
    const joined = tablesIn(node.from_table);
    if (joined.length > 1 && joined.some((table) => hasStart(filterOn(table) ?? TRUE)))
      for (const table of joined)
        conditions.set(table, [mapComparisons({ all: conditions.get(table) ?? [] }, inPeriodJoin)]);
    if (node.type === "SUBQUERY") require(node.subquery?.node, filterOn(node));
    const reference = node.type === "BASE_TABLE" ? tableOf(node, scope) : otherSourceOf(node);
    if (reference) found.push([node, reference]);
    for (const child of childNodes(node).filter((each) => each !== node.cte_map)) {
      // Only the second half of a recursive WITH can read the name that is being defined.
      const isRecursion = node.cte_name && child === node.right;
      visit(child, isRecursion ? new Map(scope).set(foldName(node.cte_name ?? ""), []) : scope);
    }

    // A WITH query needs the rows of all its uses, so it comes after them. A table function may hide a use.
    for (const [at, { key, value }] of [...ctes.entries()].reverse()) {
      const any = scopes[at + 1]?.get(foldName(key)) ?? [];
      if (any.length > 0 && !value.aliases && found.every(([, { kind }]) => kind !== "unknown"))
        require(value.query?.node, { any });
      if (value.query) visit(value.query, scopes[at] ?? outer);
    }
  }

  function tableOf(node: Node, scope: Map<string, Condition[]>): Reference | undefined {
    const { catalog_name, schema_name, table_name = "", query_location = -1 } = node;
    const parts = [catalog_name, schema_name, table_name].filter((part) => part !== undefined);
    const uses = parts.length === 1 ? scope.get(foldName(table_name)) : undefined;
    if (uses) return void uses.push(filterOn(node) ?? TRUE);
    // The tree does not tell FROM 'a.csv' from FROM "a.csv".
    if (Buffer.from(query)[query_location] === 0x27) return { kind: "files", paths: [table_name] };
    return { kind: "table", parts, periodFilter: filterOn(node) };
  }

  visit(tree, new Map());
  return new Map(found.sort(([a], [b]) => (a.query_location ?? 0) - (b.query_location ?? 0)));
}

const inPeriodJoin = (test: Comparison): Comparison =>
  test.operator.startsWith("<") ? { ...test, isInPeriodJoin: true } : test;

/** A filter on a SELECT's result, as one on its FROM clause. It passes only through columns that are selected as they are. */
function belowSelect(select: Node, filter: Condition): Condition {
  const { select_list: items = [], modifiers = [], group_sets = [], from_table } = select;
  const isStar = (item: Node) =>
    item.class === "STAR" && Object.keys(item).every((key) => PLAIN_STAR.test(key));
  const [star, ...otherStars] = items.filter(isStar);
  // With a LIMIT or a window, a row that fails the filter can change one that passes.
  let isOpaque =
    modifiers.some(({ type }) => type !== "ORDER_MODIFIER") ||
    group_sets.length > 1 ||
    !!(select.qualify ?? select.sample);
  walk({ children: items }, (node) => void (isOpaque ||= node.class === "WINDOW"));
  const areAllNamed = items.every((item) => item.alias ?? item.column_names ?? isStar(item));
  if (isOpaque || otherStars.length > 0 || !areAllNamed) return TRUE;

  return mapComparisons(filter, (comparison) => {
    const { name } = comparison.subject;
    const item = items.find((each) => foldName(each.alias ?? each.column_names?.at(-1) ?? "") === name);
    const viaStar = star?.relation_name
      ? [star.relation_name, name]
      : from_table?.type === "JOIN"
        ? undefined
        : [name];
    const path = star ? !item && viaStar : item?.column_names;
    return path ? { ...comparison, subject: subjectOfColumn(path, comparison.subject.cast) } : TRUE;
  });
}

function otherSourceOf(node: Node): Reference | undefined {
  if (node.type === "SHOW_REF" && node.table_name) return { kind: "unknown" };
  const { function_name: name, children: [first] = [] } = node.function ?? {};
  if (name === undefined || READS_NOTHING.test(name)) return undefined;
  const items = first?.function_name === "list_value" ? (first.children ?? []) : [first];
  const paths = items.map((item) => item?.value?.value);
  const isKnown = READS_FILES.test(name) && paths.every((path) => typeof path === "string");
  return isKnown ? { kind: "files", paths } : { kind: "unknown" };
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
  if (comparison && holdsMarker(comparison, runs)) return TRUE;
  return comparison ?? opaqueTests(node);
}

/** Narrows nothing, but shows which columns a test of time that is not understood has in it. */
function opaqueTests(test: Node): Condition {
  const [paths, literals]: [string[][], string[]] = [[], []];
  walk(test, (node) => {
    if (node.column_names) paths.push(node.column_names);
    literals.push(literalOf(node) ?? "");
    return node !== test.subquery;
  });
  const dates = literals.filter(isDateLiteral);
  const subjects = paths.map((path) => subjectOfColumn(path));
  const ofTime = subjects.filter(({ name }) => dates.length > 0 || PARTITION_COLUMNS.includes(name));
  const afterCast = subjects.length === 1 && comparisonAfterCast(test);
  return {
    all: ofTime.map((subject) => ({
      subject,
      operator: OPAQUE,
      literals: dates,
      ...(afterCast && { afterCast }),
    })),
  };
}

/** Reads `ts::DATE = '2025-01-15'`, and the casts with which Spark SQL's translation compares a date with a time. */
function comparisonAfterCast(test: Node): Comparison["afterCast"] {
  let type = "";
  const uncast = (side?: Node) => {
    const [inner] = side?.function_name === "make_timestamptz" ? (side.children ?? []) : [];
    const node = inner?.function_name === "epoch_us" ? inner.children?.[0] : side;
    if (!node?.child?.column_names || !TIME_TYPES.test(node.cast_type?.id ?? "")) return node;
    type = node.cast_type?.id ?? "";
    return node.child;
  };
  const sides = Object.fromEntries(SIDES.map((side) => [side, uncast(test[side])]));
  const children = test.children?.flatMap((child) => uncast(child) ?? []);
  const found = comparisonOf({ ...test, ...sides, children }, timeOrLiteralOf);
  return found && !found.subject.cast
    ? { type, operator: found.operator, literals: found.literals }
    : undefined;
}

/** Also takes `DATE '2025-01-15'` and `TIMESTAMP '2025-01-14 17:00:00'`. */
function timeOrLiteralOf(node?: Node): string | undefined {
  const [type = "", text] = [node?.cast_type?.id, literalOf(node?.child)];
  return text && TIME_TYPES.test(type) ? `${type} ${text}` : literalOf(node);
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
