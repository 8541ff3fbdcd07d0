// Small questions that a load puts to its template and its table.
import type { TimeRange } from "../calendar/time-range.ts";
import type { Session } from "../engine/engine.ts";
import { atStep } from "../job-kind/job-kind.ts";
import type { Column } from "../sql/probe.ts";
import type { Script } from "../sql/script.ts";
import { countByTime } from "../table-writer/batch.ts";
import type { LakeTable } from "../table-writer/lake-table.ts";
import { columnsOf, pathOf } from "../table-writer/read-table.ts";
import { TimeColumn } from "../table-writer/time-column.ts";
import type { Load } from "./load.ts";
import { renderSlice } from "./render-load.ts";

/** Binds a script in a session of its own, since set-up statements cannot run twice in one. `work` gets its query as a subquery. */
export function withQuery<T>(
  script: Script,
  { table, options }: Pick<Load, "options"> & { table: Pick<LakeTable, "read" | "prepare"> },
  work: (from: string, columns: Column[], session: Session) => Promise<T>,
): Promise<T> {
  const run = async (session: Session) => {
    const { sql, columns } = await table.prepare(script, session);
    return work(`(${sql}\n)`, columns, session);
  };
  return table.read((session) => atStep("EXECUTE_SQL", () => run(session)), options.timeout_seconds);
}

/** The hours or days in which a script gives rows. */
export function filledBy(script: Script, load: Load): Promise<TimeRange[]> {
  const { time_column = "", time_zone } = load.options;
  return withQuery(script, load, async (from, columns, session) => {
    const time = new TimeColumn(time_column, columns, time_zone);
    return (await countByTime(from, { time, dialect: load.table.name.engine }, session)).ranges;
  });
}

/** Whether the template, given a range, has a row in it. */
export async function givesRows(range: TimeRange, time: TimeColumn, load: Load): Promise<boolean> {
  const where = time.within(range, "s", load.table.name.engine);
  const script = await renderSlice(range, load.options, load.attempt);
  return withQuery(
    script,
    load,
    async (from, _, session) =>
      (await session.rows(`SELECT 1 FROM ${from} s WHERE ${where} LIMIT 1`)).length > 0,
  );
}

/** The table's earliest hour or day. `undefined` if it has no rows. */
export function firstStep(time: TimeColumn, { table }: Load): Promise<TimeRange | undefined> {
  const sql = `SELECT CAST(min(${time.step("t", table.name.engine)}) AS STRING) FROM ${pathOf(table.name)} t`;
  return table.read(async (session) => {
    const [[first] = []] = (await columnsOf(table.name, session)) ? await session.rows(sql) : [];
    return first ? time.spanOf(first) : undefined;
  });
}

/** The hours or days in which the table has rows that meet a condition on `t`. */
export function heldRanges(where: string, time: TimeColumn, { table }: Load): Promise<TimeRange[]> {
  const from = `(SELECT * FROM ${pathOf(table.name)} t WHERE ${where})`;
  return table.read(
    async (session) => (await countByTime(from, { time, dialect: table.name.engine }, session)).ranges,
  );
}
