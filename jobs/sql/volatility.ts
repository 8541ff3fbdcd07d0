import type { Script } from "./script.ts";
import { codeTokens, nesting, type Token } from "./tokens.ts";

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

/** How often a script uses a time, other than as a label that nothing else refers to. */
export function usesOf(time: string, { sql, dialect }: Script): number {
  const tokens = codeTokens(sql, dialect);
  return tokens.filter(({ source }, at) => source.includes(time) && !stampAt(tokens, at)).length;
}

/** How often a script compares something with a date, as in `d <= DATE '2025-01-15'`. */
export function comparisonsWith(date: string, { sql, dialect }: Script): number {
  const tokens = codeTokens(sql, dialect).filter(({ key }) => !/^(DATE|CAST|\()$/.test(key));
  const compares = (at: number) => /^([<=>]+|BETWEEN|IN)$/.test(tokens[at]?.key ?? "");
  return tokens.filter(({ source }, at) => source === `'${date}'` && (compares(at - 1) || compares(at + 1)))
    .length;
}

const ENDS_LIST = /^(FROM|WHERE|GROUP|HAVING|ORDER|LIMIT|QUALIFY|WINDOW|UNION|INTERSECT|EXCEPT|;)$/;

/**
 * The folded names of the select items that can differ from run to run: by the clock, by chance, or by a value that
 * `other` has otherwise. That is the same template, rendered for another date and range.
 */
export function varyingColumns(script: Script, other: Script): string[] {
  const [tokens, others] = [codeTokens(script.sql, script.dialect), codeTokens(other.sql, other.dialect)];
  const differs = (at: number) =>
    tokens.length === others.length && tokens[at]?.source !== others[at]?.source;
  const nameAt = (at: number) => tokens[at]?.parts.at(-1)?.toLowerCase() ?? "";

  /** For each open bracket, innermost first: the tokens of the item under way, which a call's brackets share. */
  const levels: { item?: number[]; hasList?: boolean }[] = [{}];
  const items: number[][] = [];
  for (const [at, token] of tokens.entries()) {
    const [level = {}] = levels;
    const startsItem = token.key === "SELECT" || (token.key === "," && level.hasList);
    if (startsItem) items.push((levels[0] = { item: [] as number[], hasList: true }).item);
    else if (nesting(token) > 0) levels.unshift({ item: level.item });
    else if (nesting(token) < 0) levels.shift();
    else if (level.hasList && ENDS_LIST.test(token.key) && tokens[at - 1]?.key !== "DISTINCT") levels[0] = {};
    else level.item?.push(at);
  }

  const varying = new Set<string>();
  for (let size = -1; size < varying.size;) {
    size = varying.size;
    const varies = (at: number) => differs(at) || isVolatileAt(tokens, at) || varying.has(nameAt(at));
    for (const item of items)
      if (item.some(varies) && nameAt(item.at(-1) ?? -1)) varying.add(nameAt(item.at(-1) ?? -1));
  }
  return [...varying];
}

function isVolatileAt(tokens: readonly Token[], at: number): boolean {
  const [key = "", next, second] = [tokens[at]?.key, tokens[at + 1]?.key, tokens[at + 2]?.key];
  // To Spark, DATE 'today' and to_date('yesterday') read the clock too.
  if (/^["'](now|today|yesterday|tomorrow)["']$/i.test(tokens[at]?.source ?? "")) {
    return tokens.slice(Math.max(at - 2, 0), at + 3).some((near) => /^(TO_)?(DATE|TIMESTAMP)/.test(near.key));
  }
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
