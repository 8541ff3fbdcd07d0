import type { Dialect } from "../../../config/compat.ts";
import { typeOf } from "../../sources/catalog-types.ts";
import { serverAlias } from "../../sources/catalog.ts";
import type { Catalogs } from "../../sources/catalogs.ts";
import { SqlError } from "../../sql/probe.ts";
import { quoteFailingLine, type Statement } from "../../sql/script.ts";
import { classify } from "../../sql/statements.ts";
import { codeTokens, unquote } from "../../sql/tokens.ts";

const SENDS_SQL = /^(postgres|mysql)_(execute|query)$/i;
/** In a statement that writes, the first name after one of these is what it changes. */
const BEFORE_TARGET = /^(INTO|UPDATE|TRUNCATE|TABLE|VIEW|EXISTS)$/;

/** Refuses a statement that would change a database catalog, or send it SQL. The server's transaction is read-only too. */
export function refuseServerWrites(statement: Statement, dialect: Dialect, catalogs: Catalogs): void {
  const servers = catalogs.all.filter((catalog) => typeOf(catalog).tables === "database");
  if (servers.length === 0) return;
  const tokens = codeTokens(statement.sql, dialect);
  const { kind } = classify(statement.sql, dialect);
  const writes = ["write", "create", "drop", "alter"].includes(kind);

  for (const [at, { parts, source, start }] of tokens.entries()) {
    const [before, twoBefore] = [tokens[at - 1], tokens[at - 2]];
    const call = before?.key === "(" ? twoBefore?.parts.at(-1) : undefined;
    const isSent = SENDS_SQL.test(call ?? "");
    const isTarget =
      BEFORE_TARGET.test(before?.key ?? "") || (before?.key === "FROM" && twoBefore?.key === "DELETE");
    if (!isSent && !(writes && isTarget && parts.length > 1)) continue;
    const named = (parts[0] ?? unquote(source)).toLowerCase();
    const server = servers.find(({ name }) => named === name || named.startsWith(serverAlias(name)));
    if (!server) continue;
    const remedy = isSent
      ? `and takes no ${call}; read its tables as ${server.name}.<schema>.<table>`
      : "so keep rows in a temporary table, or load them into another catalog";
    const finding = `catalog "${server.name}" (${server.type}) is read-only, ${remedy}`;
    throw new SqlError(`${finding}\n${quoteFailingLine(statement, start)}`, "Permission");
  }
}
