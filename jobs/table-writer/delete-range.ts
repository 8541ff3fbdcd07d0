import { ALL_TIME } from "../calendar/time-range.ts";
import type { Attempt, Outcome } from "../job-kind/job-kind.ts";
import { loadFlagsOf } from "../job-kind/load-flags.ts";
import { LakeTable } from "./lake-table.ts";
import { columnsOf, pathOf } from "./read-table.ts";
import { describeSlice } from "./slices.ts";
import type { WriteRequest } from "./write-request.ts";

/** `daybook load --delete`: removes exactly the range and keys asked for. `own` is how the job writes its table. */
export async function deleteRange(
  own: Pick<WriteRequest, "timeColumn" | "timeZone" | "keys">,
  attempt: Attempt,
): Promise<Outcome> {
  const { start = ALL_TIME.start, end = ALL_TIME.end, only } = loadFlagsOf(attempt);
  const { timeColumn, timeZone, keys } = own;
  const table = await LakeTable.open(attempt);
  const { id, engine } = table.name;
  if (!timeColumn && (start !== ALL_TIME.start || end !== ALL_TIME.end))
    throw new Error(`${id} has no time_column, so it has no ranges; give just --key, or run "daybook reset"`);
  if (!(await table.read((session) => columnsOf(table.name, session))))
    throw new Error(`${id} has not been loaded yet`);

  const slice = { start, end, only };
  const { changed, counts } = await table.write(
    { sql: `SELECT * FROM ${pathOf(table.name)} WHERE 1 = 0`, dialect: engine },
    { timeColumn, timeZone, keys, strategy: "replace-range", slices: [slice], force: true, isDeletion: true },
  );
  Object.assign(attempt.notes.details, { mode: "delete", changed, counts });
  const message = `deleted ${counts.deleted} row(s) from ${id} (${describeSlice(slice)})${changed ? "; its readers follow at their next load" : ""}`;
  return { status: changed ? "success" : "empty", operation: "LOAD_TABLE", message, rows: 0 };
}
