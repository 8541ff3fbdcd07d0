import type { Script } from "./script.ts";
import { codeTokens, type Token } from "./tokens.ts";

/** The `run_id` and the `now_utc` to render a template with before it is analysed. */
export const ANY_RUN_ID = "00000000-0000-0000-0000-000000000000";
export const ANY_NOW = "2003-04-05 06:07:08";

const keys = (list: string) => new Set(list.toUpperCase().split(/\s+/));
const CALLS = keys(`now today age ago get_current_timestamp get_current_time transaction_timestamp curdate
  current_localtimestamp current_localtime random rand randn uuid uuidv4 uuidv7 gen_random_uuid shuffle getenv nextval`);
const WORDS = keys("current_date current_time current_timestamp localtime localtimestamp tablesample");
const NOW = keys("now current_timestamp get_current_timestamp transaction_timestamp localtimestamp");

/**
 * Whether a script can give other rows from the same tables, by the clock or by chance. A stamp does not count:
 * that is a column such as `now() AS loaded_at`, which nothing else in the script uses.
 */
export function volatilityOf({ sql, dialect }: Script): { isVolatile: boolean; stamps: string[] } {
  const tokens = codeTokens(sql, dialect);
  const uses = tokens.flatMap((token, at) => {
    const isOfRun = token.source === `'${ANY_RUN_ID}'` || token.source.startsWith(`'${ANY_NOW}`);
    if (isOfRun || (NOW.has(token.key) && isVolatileAt(tokens, at))) return [stampAt(tokens, at)];
    return isVolatileAt(tokens, at) ? [undefined] : [];
  });
  return { isVolatile: uses.includes(undefined), stamps: uses.filter((stamp) => stamp !== undefined) };
}

function isVolatileAt(tokens: readonly Token[], at: number): boolean {
  const [key = "", next, second] = [tokens[at]?.key, tokens[at + 1]?.key, tokens[at + 2]?.key];
  if (key === "UNIX_TIMESTAMP") return second === ")";
  return key === "USING" ? next === "SAMPLE" : WORDS.has(key) || (CALLS.has(key) && next === "(");
}

/** The name in `now() AS x`, `now()::date AS x` or `CAST(now() AS date) AS x`, if that is a whole select item. */
function stampAt(tokens: readonly Token[], at: number): string | undefined {
  const keyAt = (index: number) => tokens[index]?.key ?? "";
  const isCast = keyAt(at - 2) === "CAST";
  const isTyped = /^TIMESTAMP(TZ)?$/.test(keyAt(at - 1));
  let end = keyAt(at + 1) === "(" ? at + 3 : at + 1;
  if (isCast && (keyAt(end) !== "AS" || keyAt(end + 2) !== ")")) return undefined;
  end += isCast ? 3 : keyAt(end) === "::" ? 2 : 0;
  const isItem =
    /^(SELECT|,)$/.test(keyAt(at - (isCast ? 3 : isTyped ? 2 : 1))) && /^(FROM|,)$/.test(keyAt(end + 2));
  const name = isItem && keyAt(end) === "AS" ? tokens[end + 1]?.parts[0]?.toLowerCase() : undefined;
  const uses = tokens.filter(({ parts }) => name && parts.at(-1)?.toLowerCase() === name);
  return uses.length === 1 ? name : undefined;
}
