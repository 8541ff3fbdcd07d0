import { messageOf } from "../../config/errors.ts";
import { instantAt, sqlTimestamp } from "../calendar/dates.ts";
import type { Session } from "../engine/engine.ts";
import { writeLoadState } from "../job-db/load-state.ts";
import { removeView, storedViews } from "../job-db/stored-views.ts";
import type { Attempt, Outcome } from "../job-kind/job-kind.ts";
import { openSession } from "../job-kind/open-session.ts";
import { isRecord } from "../job-kind/options.ts";
import { quoteName, quoteText, sameName } from "../sql/quote.ts";
import { type LakeName, lakeNameOf, writableNameOf } from "./lake-name.ts";
import { LakeTable, lockTable } from "./lake-table.ts";
import { columnsOf, pathOf } from "./read-table.ts";
import { tableOptions } from "./table-options.ts";
import { changeFile } from "./targets/duckdb-file.ts";

export interface MaintenanceOptions {
  /** Absent, every snapshot stays. */
  expireAfterDays?: number;
  removeOrphans?: boolean;
}

/** Compacts a job's table without changing its rows, and says what was done. */
export async function maintainTable(attempt: Attempt, options: MaintenanceOptions): Promise<string> {
  attempt.resources.add(await lockTable(writableNameOf(attempt.job, attempt.run.settings), attempt));
  return compact(attempt, options);
}

/** Carries out `options.maintain` after a job that holds its table's lock. The rows are in, so a failure is a warning. */
export async function maintainAfter(outcome: Outcome, attempt: Attempt): Promise<Outcome> {
  const { job, run, notes } = attempt;
  if (!notes.details.changed || !tableOptions(job.options).maintain) return outcome;
  try {
    return { ...outcome, message: `${outcome.message}; ${await compact(attempt, {})}` };
  } catch (error) {
    if (run.signal.aborted) throw error;
    notes.warnings.push(`options.maintain failed: ${messageOf(error)}`);
    return outcome;
  } finally {
    run.engines.duckdb.forgetTables(lakeNameOf(job, run.settings));
  }
}

async function compact(attempt: Attempt, options: MaintenanceOptions): Promise<string> {
  const { job, run, resources } = attempt;
  const own = writableNameOf(job, run.settings);
  const name: LakeName = own.file ? own : { ...own, engine: "spark" };
  if (name.engine === "spark" && !run.settings.sparkUri) {
    throw new Error(
      "DuckDB can neither compact an Iceberg table nor expire its snapshots; " +
        `set SPARK_URI to a Spark that has this catalog under the name "${name.catalog}"`,
    );
  }
  const session = resources.add(await openSession(run, name.engine, run.signal));
  const columns = await columnsOf(name, session);
  if (!columns && own.engine === name.engine) return "not loaded yet";
  if (!columns) {
    throw new Error(
      `Spark has no such table; load it first, or give Spark this catalog under the name "${name.catalog}"`,
    );
  }
  if (name.engine === "spark") return maintainIceberg(name, options, session, run.now);

  const given = isRecord(job.options) ? job.options.time_column : undefined;
  const time = columns.find((column) => typeof given === "string" && sameName(column.name, given));
  const table = pathOf(name);
  const statements = [
    `CREATE TEMP TABLE daybook_compact AS FROM ${table}${time ? ` ORDER BY ${quoteName(time.name)}` : ""}`,
    `DELETE FROM ${table}`,
    `INSERT INTO ${table} FROM daybook_compact`,
  ];
  await changeFile(name, statements, session, run.database);
  const hasMore = options.expireAfterDays !== undefined || options.removeOrphans;
  return `compacted${hasMore ? "; a DuckDB file has no snapshots or orphan files" : ""}`;
}

async function maintainIceberg(
  name: LakeName,
  options: MaintenanceOptions,
  spark: Session,
  now: Date,
): Promise<string> {
  const call = (procedure: string, more = "") =>
    spark.rows(
      `CALL ${quoteName(name.catalog, "spark")}.system.${procedure}(table => ${quoteText(pathOf(name), "spark")}${more})`,
    );
  const snapshots = async () =>
    Number((await spark.rows(`SELECT count(*) FROM ${pathOf(name)}.snapshots`))[0]?.[0]);

  // DuckDB deletes by listing rows in further files, which every read has to apply until they are folded in.
  const [[read, written] = []] = await call(
    "rewrite_data_files",
    ", options => map('delete-file-threshold', '1', 'min-input-files', '2')",
  );
  await call("rewrite_position_delete_files", ", options => map('rewrite-all', 'true')");
  const done = [`compacted ${read} data file(s) into ${written}`];
  if (options.expireAfterDays !== undefined) {
    const before = await snapshots();
    const cutoff = sqlTimestamp(instantAt(now.getTime()).minus({ days: options.expireAfterDays }));
    await call("expire_snapshots", `, older_than => TIMESTAMP '${cutoff}'`);
    done.push(`expired ${before - (await snapshots())} snapshot(s)`);
  }
  // Spark spares the files of the last three days, which may belong to a commit that is under way.
  if (options.removeOrphans)
    done.push(`removed ${(await call("remove_orphan_files")).length} orphan file(s)`);
  return done.join(", ");
}

/** Empties or drops what has a job's name, forgets its progress, and says what was done. */
export async function resetTable(attempt: Attempt, type: "empty" | "drop"): Promise<string> {
  const { job, run } = attempt;
  const name = lakeNameOf(job, run.settings);
  const isView = (await storedViews(run.database)).has(name.id);
  if (type === "empty" && isView) return "a view, with no rows of its own";
  if (isView) return dropView(name, attempt);

  const table = await LakeTable.open(attempt);
  // First, so that no kill leaves an empty table that counts as half loaded.
  await writeLoadState(run.database, name.id, {});
  if (!(await table.clear(type))) return "not loaded yet";
  return type === "drop" ? "dropped" : "emptied";
}

async function dropView(name: LakeName, attempt: Attempt): Promise<string> {
  const { run, resources } = attempt;
  resources.add(await lockTable(name, attempt));
  if (name.file) {
    const session = resources.add(await openSession(run, "duckdb", run.signal));
    const drop = `DROP VIEW IF EXISTS ${pathOf({ ...name, engine: "duckdb" })}`;
    await changeFile(name, [drop], session, run.database);
  }
  await removeView(run.database, name.id);
  return "dropped";
}
