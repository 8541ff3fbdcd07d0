// `etl_job` as it is stored, with a user's own columns, for the commands that edit it. Runs read `jobs.ts`.
import { parse, stringify } from "lossless-json";
import { codeOf, messageOf, UsageError } from "../../config/errors.ts";
import { quoteName } from "../sql/quote.ts";
import type { Database, Queries } from "./database.ts";
import { fromRow, type Job, withFreeIds } from "./jobs.ts";

/** Values by column, as JSON. Each number is a `LosslessNumber`, which keeps all its digits. */
export type Values = Record<string, unknown>;

export interface JobColumn {
  name: string;
  type: "json" | "list" | "boolean" | "number" | "text" | "other";
  /** The database fills it in, so it is neither exported nor set. */
  isAutomatic: boolean;
}

export interface StoredJob {
  values: Values;
  job: Job;
}

export interface JobTable {
  columns: JobColumn[];
  /** In `id` order, with those that a user's view hides. */
  rows: StoredJob[];
}

/** Without `row` it adds a job, and without `values` it removes one. */
export interface Edit {
  row?: StoredJob;
  values?: Values;
}

export const exactJson = (value: unknown, indent?: number) => stringify(value, undefined, indent) ?? "null";

export const jobOf = (values: Values) => fromRow(JSON.parse(exactJson(values)) as Values);

const COLUMNS = `
  SELECT attname AS name,
    CASE WHEN typname ~ '^_?jsonb?$' THEN 'json' WHEN typcategory = 'A' THEN 'list' WHEN typcategory = 'B' THEN 'boolean'
         WHEN typcategory = 'N' THEN 'number' WHEN typcategory = 'S' THEN 'text' ELSE 'other' END AS type,
    attgenerated <> '' OR attidentity <> '' OR attname IN ('created_at', 'updated_at')
      OR (attname = 'id' AND atthasdef) AS "isAutomatic"
  FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
  WHERE attrelid = 'etl_job'::regclass AND attnum > 0 ORDER BY attnum`;

export async function readJobTable(database: Database): Promise<JobTable> {
  const stored = await database.query<{ id: string; json: string }>(
    "SELECT j.id::text AS id, to_jsonb(j.*)::text AS json FROM etl_job j ORDER BY j.id",
  );
  const rows = stored.map(({ id, json }) => {
    const values = parse(json) as Values;
    return { values, job: jobOf({ ...values, id }) };
  });
  return { columns: await database.query<JobColumn>(COLUMNS), rows };
}

/** The values as their columns would hold them: a date in the database's spelling, say. Throws if one does not fit. */
export async function asStored(values: Values, database: Database): Promise<Values> {
  const cast = async (some: Values) => {
    const [row] = await database.query<{ json: string }>(
      "SELECT to_jsonb(jsonb_populate_record(NULL::etl_job, $1::text::jsonb))::text AS json",
      [exactJson(some)],
    );
    return parse(row?.json ?? "{}") as Values;
  };
  const stored = await cast(values).catch(async (error: unknown) => {
    if (!isRefusal(error)) throw error;
    // PostgreSQL's message does not name the column.
    for (const [name, value] of Object.entries(values)) {
      await cast({ [name]: value }).catch((cause: unknown) => {
        throw new UsageError(`${name} does not fit its column: ${messageOf(cause)}`, { cause });
      });
    }
    throw error;
  });
  return Object.fromEntries(Object.keys(values).map((name) => [name, stored[name]]));
}

/** Makes all the edits or none, and gives each one's id. Columns that an edit does not name are not touched. */
export function writeEdits(edits: Edit[], database: Database): Promise<string[]> {
  const writeAll = async (inside: Queries) => {
    const ids = new Map<Edit, string>();
    // A removal or a change may free a name that a unique index would refuse to a new row.
    const turn = ({ row, values }: Edit) => (!values ? 0 : row ? 1 : 2);
    for (const edit of edits.toSorted((a, b) => turn(a) - turn(b))) ids.set(edit, await write(edit, inside));
    return edits.map((edit) => ids.get(edit) ?? "");
  };
  return withFreeIds(database, () => database.transaction(writeAll)).catch((cause: unknown) => {
    if (!isRefusal(cause)) throw cause;
    const remedy = codeOf(cause) === "42501" ? "grant PG_USER that right" : "correct what it names";
    throw new UsageError(`nothing was changed, since etl_job refuses it: ${messageOf(cause)}; ${remedy}`, {
      cause,
    });
  });
}

async function write({ row, values }: Edit, inside: Queries): Promise<string> {
  const names = Object.keys(values ?? {})
    .map((name) => quoteName(name))
    .join(", ");
  const given = `SELECT ${names} FROM jsonb_populate_record(NULL::etl_job, $1::text::jsonb)`;
  const send = (sql: string, ...parameters: string[]) =>
    inside.query<{ id: string }>(`${sql} RETURNING id::text`, parameters);
  const [done, ...more] = await (!row
    ? send(`INSERT INTO etl_job (${names}) ${given}`, exactJson(values))
    : values
      ? send(
          `UPDATE etl_job SET (${names}) = (${given}), updated_at = now() WHERE id::text = $2`,
          exactJson(values),
          row.job.id,
        )
      : send("DELETE FROM etl_job WHERE id::text = $1", row.job.id));
  if (done && more.length === 0) return done.id;
  throw new UsageError(
    `nothing was changed: job ${row?.job.id ?? "(new)"} is gone, shares its id, or is guarded by a trigger or a policy; see "daybook jobs list"`,
  );
}

/** A wrong value, a broken constraint, a missing right, or an exception of the user's own trigger. */
const isRefusal = (error: unknown) => /^(22...|23...|42501|P0001)$/.test(codeOf(error) ?? "");
