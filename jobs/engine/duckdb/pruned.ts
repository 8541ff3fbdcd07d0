import { rewritePartitionFilters } from "../../sql/partition-filter/rewrite.ts";
import type { ScanSource } from "../../sql/partition-filter/split-scans.ts";
import { SqlError, type SqlProbe } from "../../sql/probe.ts";
import { tokenize } from "../../sql/tokens.ts";

/** Errors that are found before anything is read or changed. */
const MISTAKES = ["Parser", "Binder", "Catalog"];

/** Hands `use` a statement with filters that prune partitions; after a mistake, the untouched text, for its error. */
export async function withPrunedScans<T>(
  sql: string,
  queryStart: number,
  probe: SqlProbe,
  source: ScanSource | undefined,
  use: (sql: string) => Promise<T>,
): Promise<T> {
  let pruned: string | undefined;
  try {
    pruned = sql.slice(0, queryStart) + (await rewritePartitionFilters(sql.slice(queryStart), probe, source));
    return await use(pruned);
  } catch (error) {
    if (pruned === sql || !(error instanceof SqlError) || !MISTAKES.includes(error.code)) throw error;
    return use(sql);
  }
}

/** Where the query of a `CREATE TABLE … AS` or `CREATE VIEW … AS` starts. The length of any other statement. */
export function startOfQuery(statement: string): number {
  if (!/^create\s+(or\s+replace\s+)?(temp\w*\s+)?(table|view)\b/i.test(statement)) return statement.length;
  let [offset, depth] = [0, 0];
  for (const { source } of tokenize(statement, "duckdb")) {
    offset += source.length;
    if (source === "(") depth++;
    if (source === ")") depth--;
    if (depth === 0 && source.toLowerCase() === "as") break;
  }
  return offset;
}
