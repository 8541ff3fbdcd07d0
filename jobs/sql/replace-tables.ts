import type { Dialect } from "../../config/compat.ts";
import { quoteName } from "./quote.ts";
import { codeTokens, endOf, type Token } from "./tokens.ts";

/** The words that can follow a table and are not its alias. */
const NO_ALIAS = new Set(
  `where group having order limit offset fetch qualify window union intersect except minus select join inner left
   right full cross natural semi anti asof positional lateral on using pivot unpivot tablesample cluster distribute
   sort when`.split(/\s+/),
);

/** Puts other names in the place of tables, given in lower case. `table.column` goes on working. */
export function replaceTables(sql: string, dialect: Dialect, names: Map<string, string>): string {
  const tokens = codeTokens(sql, dialect);
  return tokens.reduceRight((text, token, index) => {
    const name = names.get(token.parts.join(".").toLowerCase());
    if (!name) return text;
    const needsAlias = /^(FROM|JOIN|,)$/.test(tokens[index - 1]?.key ?? "") && !isAlias(tokens[index + 1]);
    const alias = needsAlias ? ` AS ${quoteName(token.parts.at(-1) ?? "", dialect)}` : "";
    return text.slice(0, token.start) + name + alias + text.slice(endOf(token));
  }, sql);
}

const isAlias = (token?: Token) => token?.parts.length === 1 && !NO_ALIAS.has(token.key.toLowerCase());
