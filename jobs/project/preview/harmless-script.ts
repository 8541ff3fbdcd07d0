// A preview needs the rows that set-up statements put into the job's own tables, so it runs more of them than `check`.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Settings } from "../../../config/settings.ts";
import { type Script, splitScript, type Statement } from "../../sql/script.ts";
import { classify, type StatementKind } from "../../sql/statements.ts";
import { codeTokens, endOf, type Token } from "../../sql/tokens.ts";

/** Settings that make DuckDB write a file, or a secret last. */
const WRITING_SETTING = /^(log_|logging_|profil|http_logging|default_secret_storage)/;

/**
 * The script with only the set-up statements that are known to change nothing outside the engine. Lines keep their numbers.
 * DuckDB's own tables vanish with the job; Spark's last, unless they are temporary views.
 */
export function harmlessScript(script: Script, mayReachSpark: boolean, settings: Settings) {
  const { setUp, query } = splitScript(script.sql, script.dialect);
  const outside = new Set(settings.catalogs.map(({ name }) => name));
  const temporary = new Set<string>();
  let usesOutside = false;
  const isOwn = (name: string[] = []) =>
    temporary.has(name.join(".").toLowerCase()) ||
    (name.length > 0 && !usesOutside && !(name.length > 1 && outside.has(name[0]?.toLowerCase() ?? "")));

  const isHarmless = (found: StatementKind, tokens: readonly Token[]): boolean => {
    if (found.kind === "query" || found.kind === "use") return true;
    if (found.kind === "set") return found.isVariable || !WRITING_SETTING.test(found.setting);
    if (found.kind === "create" && found.scope === "TEMPORARY") return true;
    if (mayReachSpark) return false;
    if (found.kind === "create" && found.object === "SECRET") return !tokens.some(({ key }) => key === "IN");
    if (found.kind === "create") return found.object !== "PERSISTENT" && isOwn(found.name);
    if (found.kind === "drop") return !/^(PERSISTENT|SECRET)$/.test(found.object) && isOwn(found.name);
    if (found.kind === "write" || found.kind === "alter") return isOwn(targetOf(tokens));
    return found.kind === "cache" || /^(LOAD|BEGIN|COMMIT|DETACH|ANALYZE)$/.test(tokens[0]?.key ?? "");
  };

  const kept: Statement[] = [];
  const skipped: Statement[] = [];
  for (const statement of setUp) {
    const found = classify(statement.sql, script.dialect);
    const tokens = codeTokens(statement.sql, script.dialect);
    if (found.kind === "attach") {
      const { alias, sql } = readOnlyAttach(statement.sql, tokens, settings.home);
      if (alias) outside.add(alias);
      if (sql) kept.push({ ...statement, sql });
      else skipped.push(statement);
      continue;
    }
    (isHarmless(found, tokens) ? kept : skipped).push(statement);
    if (found.kind === "use") usesOutside = outside.has(found.name[0]?.toLowerCase() ?? "");
    if (found.kind === "create" && found.scope === "TEMPORARY")
      temporary.add(found.name.join(".").toLowerCase());
  }
  const sql = [...kept, query].reduce(
    (text, { sql, line }) => `${text}${"\n".repeat(Math.max(0, line - text.split("\n").length))}${sql};`,
    "",
  );
  return { script: { ...script, sql }, skipped };
}

/** The table that an INSERT, UPDATE, DELETE, MERGE, TRUNCATE, ALTER or COPY … FROM changes. */
function targetOf(tokens: readonly Token[]): string[] | undefined {
  const [first, second] = tokens;
  if (first?.key === "COPY") {
    const direction = tokens.slice(2).find(({ key }) => key === "TO" || key === "FROM");
    return direction?.key === "FROM" && !/^(\(|FROM)$/.test(second?.key ?? "") ? second?.parts : undefined;
  }
  const verb = tokens.findIndex(({ key }) => /^(INSERT|UPDATE|DELETE|MERGE|TRUNCATE|ALTER)$/.test(key));
  if (verb < 0 || (verb > 0 && first?.key !== "WITH")) return undefined;
  return tokens
    .slice(verb + 1)
    .find(({ key }) => !/^(OR|REPLACE|IGNORE|INTO|FROM|TABLE|IF|EXISTS)$/.test(key))?.parts;
}

/** `sql` is absent if attaching would create the file, and `alias` for a database in memory. */
function readOnlyAttach(
  sql: string,
  tokens: readonly Token[],
  home: string,
): { sql?: string; alias?: string } {
  const path =
    tokens
      .find(({ kind }) => kind === "string")
      ?.source.slice(1, -1)
      .replaceAll("''", "'") ?? "";
  if (path === "" || path.startsWith(":memory:")) return { sql };
  const as = tokens.findIndex(({ key }) => key === "AS");
  const alias = (as > 0 ? tokens[as + 1]?.parts[0] : /([^/.]+)[^/]*$/.exec(path)?.[1])?.toLowerCase();
  if (/^[^:=]+$/.test(path) && !tokens.some(({ key }) => key === "TYPE") && !existsSync(resolve(home, path)))
    return { alias };

  const open = tokens.find(({ key }) => key === "(");
  if (!open) return { alias, sql: `${sql} (READ_ONLY)` };
  const options = sql.slice(endOf(open), tokens.at(-1)?.start);
  const mode = tokens.findIndex(({ key }) => /^READ_?(ONLY|WRITE)$/.test(key));
  if (mode < 0) return { alias, sql: `${sql.slice(0, endOf(open))}READ_ONLY, ${options})` };
  const next = tokens.slice(mode).find(({ key }) => key === "," || key === ")");
  return { alias, sql: `${sql.slice(0, tokens[mode]?.start)}READ_ONLY${sql.slice(next?.start)}` };
}
