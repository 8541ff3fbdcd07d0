// What a query can use whose answer Spark leaves open. Two right results may then differ, which `compare` points out.
import type { Script } from "../sql/script.ts";
import { codeTokens, nesting, type Token } from "../sql/tokens.ts";

/** Each function's name, and what is open about it. */
const OPEN: [functions: RegExp, what: string][] = [
  [/^(collect_set|collect_list|array_agg)$/, "the order of its elements"],
  [/^(percentile_approx|approx_percentile|histogram_numeric)$/, "its estimate over many rows"],
  [/^(rand|randn|random|uuid|shuffle)$/, "random"],
  [/^(monotonically_increasing_id|spark_partition_id)$/, "depends on how the data is split"],
  [/^(first|last|first_value|last_value|any_value)$/, "which row it takes, unless a full order decides"],
  [/^(mode|min_by|max_by)$/, "which value wins a tie"],
  [/^(row_number|ntile|lag|lead|nth_value)$/, "the order of rows that tie"],
];

/** Around a list, these hide its order. */
const ORDER_BLIND = /^(SORT_ARRAY|ARRAY_SORT|SIZE|CARDINALITY|ARRAY_(SIZE|CONTAINS|MIN|MAX))$/;

/** The last digits of these depend on the order in which doubles are added. */
const ADDS =
  /^((try_)?(sum|avg)|mean|std|stddev(_\w+)?|var(iance|_\w+)|corr|covar_\w+|regr_\w+|skewness|kurtosis)$/;

/** Such as `collect_set (the order of its elements)`. `ours` and `theirs` are some of the rows that differ. */
export function openAnswers({ sql, dialect }: Script, ours: string[], theirs: string[]): string[] {
  const tokens = codeTokens(sql, dialect);
  const isRounding = ours.some((row) => theirs.some((other) => rounded(row) === rounded(other)));
  const found = tokens.flatMap(({ kind, key }, at) => {
    if (key === "LIMIT" && !isOrdered(tokens.slice(0, at)))
      return "LIMIT without ORDER BY (which rows it keeps)";
    if (kind !== "word" || tokens[at + 1]?.key !== "(") return [];
    const name = key.toLowerCase();
    if (ADDS.test(name)) return isRounding ? `${name} of doubles (the last digits)` : [];
    if (/^collect_|_agg$/.test(name) && ORDER_BLIND.test(tokens[at - 2]?.key ?? "")) return [];
    return OPEN.filter(([functions]) => functions.test(name)).map(([, what]) => `${name} (${what})`);
  });
  return [...new Set(found)];
}

/** A row with each fraction cut to the digits that the order of adding cannot reach. */
const rounded = (row: string) =>
  row.replace(/\d+\.\d+(E[+-]?\d+)?/gi, (number) => Number(number).toPrecision(11));

/** Whether the query that ends with these tokens has an ORDER BY of its own. */
function isOrdered(before: Token[]): boolean {
  let depth = 0;
  for (const token of before.reverse()) {
    depth -= nesting(token);
    if (depth < 0 || token.key === ";") return false;
    if (depth === 0 && token.key === "ORDER") return true;
  }
  return false;
}
