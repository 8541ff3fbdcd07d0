import { stat } from "node:fs/promises";
import { totalmem } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { ignoring } from "../../../config/errors.ts";
import type { TextRow } from "../../sql/probe.ts";

const MIB = 2 ** 20;
/** Daybook's own process, and what each DuckDB process takes beyond its limit. */
const [OWN_BYTES, CHILD_BYTES] = [400 * MIB, 150 * MIB];
const LEAST_LIMIT = 128 * MIB;

/** The limit of each DuckDB process when none is set. DuckDB's own, 80% of everything, leaves a small container no room. */
export function defaultMemoryLimit(processes: number, available = availableMemory()): string {
  const share = 0.8 * ((available - OWN_BYTES) / processes - CHILD_BYTES);
  return `${Math.floor(Math.max(share, LEAST_LIMIT) / MIB)}MiB`;
}

const availableMemory = () => Math.min(totalmem(), process.constrainedMemory() || Infinity);

const LARGE_FILE_BYTES = 32 * MIB;
const POLL_MS = 50;
/** The limit is shown cut to a tenth of its unit. Half a tenth more makes it show the same when it is set again. */
const STATE = `
  SELECT parse_formatted_bytes(replace(current_setting('memory_limit'), ' ', '5 ')), current_setting('threads'),
    sum(temporary_storage_bytes),
    sum(if(tag IN ('COLUMN_DATA', 'EXTERNAL_FILE_CACHE'), 0, memory_usage_bytes))
  FROM duckdb_memory()`;

/**
 * Keeps a large file from filling the memory. DuckDB reads ahead of its writer into up to a quarter of its limit, and
 * caches what it has fetched in the rest. So the limit is lowered once the file is large, for as long as the query
 * needs little else: a join, a sort or a spill gets the whole limit back. `aside` runs on a connection of its own.
 */
export async function withLittleMemory<T>(
  writing: Promise<T>,
  path: string,
  aside: (statement: string) => Promise<TextRow[]>,
): Promise<T> {
  const ended = Promise.allSettled([writing]);
  const goesOn = async () => !(await Promise.race([ended, sleep(POLL_MS, false, { ref: false })]));
  let usual: number | undefined;
  try {
    while (await goesOn()) {
      const file = await stat(path).catch(ignoring("ENOENT"));
      if (!file || file.size < LARGE_FILE_BYTES) continue;
      const [limit = 0, threads = 0, spilled = 0, needed = 0] = (await aside(STATE)).flat().map(Number);
      const low = 128 * MIB * (threads + 3);
      if (usual && (spilled > 0 || needed > low / 2)) break;
      if (usual || limit <= low || spilled > 0 || needed > low / 3) continue;
      usual = limit;
      await aside(`SET memory_limit = '${low}B'`);
    }
  } catch {
    // Only the saving is lost. If DuckDB has failed, the writing says so.
  }
  if (usual) await aside(`SET memory_limit = '${usual}B'`).catch(() => {});
  return writing;
}
