import { messageOf } from "../../config/errors.ts";

export type Step =
  | "JOB_INITIALIZATION"
  | "READ_SQL_FILE"
  | "RENDER_TEMPLATE"
  | "EXECUTE_SQL"
  | "CHECK_DATA"
  | "EXPORT_CSV"
  | "MERGE_FILES"
  | "SYNC_LOCAL"
  | "DELETE_OLD"
  | "LOAD_TABLE"
  | "INGEST";

/** A job's failure, and the step at which it happened. */
export class JobError extends Error {
  override name = "JobError";

  constructor(
    readonly step: Step,
    cause: unknown,
  ) {
    super(messageOf(cause), { cause });
  }
}

/** Marks a failure with this step, unless a step inside has marked it already. */
export async function atStep<T>(step: Step, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof JobError ? error : new JobError(step, error);
  }
}
