import type { SqlProbe } from "../probe.ts";
import { abridge, type Abridged } from "./abridge.ts";
import { compactPredicate } from "./compact.ts";
import { findFilters } from "./find-filters.ts";
import { splice } from "./splice.ts";
import { type ScanSource, splitScans } from "./split-scans.ts";
import { parseDuckdbQuery } from "./tree.ts";

/**
 * Rewrites the OR that a loop over `day_ranges` prints, which is slow and opens every partition, into filters
 * that keep the same rows and open only the period's files. Any other query comes back as the same string.
 */
export async function rewritePartitionFilters(
  query: string,
  probe: SqlProbe,
  source?: ScanSource,
): Promise<string> {
  if (!/\bor\b/i.test(query) || !/\b(year|month|day)\b/i.test(query)) return query;
  const abridged = abridge(query);
  const quickly = abridged.runs.length ? await rewrite(abridged, probe, source) : undefined;
  return quickly ?? (await rewrite({ query, runs: [] }, probe, source)) ?? query;
}

async function rewrite(
  { query, runs }: Abridged,
  probe: SqlProbe,
  source?: ScanSource,
): Promise<string | undefined> {
  const tree = await parseDuckdbQuery(query, probe);
  const filters = tree ? findFilters(tree, runs) : [];
  // A sample that no filter replaces would stay in the query.
  const areAllRead = runs.every((run) => filters.some(({ idiom }) => idiom.expanded.includes(run)));
  if (!tree || !filters.length || !areAllRead) return undefined;

  const conditions = filters.map(({ or, idiom }) => ({ node: or, sql: compactPredicate(idiom) }));
  return splice(query, tree, [...conditions, ...(await splitScans(tree, filters, probe, source))], probe);
}
