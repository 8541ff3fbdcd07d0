import type { Dialect } from "../../config/compat.ts";
import { splitScript, type Statement } from "./script.ts";
import { codeTokens, endOf, nesting, type Token } from "./tokens.ts";

/** What a statement does. `body` is the offset of the query or expression that ends it. */
export type StatementKind =
  | ({ kind: "create"; scope: "TEMPORARY" | "GLOBAL" | "LASTING"; replaces: boolean; body?: number } & Named)
  | ({ kind: "drop" } & Named)
  | { kind: "set"; setting: string; isVariable: boolean; body?: number }
  | { kind: "use"; name: string[] }
  | { kind: "attach"; isReadOnly: boolean }
  | { kind: (typeof BY_VERB)[number][0] | "other" };

interface Named {
  /** Such as `TABLE`, `VIEW` or `MACRO`. */
  object: string;
  name: string[];
  /** It says IF EXISTS, or IF NOT EXISTS. */
  isConditional: boolean;
  /** What stands between the name and the body: a column list, `USING csv`. */
  clauses: readonly Token[];
}

const BY_VERB = [
  ["query", "SELECT VALUES FROM TABLE PIVOT UNPIVOT PIVOT_WIDER PIVOT_LONGER DESCRIBE SUMMARIZE SHOW ("],
  // These change rows or files, but no table's columns.
  ["write", "COPY EXPORT INSERT UPDATE DELETE MERGE TRUNCATE CALL CHECKPOINT VACUUM"],
  ["alter", "ALTER"],
  // These manage Spark's caches, and change no result.
  ["cache", "CACHE UNCACHE CLEAR REFRESH"],
] as const;

export function classify(sql: string, dialect: Dialect): StatementKind {
  const tokens = outsideBrackets(codeTokens(sql, dialect));
  let at = 0;
  const take = (...keys: string[]) => {
    const isThere = keys.every((key, offset) => tokens[at + offset]?.key === key);
    if (isThere) at += keys.length;
    return isThere;
  };
  const find = (...keys: string[]) => tokens.slice(at).find(({ key }) => keys.includes(key));
  const named = (object: string, before?: Token): Named => {
    const isConditional = take("IF", "EXISTS") || take("IF", "NOT", "EXISTS");
    const name = tokens[at++];
    const clauses = name ? codeTokens(sql.slice(endOf(name), before?.start), dialect) : [];
    return { object, name: name?.parts ?? [], isConditional, clauses };
  };

  const replaces = take("CREATE", "OR", "REPLACE") || take("REPLACE");
  if (replaces || take("CREATE")) {
    const isGlobal = take("GLOBAL");
    const isTemporary = take("TEMP") || take("TEMPORARY");
    const scope = isGlobal ? "GLOBAL" : isTemporary ? "TEMPORARY" : "LASTING";
    const as = find("AS");
    return { kind: "create", scope, replaces, body: as && endOf(as), ...named(tokens[at++]?.key ?? "", as) };
  }
  if (take("CACHE", "TABLE") || take("CACHE", "LAZY", "TABLE")) {
    // Whatever follows the name and its options is a query, which defines a view. The AS is optional.
    const first = tokens[at + (tokens[at + 1]?.key === "OPTIONS" ? 4 : 1)];
    if (!first) return { kind: "cache" };
    const body = first.key === "AS" ? endOf(first) : first.start;
    return { kind: "create", scope: "TEMPORARY", replaces, body, ...named("VIEW", first) };
  }
  if (take("DROP")) return { kind: "drop", ...named(tokens[at++]?.key ?? "") };
  if (take("SET") || take("RESET")) {
    const isVariable = take("VARIABLE");
    const sign = find("=", "TO");
    const name = tokens.slice(at, sign && tokens.indexOf(sign)).at(-1);
    const setting = name?.parts.join(".").toLowerCase() ?? "";
    return { kind: "set", setting, isVariable, body: sign && endOf(sign) };
  }
  if (take("USE")) return { kind: "use", name: tokens.at(-1)?.parts ?? [] };
  if (take("ATTACH"))
    return { kind: "attach", isReadOnly: codeTokens(sql, dialect).some(({ key }) => key === "READ_ONLY") };
  // Spark also allows `FROM t INSERT INTO u SELECT …`.
  const inserts = tokens.some(
    ({ key }, i) => key === "INSERT" && /^(INTO|OVERWRITE)$/.test(tokens[i + 1]?.key ?? ""),
  );
  if (inserts || take("LOAD", "DATA")) return { kind: "write" };

  const endsWithClause = ({ key }: Token, i: number) =>
    tokens[i - 1]?.key === ")" && !/^(,|AS|USING)$/.test(key);
  const hasWith = take("WITH");
  const verb = (hasWith ? tokens.find(endsWithClause) : tokens[0])?.key ?? "";
  const kind = BY_VERB.find(([, verbs]) => verbs.split(" ").includes(verb))?.[0];
  return { kind: kind ?? (hasWith ? "query" : "other") };
}

/** Whether it creates a table or a view. */
export const createsTable = (statement: StatementKind): statement is StatementKind & { kind: "create" } =>
  statement.kind === "create" && /^(TABLE|VIEW)$/.test(statement.object);

/** The outermost brackets stay, without what is between them. */
function outsideBrackets(tokens: readonly Token[]): Token[] {
  let depth = 0;
  return tokens.filter((token) => Math.min(depth, (depth += nesting(token))) <= 0);
}

/**
 * A script less the set-up statements that could change something outside the engine. Lines keep their numbers.
 * `sandboxed` says that the engine's own tables vanish with the job, as DuckDB's do until a file is attached.
 */
export function withoutWrites(script: string, dialect: Dialect, sandboxed: boolean) {
  const { setUp, query } = splitScript(script, dialect);
  const kept: Statement[] = [];
  const skipped: Statement[] = [];
  for (const statement of setUp) {
    const found = classify(statement.sql, dialect);
    if (found.kind === "attach" && !found.isReadOnly) sandboxed = false;
    const defines =
      found.kind === "create" ? found.scope === "LASTING" : ["drop", "alter"].includes(found.kind);
    (found.kind === "write" || (defines && !sandboxed) ? skipped : kept).push(statement);
  }
  const sql = [...kept, query].reduce(
    (text, { sql, line }) => `${text}${"\n".repeat(Math.max(0, line - text.split("\n").length))}${sql};`,
    "",
  );
  return { sql, skipped };
}
