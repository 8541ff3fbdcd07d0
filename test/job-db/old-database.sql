-- The job tables as a PySpark runner's team made them: text job types, narrow columns and a filtered view.
CREATE TABLE etl_job (
  id serial PRIMARY KEY, job_type varchar(2) NOT NULL, schema_name varchar(50), table_name varchar(100) NOT NULL,
  sql_path varchar(200), description text, is_active boolean DEFAULT true, team varchar(20) DEFAULT 'finance',
  created_at timestamp DEFAULT now(), updated_at timestamp DEFAULT now()
);
CREATE VIEW view_etl_job AS
  SELECT id, job_type, schema_name, table_name, sql_path, is_active FROM etl_job WHERE team = 'finance' AND is_active;
CREATE TABLE etl_job_log (
  id serial PRIMARY KEY, job_name varchar(20) NOT NULL, job_type varchar(2), table_name varchar(100) NOT NULL,
  sql_path varchar(200), operation_type varchar(50), error_level varchar(10), message varchar(60),
  error_traceback varchar(100), error_code varchar(5), year integer, month integer, day integer,
  rows_inserted integer, execution_time_ms integer, created_by varchar(50), created_at timestamp DEFAULT now()
);

INSERT INTO etl_job (job_type, table_name, sql_path, team) VALUES
  ('1', 'sales', 'sql/sales.sql', 'finance'),
  ('1', 'not_ours', 'sql/not_ours.sql', 'marketing');
INSERT INTO etl_job_log (job_name, job_type, table_name, operation_type, error_level, message, year, month, day)
  VALUES ('spark', '1', 'sales', 'INSERT', 'INFO', 'Đã xong', 2024, 12, 31);
