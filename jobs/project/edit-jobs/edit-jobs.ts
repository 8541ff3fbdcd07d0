// The one way in which `jobs add`, `set`, `remove` and `apply` change the job table.
import { UsageError } from "../../../config/errors.ts";
import { type Database, writeState } from "../../job-db/database.ts";
import { type Edit, jobOf, type JobTable, readJobTable, writeEdits } from "../../job-db/job-table.ts";
import { jobName, readJobs } from "../../job-db/jobs.ts";
import { waitForLock } from "../../job-db/locks.ts";
import { requiredColumns } from "../../job-db/required-columns.ts";
import type { Invocation } from "../../run/invocation.ts";
import { STARTED } from "../init.ts";
import { changedValues } from "./column-values.ts";
import { judgeEdits } from "./judge-edits.ts";

interface EditRequest {
  wanted(table: JobTable): Edit[] | Promise<Edit[]>;
  /** Is shown the edits once they are known to be valid. Nothing is written if it returns false. */
  approve?(edits: Edit[], table: JobTable): boolean | Promise<boolean>;
}

/** `edits` are those that change something, each with only its changed values. `ids` is absent if none was written. */
export async function editJobs(
  request: EditRequest,
  database: Database,
  invocation: Invocation,
): Promise<{ edits: Edit[]; ids?: string[] }> {
  const { settings, logger, signal } = invocation;
  // Two edits that are each valid could together make a cycle, or leave a job without its parent.
  const onWait = () => logger.info("waiting for another command to finish editing the jobs");
  const lock = await waitForLock(database, "the job table", { waitMs: settings.lockWaitMs, signal, onWait });
  try {
    const table = await readJobTable(database);
    const edits = await realEdits(await request.wanted(table), table, database);
    const { errors, warnings } = await judgeEdits(edits, table, await readJobs(database), invocation);
    refuse(errors);
    for (const warning of warnings) logger.warn(warning);
    if ((await request.approve?.(edits, table)) === false) return { edits };
    signal.throwIfAborted();
    // Removing the last job must not make the project look new, and bring in the sample.
    if (edits.some(({ values }) => !values)) await writeState(database, STARTED, true);
    return { edits, ids: await writeEdits(edits, database) };
  } finally {
    await lock.close();
  }
}

async function realEdits(wanted: Edit[], { columns }: JobTable, database: Database): Promise<Edit[]> {
  const edits: Edit[] = [];
  const errors: string[] = [];
  const required = await requiredColumns(database);
  for (const [index, edit] of wanted.entries()) {
    try {
      const values = edit.values && (await changedValues(edit.values, edit.row, columns, database));
      const blank = required.find(
        ({ name, isFilled }) => values && (name in values ? values[name] === null : !edit.row && !isFilled),
      );
      if (blank) throw new UsageError(`${blank.name} cannot be left empty; give it a value`);
      if (!values || Object.keys(values).length > 0) edits.push({ ...edit, values });
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      const name = jobName(edit.row?.job ?? jobOf(edit.values ?? {})) || `entry ${index + 1}`;
      errors.push(`${name}: ${error.message}`);
    }
  }
  refuse(errors);
  return edits;
}

function refuse(errors: string[]): void {
  if (errors.length > 0) throw new UsageError(["nothing was changed:", ...errors].join("\n  "));
}
