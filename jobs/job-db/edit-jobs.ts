import type { JobType } from "../calendar/job-type.ts";
import type { Database } from "./database.ts";

export interface NewJob {
  job_type: JobType;
  table_name: string;
  sql_path?: string;
  schema_name?: string;
  description?: string;
  kind?: string;
  depends_on?: string[];
  options?: unknown;
}

const COLUMNS =
  "job_type, table_name, sql_path, schema_name, description, kind, depends_on, options, is_active";

/** Adds active jobs atomically and returns their ids. Skips any whose name, kind and type already exist. */
export async function addJobs(database: Database, jobs: NewJob[]): Promise<string[]> {
  const rows = jobs.map((job) => ({
    ...job,
    schema_name: job.schema_name ?? "",
    kind: job.kind ?? "export",
    is_active: true,
  }));
  // jsonb_populate_recordset casts each value to its column's type, which may differ in an adopted table.
  const added = await database.query<{ id: string }>(
    `INSERT INTO etl_job (${COLUMNS})
     SELECT ${COLUMNS} FROM jsonb_populate_recordset(NULL::etl_job, $1::text::jsonb) WITH ORDINALITY new
     WHERE NOT EXISTS (
       SELECT FROM etl_job old
       WHERE (old.table_name, old.job_type, coalesce(old.kind, 'export')) = (new.table_name, new.job_type, new.kind)
         AND (new.kind = 'export' OR coalesce(old.schema_name, '') = coalesce(new.schema_name, '')))
     ORDER BY ordinality
     RETURNING id::text`,
    [JSON.stringify(rows)],
  );
  return added.map(({ id }) => id);
}

export async function setActive(database: Database, ids: string[], isActive: boolean): Promise<void> {
  await database.query(
    "UPDATE etl_job SET is_active = $2, updated_at = now() WHERE id::text = ANY($1::text[])",
    [ids, isActive],
  );
}
