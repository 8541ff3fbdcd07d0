import type { Database } from "./database.ts";

const WRITE = ["SELECT", "INSERT", "UPDATE", "DELETE"];
const NEEDED = {
  view_etl_job: ["SELECT"],
  etl_job: ["SELECT"],
  etl_job_log: ["SELECT", "INSERT", "UPDATE"],
  etl_job_attempt: ["SELECT", "INSERT", "DELETE"],
  daybook_state: WRITE,
  etl_publication: WRITE,
  etl_delivery: ["SELECT", "INSERT", "UPDATE"],
  etl_view: WRITE,
  etl_load_state: WRITE,
  etl_table_change: ["SELECT", "INSERT", "UPDATE"],
};

/** The rights that a run needs and this user lacks, as `INSERT ON etl_job_log`. */
export async function missingPrivileges(database: Database): Promise<string[]> {
  const needed = Object.entries(NEEDED).flatMap(([name, rights]) =>
    rights.map((privilege) => ({ name, privilege })),
  );
  const rows = await database.query<{ missing: string }>(
    `SELECT privilege || ' ON ' || name AS missing
     FROM json_to_recordset($1::text::json) needed (name text, privilege text)
     WHERE NOT has_table_privilege(name, privilege)
     UNION ALL
     SELECT 'USAGE ON SEQUENCE ' || name FROM unnest(ARRAY['etl_job_log', 'etl_table_change']) owner,
       pg_get_serial_sequence(owner, 'id') name
     WHERE NOT has_sequence_privilege(name, 'USAGE')`,
    [JSON.stringify(needed)],
  );
  return rows.map(({ missing }) => missing);
}
