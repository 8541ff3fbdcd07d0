// A project as a release leaves it after some days of use.
import { catalogEnv, uniqueName } from "../support/stack.ts";
import { addJobs, embeddedProject, serverProject } from "./project.ts";

const IN_RANGE = "ts >= '{{ start_utc }}' AND ts < '{{ end_utc }}'";
const COLUMNS = "{id: 'INT', ts: 'TIMESTAMP', amount: 'DECIMAL(18, 2)', note: 'VARCHAR'}";
const fromFile = (path) => `SELECT * FROM read_csv('${path}', header = false, columns = ${COLUMNS})`;

/** Two rows for each day from 12 to 16 January, with notes that each format has to quote or escape. */
export const TRIPS = [12, 13, 14, 15, 16]
  .flatMap((day) => [
    `${day}1,2025-01-${day} 03:04:05.678,${day}000000.50,"=Hà Nội | ""A"" \\ "\n`,
    `${day}2,2025-01-${day} 09:00:00,-0.25,\n`,
  ])
  .join("");

/** One row for each chunk of the backfill. A negative amount in the second fails the job's check. */
export const payments = (amount) =>
  `1,2025-01-01 10:00:00,1,\n2,2025-01-03 10:00:00,${amount},\n3,2025-01-05 10:00:00,1,\n`;
export const CHUNKED_BACKFILL = "load payments --start 2025-01-01 --end 2025-01-06 --chunk-days 2".split(" ");

const EXPORT_OPTIONS = {
  ...Object.fromEntries(
    ["csv.gz", "gzip", "parquet", "jsonl", "jsonl.gz"].map((format) => [
      format.replace(".", "_"),
      { format },
    ]),
  ),
  ...Object.fromEntries(["standard", "spark", "excel"].map((preset) => [preset, { csv: { preset } }])),
  own_csv: {
    csv: {
      ...{ delimiter: ";", header: false, null_text: "NULL", line_end: "crlf" },
      ...{ date_format: "%d/%m/%Y", timestamp_format: "%d/%m/%Y %H:%M" },
    },
  },
};

const JOBS = [
  {
    ...{ kind: "load", schema_name: "bronze", table_name: "trips", options: { time_column: "ts" } },
    sql: `${fromFile("trips.csv")} WHERE ${IN_RANGE}`,
  },
  {
    ...{ kind: "view", schema_name: "silver", table_name: "trips_view", depends_on: ["trips"] },
    sql: "SELECT *, ts::DATE AS day, amount::DOUBLE AS fare, id % 2 = 0 AS is_even, '' AS blank FROM lake.bronze.trips",
  },
  ...Object.entries(EXPORT_OPTIONS).map(([name, options]) => ({
    ...{ table_name: `as_${name}`, options, depends_on: ["trips_view"] },
    sql: `SELECT * FROM lake.silver.trips_view WHERE ${IN_RANGE} ORDER BY id`,
  })),
  {
    ...{ table_name: "in_spark_sql", options: { dialect: "spark" }, depends_on: ["trips"] },
    sql: `SELECT date_format(ts, 'dd/MM/yyyy'), amount / 3 FROM lake.bronze.trips WHERE ${IN_RANGE} ORDER BY id`,
  },
  {
    ...{ table_name: "energy", depends_on: ["gold.fact_energy_hourly"] },
    sql: `SELECT date_key, local_hour, facility_code, energy_kwh, intervals, peak_power_kw
      FROM lake.gold.fact_energy_hourly ORDER BY ALL`,
  },
  // Fails until its file is there.
  { job_type: 2, table_name: "late", sql: fromFile("late.csv") },
  // Yearly, so that no daily run loads it.
  {
    ...{ job_type: 5, kind: "load", schema_name: "bronze", table_name: "payments" },
    options: { time_column: "ts", strategy: "append", checks: [{ type: "range", column: "amount", min: 0 }] },
    sql: `${fromFile("payments.csv")} WHERE ${IN_RANGE}`,
  },
];

const icebergJobs = (namespace) => [
  {
    ...{ kind: "load", schema_name: namespace, table_name: "ice_trips", depends_on: ["trips"] },
    options: { catalog: "rest", time_column: "ts", partition_by: "day(ts)" },
    sql: `SELECT * FROM lake.bronze.trips WHERE ${IN_RANGE}`,
  },
  {
    ...{ table_name: "from_iceberg", depends_on: ["ice_trips"] },
    sql: `SELECT * FROM rest.${namespace}.ice_trips ORDER BY id`,
  },
];

const SETTINGS = {
  LOG_FORMAT: "json",
  // Half a day from now in UTC+7, so that no period falls due between two readings of the status.
  OVERDUE_AFTER_HOURS: String((new Date().getUTCHours() + 7 + 12) % 24),
};

/** With the sample, which only a project with nothing connected gets. */
export async function usedEmbeddedProject(version) {
  const project = embeddedProject(SETTINGS);
  await project.run(version, ["month", "2025-01-15"]);
  return use(project, version, JOBS);
}

/** With an Iceberg table, which needs S3. */
export async function usedServerProject(version) {
  const project = await serverProject({ ...SETTINGS, ...catalogEnv("rest") });
  return use(project, version, [...JOBS, ...icebergJobs(uniqueName("ns"))]);
}

async function use(project, version, jobs) {
  await project.run(version, ["init", "--example", "energy"]);
  await addJobs(project, version, jobs);
  project.write("trips.csv", TRIPS);
  project.write("payments.csv", payments(-1));
  await project.run(version, CHUNKED_BACKFILL, { code: 1 });
  await project.run(version, ["week", "2025-01-15", "--only", "late"], { code: 1 });
  await project.run(version, ["day", "2025-01-15"]);
  await project.run(version, ["backfill", "day", "--from", "2025-01-13", "--to", "2025-01-13"]);
  return project;
}
