// The one answer to "what does this SQL read?". When in doubt it says that its list is incomplete.
import type { Dialect } from "../../config/compat.ts";
import type { Condition } from "./conditions.ts";
import { type Script, splitScript } from "./script.ts";
import { classify, createsTable, type StatementKind } from "./statements.ts";
import { codeTokens, nesting, type Token } from "./tokens.ts";
import { volatilityOf } from "./volatility.ts";

export interface Reads {
  /** Each `catalog.namespace.table`, once for every time that it is read. */
  tables: TableRead[];
  /** Names of one or two parts, other than the script's own tables and WITH names. */
  shortNames: TableRead[];
  /** Paths and globs. */
  files: string[];
  /** The SQL of the views that were followed to their tables. */
  views: string[];
  /** Their names, in lower case. */
  viewNames: string[];
  /** Whether it may also read something that none of these lists has. */
  hasUnknown: boolean;
  /** True only if the rows certainly depend on nothing but `tables` and `files`: not even on the clock. */
  isComplete: boolean;
  /** The result's columns that only say when, or by which run, it was made. */
  stamps: string[];
}

export interface TableRead {
  parts: string[];
  /** Rows that fail it cannot reach the result. Absent if none was found. See `periodFilterOf`. */
  periodFilter?: Condition;
}

/** One item of a FROM clause, as a parser found it. */
export type Reference =
  ({ kind: "table" } & TableRead) | { kind: "files"; paths: string[] } | { kind: "unknown" };

export interface ReadContext {
  /** A query's references, from its syntax tree; `undefined` without one. `wanted` is a filter on its result. */
  parse(query: string, dialect: Dialect, wanted?: Condition): Promise<Reference[] | undefined>;
  isCatalog(name: string): boolean;
  /** The views to follow, by their full name in lower case. */
  views?: { get(name: string): Script | undefined };
}

const UNKNOWN: Reference = { kind: "unknown" };

/** `within` are the views that led to this script, and `wanted` their filter. A view that is met again counts as a table. */
export async function readsOf(
  script: Script,
  context: ReadContext,
  within: string[] = [],
  wanted?: Condition,
): Promise<Reads> {
  const { isVolatile, stamps } = volatilityOf(script);
  const reads: Reads = {
    tables: [],
    shortNames: [],
    files: [],
    views: [],
    viewNames: [],
    hasUnknown: false,
    isComplete: !isVolatile,
    stamps,
  };
  const created = new Set<string>();

  async function addTable({ parts, periodFilter }: TableRead) {
    const id = parts.join(".").toLowerCase();
    if (created.has(id)) return;
    const view = within.includes(id) ? undefined : context.views?.get(id);
    if (!view) return void reads[parts.length < 3 ? "shortNames" : "tables"].push({ parts, periodFilter });
    const inner = await readsOf(view, context, [...within, id], periodFilter);
    reads.tables.push(...inner.tables);
    reads.shortNames.push(...inner.shortNames);
    reads.files.push(...inner.files);
    reads.views.push(view.sql, ...inner.views);
    reads.viewNames.push(id, ...inner.viewNames);
    reads.hasUnknown ||= inner.hasUnknown;
    // This script may filter by a column that is only a stamp to the view.
    reads.isComplete &&= inner.isComplete && inner.stamps.length === 0;
  }

  const { setUp, query } = splitScript(script.sql, script.dialect);
  for (const { sql } of [...setUp, query]) {
    const statement = classify(sql, script.dialect);
    const references = await (statement.kind === "query"
      ? readQuery(sql, script.dialect, context, wanted)
      : setUpReferences(sql, statement, script.dialect, context));
    for (const reference of references) {
      if (reference.kind === "table") await addTable(reference);
      else if (reference.kind === "files") reads.files.push(...reference.paths);
      else reads.hasUnknown = true;
    }
    if (createsTable(statement) && statement.name.length === 1)
      created.add(statement.name.join().toLowerCase());
  }
  return { ...reads, isComplete: reads.isComplete && !reads.hasUnknown && reads.shortNames.length === 0 };
}

/** Whether the script could open a file by its path. DuckDB takes an unknown name with a dot in it for one. */
export function mayOpenFiles({ hasUnknown, files, shortNames }: Reads): boolean {
  return hasUnknown || files.length > 0 || shortNames.some(({ parts }) => parts.join(".").includes("."));
}

async function setUpReferences(
  sql: string,
  statement: StatementKind,
  dialect: Dialect,
  context: ReadContext,
) {
  const inQuery = (query: string) => readQuery(query, dialect, context);
  if (statement.kind === "set") {
    if (statement.isVariable) return inQuery(`SELECT ${sql.slice(statement.body)}`);
    return /^(schema|(file_)?search_path)$/.test(statement.setting) ? [UNKNOWN] : [];
  }
  if (statement.kind === "create" && statement.body && /^(MACRO|FUNCTION)$/.test(statement.object)) {
    const text = sql.slice(statement.body);
    const [first, second] = codeTokens(text, dialect);
    return inQuery(first?.key === "TABLE" ? text.slice(second?.start) : `SELECT ${text}`);
  }
  if (!createsTable(statement)) return guessReferences(sql, dialect, context);

  const { body, clauses, isConditional, scope } = statement;
  // Spark's `CREATE VIEW v USING csv` reads a file with no FROM, and its lasting tables may hold older rows.
  const mayBeOlder = dialect === "spark" && scope === "LASTING" && (isConditional || !body);
  const others = mayBeOlder || clauses.some(({ key }) => key === "USING") ? [UNKNOWN] : [];
  return body ? [...(await inQuery(sql.slice(body))), ...others] : others;
}

async function readQuery(
  query: string,
  dialect: Dialect,
  context: ReadContext,
  wanted?: Condition,
): Promise<Reference[]> {
  const references = await context.parse(query, dialect, wanted);
  if (!references) return guessReferences(query, dialect, context);
  // A catalog's macro or type can change unseen, and a table function can read anything: `query_table(a.b.c)`.
  const tokens = codeTokens(query, dialect);
  const isMacroOrType = (token: Token, at: number) =>
    isInCatalog(token, context) &&
    (tokens[at + 1]?.key === "(" || /^(::|AS)$/.test(tokens[at - 1]?.key ?? ""));
  if (!tokens.some(isMacroOrType) && references.every(({ kind }) => kind !== "unknown")) return references;
  const named = tokens.filter((token) => token.parts.length > 2 && isInCatalog(token, context));
  return [...references, ...named.map(asTable), UNKNOWN];
}

export const BEFORE_TABLE = /^(FROM|JOIN|PIVOT|UNPIVOT|DESCRIBE|SUMMARIZE|COPY)$/;
const CLAUSES =
  /^(WITH|SELECT|FROM|WHERE|GROUP|HAVING|ORDER|LIMIT|QUALIFY|WINDOW|UNION|INTERSECT|EXCEPT|SET)$/;
const TAKES_FROM = /^(EXTRACT|TRIM|SUBSTR|SUBSTRING|OVERLAY)$/;

/** For SQL with no syntax tree, such as an INSERT: every name that could be a table, and perhaps some more. */
function guessReferences(sql: string, dialect: Dialect, context: ReadContext): Reference[] {
  const all = codeTokens(sql, dialect);
  const tokens = all.filter(({ key }, at) => key !== "FROM" || all[at - 1]?.key !== "DISTINCT");
  /** For each open bracket, innermost first: the clause under way, and the WITH names defined so far. */
  const levels: { clause?: string; defining?: string; ctes: string[] }[] = [{ ctes: [] }];
  const guesses = tokens.filter((token, at) => {
    const [level = { ctes: [] }, outer] = levels;
    const [before = "", after] = [tokens[at - 1]?.key, tokens[at + 1]?.key];
    const name = token.parts.join(".").toLowerCase();
    const isListed = level.clause === "FROM" && /^[(,]$/.test(before);
    const isTablePlace = isListed || (BEFORE_TABLE.test(before) && level.clause !== "call");
    if (nesting(token) > 0) {
      levels.unshift({ clause: isTablePlace ? "FROM" : TAKES_FROM.test(before) ? "call" : "", ctes: [] });
    } else if (nesting(token) < 0) {
      if (outer?.defining && after !== "AS") outer.ctes.push(outer.defining);
      levels.shift();
    } else if (CLAUSES.test(token.key)) {
      if (level.clause !== "call" && after !== "TIME") level.clause = token.key;
    } else if (level.clause === "WITH" && /^(WITH|RECURSIVE|,)$/.test(before)) level.defining = name;
    else if (token.parts.length > 2 && isInCatalog(token, context)) return true;
    else return isTablePlace && name && after !== "(" && !levels.some(({ ctes }) => ctes.includes(name));
    return false;
  });
  return [...guesses.map(asTable), UNKNOWN];
}

const asTable = ({ parts }: Token): Reference => ({ kind: "table", parts: parts.slice(0, 3) });

const isInCatalog = ({ parts }: Token, context: ReadContext) =>
  parts.length > 1 && context.isCatalog(parts[0] ?? "");
