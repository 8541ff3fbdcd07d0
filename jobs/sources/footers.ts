import type { SqlProbe } from "../sql/probe.ts";
import { escapeGlob, quoteText } from "../sql/quote.ts";

/** DuckDB waits for one request on each thread, and a footer is all waiting. */
const REQUESTS_AT_ONCE = 16;

export const listOfFiles = (paths: string[]) =>
  `[${paths.map((path) => quoteText(escapeGlob(path))).join()}]`;

/** For each Parquet file, an aggregate over the rows that `parquet_schema` gives for it. */
export async function readFooters(paths: string[], aggregate: string, duckdb: SqlProbe) {
  const query = `SELECT file_name, ${aggregate} FROM parquet_schema(${listOfFiles(paths)}) GROUP BY 1`;
  const read = async () => new Map((await duckdb.rows(query)).map(([path, value]) => [path, value]));
  if (paths.length < REQUESTS_AT_ONCE) return read();
  const usual = Number((await duckdb.rows("SELECT current_setting('threads')"))[0]?.[0]);
  await duckdb.rows(`SET threads = ${Math.max(usual, REQUESTS_AT_ONCE)}`);
  return read().finally(() => duckdb.rows(`SET threads = ${usual}`));
}
