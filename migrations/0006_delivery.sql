-- One row for each receiver of each file of a period: what it was last meant to get, and whether it has.
CREATE TABLE etl_delivery (
  table_name    text NOT NULL,
  job_type      integer NOT NULL,
  period_start  date NOT NULL,
  period_end    date NOT NULL,
  destination   text NOT NULL,
  -- The value of split_by; NULL if the report is not split.
  split_key     text,
  -- A mailbox or a remote path. Empty for a hook, and for a file that has nowhere to go.
  address       text NOT NULL,
  -- A digest of destination, split_key and address, which together can be too long for an index.
  receiver      text NOT NULL,
  -- A digest of server, user and remote path; NULL for a mail or a hook. Of all the rows with one place,
  -- whatever their job and period, the one with the latest sent_at says what the path holds.
  place         text,
  input_date    date NOT NULL,
  edition       integer NOT NULL,
  -- {file, rows, bytes, sha256}
  report        jsonb NOT NULL,
  is_complete   boolean NOT NULL,
  -- The key has lost its rows, or its file has another path now, so `report` is taken back.
  is_withdrawal boolean NOT NULL,
  -- What the receiver had of the period before this.
  replaces      text NOT NULL CHECK (replaces IN ('nothing', 'incomplete', 'complete')),
  -- The same on every try, so that a receiver can tell a repeat.
  message_id    uuid NOT NULL,
  -- 'maybe' from just before sending until the destination has answered.
  arrived       text NOT NULL CHECK (arrived IN ('no', 'maybe', 'yes')),
  -- 'held' if only a backfill without --deliver has left it unsent. NULL when there is nothing to send.
  owed          text CHECK (owed IN ('due', 'held')),
  problem       text,
  -- When a file last reached this address, or may have.
  sent_at       timestamptz,
  attempt_id    uuid NOT NULL,
  PRIMARY KEY (table_name, job_type, period_start, receiver)
);
CREATE INDEX etl_delivery_owed ON etl_delivery (table_name) WHERE owed IS NOT NULL;
CREATE INDEX etl_delivery_place ON etl_delivery (place, sent_at) WHERE place IS NOT NULL;

-- As daybook_publication: whoever may read the status views today needs no further GRANT.
CREATE VIEW daybook_delivery AS
  SELECT * FROM etl_delivery WHERE has_table_privilege('daybook_state'::regclass, 'SELECT');
GRANT SELECT ON daybook_delivery TO PUBLIC;

CREATE FUNCTION daybook_backfill_command(job_name text, job_type integer, first_day date, last_day date) RETURNS text
LANGUAGE sql STABLE AS $$
  SELECT format('daybook backfill %s --from %s --to %s --only%s', job_type,
    to_char(first_day, 'YYYY-MM-DD'), to_char(last_day, 'YYYY-MM-DD'),
    CASE WHEN job_name ~ '^[A-Za-z0-9_][A-Za-z0-9_.-]*$' THEN ' ' || job_name
         ELSE '=''' || replace(job_name, '''', E'\'\\\'\'') || '''' END)
$$;

-- What is owed and not being sent right now, for as long as an active job names the destination.
CREATE FUNCTION daybook_unsent(clock jsonb) RETURNS TABLE (
  job_id text, job_name text, job_type integer, kind text, input_date date, period_start date, period_end date,
  edition integer, destination text, split_key text, address text, is_held boolean, may_have_arrived boolean,
  problem text, command text
) LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
  WITH given AS MATERIALIZED (
    SELECT job ->> 'id' AS job_id, lower(job ->> 'options') AS options
    FROM view_etl_job v LEFT JOIN etl_job j ON j.id::text = to_jsonb(v) ->> 'id',
      LATERAL (SELECT coalesce(to_jsonb(j), '{}') || to_jsonb(v) AS job) merged
  )
  SELECT j.job_id, j.job_name, j.job_type, j.kind, d.input_date, d.period_start, d.period_end,
         d.edition, d.destination, d.split_key, d.address, d.owed = 'held', d.arrived = 'maybe',
         coalesce(d.problem, CASE WHEN d.arrived = 'maybe' THEN 'the run ended while sending it, so it may have arrived'
                                  ELSE 'the run ended before sending it' END),
         daybook_backfill_command(j.job_name, j.job_type, d.period_start, d.period_end) || ' --deliver'
  FROM daybook_delivery d
  JOIN daybook_jobs(clock) j ON j.kind = 'export' AND j.job_name = d.table_name AND j.job_type = d.job_type
  -- The options are searched as text, since an adopted column may hold text that is not JSON.
  JOIN given ON given.job_id = j.job_id AND given.options ~ ('"to"\s*:\s*"' || d.destination || '"')
  WHERE d.owed IS NOT NULL AND EXISTS (SELECT FROM daybook_delivery WHERE owed IS NOT NULL)
    AND (d.problem IS NOT NULL OR d.attempt_id NOT IN (SELECT u.attempt_id FROM daybook_unlogged() u WHERE u.outcome = 'running'))
$$;

CREATE VIEW view_etl_job_unsent AS SELECT * FROM daybook_unsent(daybook_clock());

-- A success that sent nothing does not mend a failed delivery. The earlier functions stay, under new names.
ALTER FUNCTION daybook_failures(jsonb) RENAME TO daybook_logged_failures;
CREATE FUNCTION daybook_failures(clock jsonb) RETURNS TABLE (
  job_id text, job_name text, job_type text, kind text, input_date date, period_start date, outcome text,
  started_at timestamptz, mended_at timestamptz, is_open boolean, operation_type text, error_code text,
  message text, rendered_sql text, attempt_id uuid, run_id uuid
) LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
  SELECT f.job_id, f.job_name, f.job_type, f.kind, f.input_date, f.period_start, f.outcome, f.started_at,
         CASE WHEN u.job_id IS NULL THEN f.mended_at END, f.is_open OR u.job_id IS NOT NULL,
         f.operation_type, f.error_code, f.message, f.rendered_sql, f.attempt_id, f.run_id
  FROM daybook_logged_failures(clock) f
  LEFT JOIN (SELECT DISTINCT u.job_id, u.period_start FROM daybook_unsent(clock) u WHERE NOT u.is_held) u
    ON f.operation_type = 'DELIVER' AND (u.job_id, u.period_start) = (f.job_id, f.period_start)
$$;
CREATE OR REPLACE VIEW view_etl_job_failure AS SELECT * FROM daybook_failures(daybook_clock());

-- A job stays failed for as long as a file is due, however old the failure is.
ALTER FUNCTION daybook_job_status(jsonb) RENAME TO daybook_published_status;
CREATE FUNCTION daybook_job_status(clock jsonb) RETURNS TABLE (
  job_id text, job_name text, job_type integer, kind text, description text, state text,
  open_failures bigint, missed_periods bigint, next_due_at timestamptz, last_outcome text, input_date date,
  started_at timestamptz, rows_inserted bigint, usual_rows bigint, execution_time_ms bigint, usual_time_ms bigint,
  bytes bigint, message text, attempt_id uuid, job_key text, stale_periods bigint, watched_tables text[], unwatched text,
  unsent_periods bigint
) LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
  SELECT s.job_id, s.job_name, s.job_type, s.kind, s.description, CASE WHEN unsent.count > 0 THEN 'failed' ELSE s.state END,
         s.open_failures, s.missed_periods, s.next_due_at, s.last_outcome, s.input_date,
         s.started_at, s.rows_inserted, s.usual_rows, s.execution_time_ms, s.usual_time_ms,
         s.bytes, s.message, s.attempt_id, s.job_key, s.stale_periods, s.watched_tables, s.unwatched,
         coalesce(unsent.count, 0)
  FROM daybook_published_status(clock) s
  LEFT JOIN (
    SELECT u.job_id, count(DISTINCT u.period_start) FROM daybook_unsent(clock) u WHERE NOT u.is_held GROUP BY 1
  ) unsent USING (job_id)
$$;
CREATE OR REPLACE VIEW view_etl_job_status AS SELECT * FROM daybook_job_status(daybook_clock());

-- An attempt that published its file, and then failed to send it, has not missed its period.
CREATE OR REPLACE FUNCTION daybook_is_finished(key text, kind text, first_day date, ends_at timestamptz)
RETURNS TABLE (yes boolean) LANGUAGE sql STABLE AS $$
  SELECT CASE WHEN kind = 'export' THEN EXISTS (
    SELECT FROM daybook_log() l WHERE l.job_key = key AND l.period_start = first_day AND l.started_at >= l.end_utc
      AND (l.status IN ('success', 'empty') OR (l.operation_type = 'DELIVER' AND l.output_location IS NOT NULL)) OFFSET 0
  ) ELSE EXISTS (
    SELECT FROM daybook_log() l WHERE l.job_key = key AND l.kind <> 'export' AND l.started_at >= ends_at
      AND l.outcome IN ('success', 'empty', 'skipped') OFFSET 0
  ) END
$$;

-- The command that mends a stale period also tells those who were sent it.
CREATE OR REPLACE FUNCTION daybook_stale(clock jsonb) RETURNS TABLE (
  job_id text, job_name text, job_type integer, kind text, input_date date, period_start date, period_end date,
  edition integer, changed_tables text[], stale_since timestamptz, command text
) LANGUAGE sql STABLE SET search_path FROM CURRENT SET jit = off AS $$
  SELECT j.job_id, j.job_name, j.job_type, j.kind, p.input_date, p.period_start, p.period_end,
         p.edition, p.changed_tables, p.stale_since,
         daybook_backfill_command(j.job_name, j.job_type, p.period_start, p.period_end) || ' --restate' ||
         CASE WHEN EXISTS (SELECT FROM daybook_delivery d
                           WHERE (d.table_name, d.job_type, d.period_start) = (p.table_name, p.job_type, p.period_start))
              THEN ' --deliver' ELSE '' END
  FROM daybook_publication p
  JOIN daybook_jobs(clock) j ON j.kind = 'export' AND j.job_name = p.table_name AND j.job_type = p.job_type
  WHERE p.stale_since IS NOT NULL
$$;

-- Whoever could run jobs still can, and whoever could read the status view can read the new one.
DO $$
DECLARE
  given record;
BEGIN
  FOR given IN
    SELECT DISTINCT target, privilege_type,
           CASE grantee WHEN 0 THEN 'PUBLIC' ELSE quote_ident(pg_get_userbyid(grantee)) END AS who
    FROM (VALUES ('daybook_state', 'etl_delivery'), ('view_etl_job_status', 'view_etl_job_unsent')) alike (model, target)
    JOIN pg_class ON pg_class.oid = model::regclass, aclexplode(coalesce(relacl, acldefault('r', relowner)))
  LOOP
    EXECUTE format('GRANT %s ON %I TO %s', given.privilege_type, given.target, given.who);
  END LOOP;
END $$;
