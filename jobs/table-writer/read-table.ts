import type { DateTime } from "luxon";
import { instantAt } from "../calendar/dates.ts";
import { ALL_TIME, instantOf } from "../calendar/time-range.ts";
import type { Session } from "../engine/engine.ts";
import type { Database } from "../job-db/database.ts";
import { type KeyValues, lastChange } from "../job-db/table-changes.ts";
import { type Column, SqlError, type SqlProbe } from "../sql/probe.ts";
import { quotePath, quoteText } from "../sql/quote.ts";
import type { LakeName } from "./lake-name.ts";
import { inSlices } from "./slices.ts";
import { withWriteAccess } from "./target.ts";
import { lastForeignWrite } from "./targets/duckdb-file.ts";
import type { TimeColumn } from "./time-column.ts";

const NO_SUCH_TABLE = ["Catalog", "TABLE_OR_VIEW_NOT_FOUND", "SCHEMA_NOT_FOUND"];

export function pathOf({ catalog, namespace, table, engine }: LakeName): string {
  return quotePath([catalog, namespace, table], engine);
}

/** `undefined` when there is no such table. */
export function columnsOf(name: LakeName, session: SqlProbe): Promise<Column[] | undefined> {
  return session.columns(`SELECT * FROM ${pathOf(name)}`).catch((error: unknown) => {
    if (error instanceof SqlError && NO_SUCH_TABLE.includes(error.code)) return undefined;
    throw error;
  });
}

/** `where` calls the table `t`. */
export async function hasRows(name: LakeName, session: Session, where = "TRUE"): Promise<boolean> {
  return (await session.rows(`SELECT 1 FROM ${pathOf(name)} t WHERE ${where} LIMIT 1`)).length > 0;
}

/** Zero when there is no such table. */
export async function countRows(name: LakeName, session: Session): Promise<number> {
  if (!(await columnsOf(name, session))) return 0;
  return Number((await session.rows(`SELECT count(*) FROM ${pathOf(name)}`))[0]?.[0]);
}

/** Text that differs whenever the table's rows do. `undefined` when that cannot be promised. */
export async function versionOf(name: LakeName, session: Session, database: Database) {
  if (name.engine === "spark") return snapshotOnSpark(name, session);
  if (!name.file) return (await columnsOf(name, session)) && session.snapshots()[name.id];

  const last = await lastChange(database, name.id);
  // A view in the file may read anything.
  if (last?.isSettled === false || !(await isTableInFile(name, session))) return undefined;
  return `${await lastForeignWrite(name.file, database)} ${last?.id}`;
}

export async function isTableInFile(name: LakeName, session: SqlProbe): Promise<boolean> {
  if (!(await columnsOf(name, session))) return false;
  const tables = await session.rows(
    `SELECT 1 FROM duckdb_tables() WHERE lower(concat_ws('.', database_name, schema_name, table_name)) = ${quoteText(name.id)}`,
  );
  return tables.length > 0;
}

/** Only an Iceberg table has `refs`. */
async function snapshotOnSpark(name: LakeName, session: Session): Promise<string | undefined> {
  try {
    const [current] = await session.rows(`SELECT snapshot_id FROM ${pathOf(name)}.refs WHERE name = 'main'`);
    return current?.[0] ?? undefined;
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}

/**
 * The time of an existing table's latest row, to the second. `undefined` when it has none.
 * Rows after `now` do not count: one wrong date would make every later load start too late.
 */
export async function watermarkOf(
  name: LakeName,
  session: Session,
  { time, now, only }: { time: TimeColumn; now: Date; only?: KeyValues },
): Promise<DateTime | undefined> {
  const past = { start: ALL_TIME.start, end: instantOf(instantAt(now.getTime() + 1000)), only };
  const column = time.sql("t", name.engine);
  // As a top-1 query, DuckDB reads only the blocks that can hold the answer.
  const [[latest] = []] = await session.rows(
    `SELECT CAST(latest AS STRING) FROM (SELECT ${column} AS latest FROM ${pathOf(name)} t
     WHERE ${inSlices([past], time, "t", name.engine)} ORDER BY latest DESC LIMIT 1) t`,
  );
  return latest ? time.startOf(latest) : undefined;
}

export interface Snapshot {
  id: string;
  /** In UTC. */
  committed_at: string;
  operation: string;
}

/** An Iceberg table's snapshots, oldest first. A DuckDB file has none. */
export async function snapshotsOf(name: LakeName, session: Session): Promise<Snapshot[]> {
  if (name.file || !(await columnsOf(name, session))) return [];
  const rows = await (name.engine === "spark"
    ? session.rows(
        `SELECT snapshot_id, CAST(committed_at AS STRING), operation FROM ${pathOf(name)}.snapshots ORDER BY committed_at`,
      )
    : withWriteAccess(session, name.catalog, (duckdb, alias) =>
        duckdb.rows(
          `SELECT snapshot_id, timestamp_ms::VARCHAR, operation
           FROM iceberg_snapshots(${quotePath([alias, name.namespace, name.table])}) ORDER BY sequence_number, timestamp_ms`,
        ),
      ));
  return rows.map(([id, at, operation]) => ({
    id: id ?? "",
    committed_at: at?.slice(0, 19) ?? "",
    operation: operation ?? "",
  }));
}
