import { abridge, type Abridged } from "../abridge.ts";
import { parseDuckdbQuery } from "../duckdb-tree.ts";
import type { SqlProbe } from "../probe.ts";
import { codeTokens } from "../tokens.ts";
import { compactPredicate } from "./compact.ts";
import { findFilters } from "./idiom.ts";
import { splice } from "./splice.ts";
import { type IcebergTables, splitScans } from "./split-scans.ts";

/**
 * Rewrites the OR that a loop over `day_ranges` prints, which is slow and opens every partition, into filters
 * that keep the same rows and open only the period's files. Any other query comes back as the same string.
 */
export async function rewritePartitionFilters(
  query: string,
  probe: SqlProbe,
  iceberg?: IcebergTables,
): Promise<string> {
  const tokens = codeTokens(query, "duckdb");
  const namesDate = tokens.some(({ parts }) => /^(year|month|day)$/i.test(parts.at(-1) ?? ""));
  if (!namesDate || !tokens.some(({ key }) => key === "OR")) return query;
  const abridged = abridge(query);
  const quickly = abridged.runs.length ? await rewrite(abridged, probe, iceberg) : undefined;
  return quickly ?? (await rewrite({ query, runs: [] }, probe, iceberg)) ?? query;
}

async function rewrite(
  { query, runs }: Abridged,
  probe: SqlProbe,
  iceberg?: IcebergTables,
): Promise<string | undefined> {
  const tree = await parseDuckdbQuery(query, probe);
  const filters = tree ? findFilters(tree, runs) : [];
  // A sample that no filter replaces would stay in the query.
  const areAllRead = runs.every((run) => filters.some(({ idiom }) => idiom.expanded.includes(run)));
  if (!tree || !filters.length || !areAllRead) return undefined;

  const conditions = filters.map(({ or, idiom }) => ({ node: or, sql: compactPredicate(idiom) }));
  const scans = iceberg ? await splitScans(tree, filters, probe, iceberg) : [];
  return splice(query, tree, [...conditions, ...scans], probe);
}
