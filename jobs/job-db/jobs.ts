import { codeOf, ignoring, messageOf, UsageError } from "../../config/errors.ts";
import { findJobType, type JobType } from "../calendar/period.ts";
import type { Database } from "./database.ts";

/** A row of `view_etl_job`. Its values are not validated until the job is planned. */
export interface Job {
  id: string;
  /** `undefined` when the row's `job_type` is invalid. */
  jobType: JobType | undefined;
  kind: string;
  schemaName: string;
  tableName: string;
  sqlPath: string;
  description: string;
  isActive: boolean;
  dependsOn: string[];
  options: unknown;
}

type Row = Record<string, unknown>;

/**
 * Every job that the view shows, active or not, in `id` order.
 * `withHidden` adds those of `etl_job` that a user's own view filters out, so that they can be enabled again.
 */
export async function readJobs(database: Database, { withHidden = false } = {}): Promise<Job[]> {
  // A view made before the migration lacks the new columns, even with SELECT *; the table supplies them.
  const rows = await database
    .query<{ job: Row }>(
      `SELECT CASE WHEN v.id IS NULL THEN to_jsonb(j) || jsonb_build_object('id', j.id::text)
              ELSE coalesce(to_jsonb(j), '{}') || to_jsonb(v) || jsonb_build_object('id', v.id::text) END AS job
       FROM view_etl_job v ${withHidden ? "FULL" : "LEFT"} JOIN etl_job j ON j.id::text = v.id::text
       ORDER BY ${withHidden ? "j.id, " : ""}v.id`,
    )
    .catch((error: unknown) => {
      if (!codeOf(error)?.startsWith("42")) throw error;
      const remedy =
        "it needs the columns id, job_type, table_name and sql_path, and PG_USER must be able to read it";
      throw new UsageError(`cannot read view_etl_job: ${messageOf(error)}; ${remedy}`, { cause: error });
    });
  return rows.map(({ job }) => fromRow(job));
}

/** An old table may have `job_type` as text and `is_active` as a number or a letter. */
export function fromRow(row: Row): Job {
  return {
    id: textOf(row.id),
    jobType: findJobType(textOf(row.job_type)),
    kind: textOf(row.kind).trim().toLowerCase() || "export",
    schemaName: textOf(row.schema_name).trim(),
    tableName: textOf(row.table_name).trim(),
    sqlPath: textOf(row.sql_path).trim(),
    description: textOf(row.description),
    isActive: !("is_active" in row) || /^(true|t|yes|y|1)$/i.test(textOf(row.is_active).trim()),
    dependsOn: [row.depends_on].flat().flatMap((name) => textOf(name).trim() || []),
    options: row.options ?? {},
  };
}

/** A job as a row with snake_case column names. */
export function asRow(job: Job): Row {
  const snakeCase = (name: string) => name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  return Object.fromEntries(Object.entries(job).map(([name, value]) => [snakeCase(name), value]));
}

/** An export publishes a file for each period. The status views repeat this test in SQL. */
export const isExport = ({ kind }: { kind: string }) => kind === "export";

/** Every other kind keeps one table or view of the lake up to date, whatever the period. */
export const fillsLake = (job: { kind: string }) => !isExport(job);

/** `table`, or `schema.table` for a job that fills a lake table. */
export function jobName(job: Pick<Job, "kind" | "schemaName" | "tableName">): string {
  return fillsLake(job) && job.schemaName ? `${job.schemaName}.${job.tableName}` : job.tableName;
}

/** Whether a name in `depends_on` or on the command line means this job. */
export function hasName(job: Job, name: string): boolean {
  const fold = (text: string) => text.normalize().toLowerCase();
  return [job.tableName, `${job.schemaName}.${job.tableName}`].map(fold).includes(fold(name));
}

function textOf(value: unknown): string {
  if (value === null || value === undefined) return "";
  return typeof value === "string" ? value : JSON.stringify(value);
}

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

const UNIQUE_VIOLATION = "23505";

/** Rows that were inserted with their own ids leave the sequence behind. Unlike setval, nextval needs only USAGE. */
const SKIP_TAKEN_IDS = `
  SELECT count(nextval(sequence)) FROM pg_get_serial_sequence('etl_job', 'id') sequence,
    generate_series(1, least((SELECT max(id::text::numeric) FROM etl_job WHERE id::text ~ '^[0-9]+$') - nextval(sequence), 1e6))
  WHERE sequence IS NOT NULL`;

/** Adds active jobs atomically and returns their ids. Skips any whose name, kind and type already exist. */
export function addJobs(database: Database, jobs: NewJob[]): Promise<string[]> {
  return withFreeIds(database, () => insertJobs(database, jobs));
}

/** Runs `insert`, and once more if the sequence gave an id that was taken. */
export async function withFreeIds(database: Database, insert: () => Promise<string[]>): Promise<string[]> {
  const added = await insert().catch(ignoring(UNIQUE_VIOLATION));
  if (added) return added;
  await database.query(SKIP_TAKEN_IDS);
  return insert().catch((cause: unknown) => {
    if (codeOf(cause) !== UNIQUE_VIOLATION) throw cause;
    const remedy =
      "choose another name or, if the constraint is on id, move its sequence past max(id) with setval";
    throw new UsageError(`etl_job refuses the job: ${messageOf(cause)}; ${remedy}`, { cause });
  });
}

async function insertJobs(database: Database, jobs: NewJob[]): Promise<string[]> {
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
