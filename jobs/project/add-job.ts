import { messageOf, UsageError } from "../../config/errors.ts";
import { periodOf, UNITS } from "../calendar/period.ts";
import type { Database } from "../job-db/database.ts";
import { addJobs, fillsLake, fromRow, type NewJob, readJobs } from "../job-db/jobs.ts";
import { inputDate, type Invocation } from "../run/invocation.ts";
import { importKind } from "../run/kinds.ts";
import { findClashes } from "../run/plan.ts";
import { readTemplate } from "../template/read-template.ts";

/** Adds a job and returns its id, unless a run would refuse the row or could not read its template. */
export async function addCheckedJob(
  row: NewJob,
  database: Database,
  invocation: Invocation,
): Promise<string> {
  const { settings } = invocation;
  const job = fromRow({ ...row });
  try {
    const kind = await importKind(job.kind);
    kind.plan(job, periodOf(row.job_type, inputDate(undefined, invocation), settings.zone), settings);
    if (kind.render) readTemplate(job.sqlPath, settings.home);
    const clash = fillsLake(job) && findClashes([...(await readJobs(database)), job], settings).get(job);
    if (clash) throw new Error(clash);
  } catch (error) {
    throw new UsageError(`the job was not added: ${messageOf(error)}`, { cause: error });
  }
  const [id] = await addJobs(database, [row]);
  if (id) return id;
  throw new UsageError(
    `there is a ${UNITS[row.job_type]} job named "${row.table_name}" already; choose another name`,
  );
}
