import type { Scan } from "../../sql/partition-filter/split-scans.ts";
import { SqlError, type SqlProbe } from "../../sql/probe.ts";

/** Rows times columns: about 100 MB. Beyond that, reading the data outweighs what a copy saves. */
const MOST_VALUES = 8_000_000;
const MOST_COPIES = 4;
const DATABASE = "daybook_periods";

/**
 * A night's reports read the same hours of the same snapshots, and every Iceberg scan reads all of its table's
 * manifests again. So the first report to ask for a small period copies it, and all of them read the copy.
 */
export class PeriodCopies {
  /** The table that holds each scan, oldest first; `undefined` for a scan that could not be copied. */
  private readonly tables = new Map<string, string | undefined>();
  private made = 0;

  async sourceOf(scan: Scan, duckdb: SqlProbe): Promise<string> {
    const key = `${scan.snapshot}\n${scan.sql}`;
    if (!this.tables.has(key)) this.tables.set(key, await this.copy(scan, duckdb));
    const table = this.tables.get(key);
    return table ? `SELECT * FROM ${table}` : scan.sql;
  }

  /** Between jobs, drops the oldest copies, so that a backfill's memory stays flat. */
  async trim(duckdb: Pick<SqlProbe, "rows">): Promise<void> {
    for (const [key, table] of [...this.tables].filter(([, copy]) => copy).slice(0, -MOST_COPIES)) {
      this.tables.delete(key);
      await duckdb.rows(`DROP TABLE ${table}`);
    }
  }

  private async copy({ sql, columnCount }: Scan, duckdb: SqlProbe): Promise<string | undefined> {
    const table = `${DATABASE}.main.copy_${this.made++}`;
    const mostRows = Math.floor(MOST_VALUES / columnCount);
    try {
      await duckdb.rows(`ATTACH IF NOT EXISTS ':memory:' AS ${DATABASE}`);
      const [counts] = await duckdb.rows(
        `CREATE TABLE ${table} AS SELECT * FROM (${sql}) LIMIT ${mostRows + 1}`,
      );
      if (Number(counts?.[0]) <= mostRows) return table;
      await duckdb.rows(`DROP TABLE ${table}`);
    } catch (error) {
      // The report's own scan will tell of the fault, if it concerns the report.
      if (!(error instanceof SqlError)) throw error;
    }
    return undefined;
  }
}
