import { writeLoadState } from "../job-db/load-state.ts";
import { removeView, storedViews } from "../job-db/stored-views.ts";
import type { Attempt } from "../job-kind/job-kind.ts";
import { openSession } from "../job-kind/open-session.ts";
import { type LakeName, lakeNameOf } from "./lake-name.ts";
import { LakeTable, lockTable } from "./lake-table.ts";
import { pathOf } from "./read-table.ts";
import { changeFile } from "./targets/duckdb-file.ts";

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
