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
  /** A query's references, from its syntax tree. `undefined` if the parser gives no tree for it. */
  parse(query: string, dialect: Dialect): Promise<Reference[] | undefined>;
  isCatalog(name: string): boolean;
  /** The views to follow, by their full name in lower case. */
  views?: ReadonlyMap<string, Script>;
}

const UNKNOWN: Reference = { kind: "unknown" };

/** `within` are the views that led to this script. One that is met again counts as a table. */
export async function readsOf(script: Script, context: ReadContext, within: string[] = []): Promise<Reads> {
  const { isVolatile, stamps } = volatilityOf(script);
  const reads: Reads = { tables: [], shortNames: [], files: [], views: [], isComplete: !isVolatile, stamps };
  const created = new Set<string>();

  async function addTable({ parts, periodFilter }: TableRead) {
    const id = parts.join(".").toLowerCase();
    if (created.has(id)) return;
    const view = within.includes(id) ? undefined : context.views?.get(id);
    if (!view) return void reads[parts.length < 3 ? "shortNames" : "tables"].push({ parts, periodFilter });
    const inner = await readsOf(view, context, [...within, id]);
    reads.tables.push(...inner.tables);
    reads.shortNames.push(...inner.shortNames);
    reads.files.push(...inner.files);
    reads.views.push(view.sql, ...inner.views);
    // This script may filter by a column that is only a stamp to the view.
    reads.isComplete &&= inner.isComplete && inner.stamps.length === 0;
  }

  const { setUp, query } = splitScript(script.sql, script.dialect);
  for (const { sql } of [...setUp, query]) {
    const statement = classify(sql, script.dialect);
    for (const reference of await referencesOf(sql, statement, script.dialect, context)) {
      if (reference.kind === "table") await addTable(reference);
      else if (reference.kind === "files") reads.files.push(...reference.paths);
      else reads.isComplete = false;
    }
    if (createsTable(statement) && statement.name.length === 1)
      created.add(statement.name.join().toLowerCase());
  }
  return { ...reads, isComplete: reads.isComplete && reads.shortNames.length === 0 };
}

async function referencesOf(sql: string, statement: StatementKind, dialect: Dialect, context: ReadContext) {
  const inQuery = (query: string) => readQuery(query, dialect, context);
  if (statement.kind === "query") return inQuery(sql);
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

async function readQuery(query: string, dialect: Dialect, context: ReadContext): Promise<Reference[]> {
  const references = await context.parse(query, dialect);
  if (!references) return guessReferences(query, dialect, context);
  // A macro that is stored in a catalog can read anything, and so can a table function: `query_table(a.b.c)`.
  const tokens = codeTokens(query, dialect);
  const callsMacro = tokens.some((token, at) => isInCatalog(token, context) && tokens[at + 1]?.key === "(");
  if (!callsMacro && references.every(({ kind }) => kind !== "unknown")) return references;
  const named = tokens.filter((token) => token.parts.length > 2 && isInCatalog(token, context));
  return [...references, ...named.map(asTable), UNKNOWN];
}

export const BEFORE_TABLE = /^(FROM|JOIN|PIVOT|UNPIVOT|DESCRIBE|SUMMARIZE|COPY)$/;
const AFTER_TABLES = /^(SELECT|WHERE|GROUP|HAVING|ORDER|LIMIT|QUALIFY|WINDOW|UNION|INTERSECT|EXCEPT|SET)$/;

/** For SQL with no syntax tree, such as an INSERT: every name that could be a table, and perhaps some more. */
function guessReferences(sql: string, dialect: Dialect, context: ReadContext): Reference[] {
  const tokens = codeTokens(sql, dialect);
  /** For each open bracket, whether a comma there is followed by a table. */
  const isInFrom = [false];
  const guesses = tokens.filter((token, at) => {
    const before = tokens[at - 1]?.key ?? "";
    const isTablePlace = BEFORE_TABLE.test(before) || (/^[(,]$/.test(before) && isInFrom[0] === true);
    if (nesting(token) > 0) isInFrom.unshift(isTablePlace);
    else if (nesting(token) < 0) isInFrom.shift();
    else if (token.key === "FROM" || AFTER_TABLES.test(token.key)) isInFrom[0] = token.key === "FROM";
    else if (token.parts.length > 2 && isInCatalog(token, context)) return true;
    else return isTablePlace && token.parts.length > 0 && tokens[at + 1]?.key !== "(";
    return false;
  });
  return [...guesses.map(asTable), UNKNOWN];
}

const asTable = ({ parts }: Token): Reference => ({ kind: "table", parts: parts.slice(0, 3) });

const isInCatalog = ({ parts }: Token, context: ReadContext) =>
  parts.length > 1 && context.isCatalog(parts[0] ?? "");
