-- What stands published for each date of an export, what it read, and whether that has changed since.
CREATE TABLE etl_publication (
  table_name     text NOT NULL,
  job_type       integer NOT NULL,
  input_date     date NOT NULL,
  period_start   date NOT NULL,
  period_end     date NOT NULL,
  -- The last attempt that wrote this row.
  attempt_id     uuid NOT NULL,
  -- 0 while there has been no file.
  edition        integer NOT NULL DEFAULT 0,
  -- {rows, bytes, sha256}; NULL when the query gave no rows and there is no file.
  report         jsonb,
  is_complete    boolean NOT NULL DEFAULT false,
  -- Set from just before a file is replaced until just after. If it stays set, the run ended in between.
  is_pending     boolean NOT NULL DEFAULT false,
  watches        jsonb NOT NULL DEFAULT '[]',
  -- Why a change to its data could go unseen.
  unwatched      text,
  checked_at     timestamptz NOT NULL,
  stale_since    timestamptz,
  changed_tables text[],
  PRIMARY KEY (table_name, job_type, input_date)
);
CREATE INDEX etl_publication_stale ON etl_publication (table_name) WHERE stale_since IS NOT NULL;

-- The status functions run with their reader's rights. Whoever may read them today needs no further GRANT for this.
CREATE VIEW daybook_publication AS
  SELECT * FROM etl_publication WHERE has_table_privilege('daybook_state'::regclass, 'SELECT');
GRANT SELECT ON daybook_publication TO PUBLIC;

CREATE FUNCTION daybook_stale(clock jsonb) RETURNS TABLE (
  job_id text, job_name text, job_type integer, kind text, input_date date, period_start date, period_end date,
  edition integer, changed_tables text[], stale_since timestamptz, command text
) LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
  SELECT j.job_id, j.job_name, j.job_type, j.kind, p.input_date, p.period_start, p.period_end,
         p.edition, p.changed_tables, p.stale_since,
         format('daybook backfill %s --from %s --to %s --only%s --restate', j.job_type,
           to_char(p.period_start, 'YYYY-MM-DD'), to_char(p.period_end, 'YYYY-MM-DD'),
           CASE WHEN j.job_name ~ '^[A-Za-z0-9_][A-Za-z0-9_.-]*$' THEN ' ' || j.job_name
                ELSE '=''' || replace(j.job_name, '''', E'\'\\\'\'') || '''' END)
  FROM daybook_publication p
  JOIN daybook_jobs(clock) j ON j.kind = 'export' AND j.job_name = p.table_name AND j.job_type = p.job_type
  WHERE p.stale_since IS NOT NULL
$$;

-- daybook_status, with what is known of late data. Users' views may select from view_etl_job_status, so that is
-- replaced rather than dropped, and its new columns come last.
CREATE FUNCTION daybook_job_status(clock jsonb) RETURNS TABLE (
  job_id text, job_name text, job_type integer, kind text, description text, state text,
  open_failures bigint, missed_periods bigint, next_due_at timestamptz, last_outcome text, input_date date,
  started_at timestamptz, rows_inserted bigint, usual_rows bigint, execution_time_ms bigint, usual_time_ms bigint,
  bytes bigint, message text, attempt_id uuid, job_key text, stale_periods bigint, watched_tables text[], unwatched text
) LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
  SELECT s.job_id, s.job_name, s.job_type, s.kind, s.description,
         CASE WHEN stale.count > 0 AND s.state NOT IN ('invalid', 'failed', 'blocked') THEN 'stale' ELSE s.state END,
         s.open_failures, s.missed_periods, s.next_due_at, s.last_outcome, s.input_date,
         s.started_at, s.rows_inserted, s.usual_rows, s.execution_time_ms, s.usual_time_ms,
         s.bytes, s.message, s.attempt_id, s.job_key, coalesce(stale.count, 0),
         ARRAY(SELECT DISTINCT watch ->> 'table' FROM jsonb_array_elements(latest.watches) watch ORDER BY 1),
         latest.unwatched
  FROM daybook_status(clock) s
  LEFT JOIN (
    SELECT p.table_name, p.job_type, count(*) FROM daybook_publication p WHERE p.stale_since IS NOT NULL GROUP BY 1, 2
  ) stale ON s.kind = 'export' AND stale.table_name = s.job_name AND stale.job_type = s.job_type
  LEFT JOIN LATERAL (
    SELECT p.watches, p.unwatched FROM daybook_publication p
    WHERE s.kind = 'export' AND p.table_name = s.job_name AND p.job_type = s.job_type
    ORDER BY p.input_date DESC LIMIT 1
  ) latest ON true
$$;

CREATE OR REPLACE VIEW view_etl_job_status AS SELECT * FROM daybook_job_status(daybook_clock());
CREATE VIEW view_etl_job_stale AS SELECT * FROM daybook_stale(daybook_clock());

-- A run that was given the name of no job has left nothing to mend, so it counts as skipped.
CREATE OR REPLACE FUNCTION daybook_log() RETURNS SETOF daybook_attempt LANGUAGE sql STABLE AS $$
  SELECT daybook_job_key(kind, schema_name::text, table_name::text, job_type::text),
         CASE WHEN status = 'skipped' AND error_code::text = 'parent_failed' THEN 'blocked'
              WHEN kind IS NULL AND error_code::text = 'NO_SUCH_JOB' THEN 'skipped' ELSE status::text END,
         attempt_id, run_id, job_name::text, job_type::text, kind, status::text,
         input_date, period_start, end_utc, started_at, rows_inserted::bigint,
         execution_time_ms::bigint, bytes, error_level::text, operation_type::text, error_code::text, message::text,
         output_location, rendered_sql, error_traceback::text
  FROM etl_job_log
$$;

-- Whoever could run jobs still can, and whoever could read the status view can read the new one.
DO $$
DECLARE
  given record;
BEGIN
  FOR given IN
    SELECT DISTINCT target, privilege_type,
           CASE grantee WHEN 0 THEN 'PUBLIC' ELSE quote_ident(pg_get_userbyid(grantee)) END AS who
    FROM (VALUES ('daybook_state', 'etl_publication'), ('view_etl_job_status', 'view_etl_job_stale')) alike (model, target)
    JOIN pg_class ON pg_class.oid = model::regclass, aclexplode(coalesce(relacl, acldefault('r', relowner)))
  LOOP
    EXECUTE format('GRANT %s ON %I TO %s', given.privilege_type, given.target, given.who);
  END LOOP;
END $$;
