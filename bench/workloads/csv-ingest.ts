import { mkdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../config/package-root.ts";
import { plainDuckdb } from "../../test/support/plain-duckdb.ts";
import { createDatabase } from "../../test/support/postgres.ts";
import type { Arena } from "../arena.ts";
import { measure } from "../measure.ts";
import { type Contestant, race } from "../race.ts";

const MAIN = join(PACKAGE_ROOT, "dist/jobs/main.js");
/** About 200 MB. */
const ROWS = Number(process.env.CSV_ROWS ?? 3_000_000);
const COLUMNS = {
  facility_code: "text",
  interval_ts: "timestamp",
  metric: "text",
  value: "number",
  ingest_timestamp: "timestamp",
};
const KEYS = { keys: ["facility_code", "interval_ts", "metric"], time_column: "interval_ts" };

/** Meter readings like those of the energy example: two from each of 200 facilities every half hour. */
const READINGS = `
  SELECT 'SOLAR-' || lpad((range // 2 % 200)::TEXT, 3, '0') AS facility_code,
         TIMESTAMP '2025-01-01' + to_minutes(range // 400 * 30) AS interval_ts,
         ['energy_kwh', 'power_kw'][1 + range % 2] AS metric, hash(range) % 300000 / 100 AS value,
         interval_ts::DATE + INTERVAL 25 HOUR AS ingest_timestamp
  FROM range(${ROWS})`;

/** A contestant that fills `bronze.readings` in a new DuckDB file. */
function filling(lake: string) {
  const checksum = `SELECT count(*), sum(hash(${Object.keys(COLUMNS)})) FROM bronze.readings`;
  return {
    rows: async () => (await plainDuckdb(checksum, lake))[0].join(" "),
    clear: () => rmSync(lake),
  };
}

function bareReadCsv(arena: Arena, file: string): Contestant {
  const lane = arena.lane(false);
  const lake = join(lane.home, "lake.duckdb");
  const setUp = `ATTACH '${lake}' AS lake; CREATE SCHEMA lake.bronze;
    CREATE TABLE lake.bronze.readings AS FROM read_csv('${file}'); CHECKPOINT lake`;
  const plan = lane.write("plan.json", JSON.stringify({ setUp, reports: [] }));
  const args = [join(PACKAGE_ROOT, "bench/peers/floor.js"), plan];
  return { name: "read_csv", program: process.execPath, args, ...filling(lake) };
}

async function ingest(arena: Arena, name: string, options: object): Promise<Contestant> {
  const { home } = arena.lane(false);
  const database = await createDatabase(arena.stack.postgres);
  const command = { program: process.execPath, cwd: home, env: database.env };
  await measure({ ...command, args: [MAIN, "migrate"] });
  const columns = Object.entries(COLUMNS).map(([name, type]) => ({ name, type }));
  await database.query(
    "INSERT INTO etl_job (job_type, kind, schema_name, table_name, options) VALUES (1, 'ingest', 'bronze', 'readings', $1)",
    [JSON.stringify({ source: "csv", columns, ...KEYS, ...options })],
  );
  return { name, ...command, args: [MAIN, "load"], ...filling(join(home, ".daybook/lake.duckdb")) };
}

export async function csvIngest(arena: Arena) {
  const folder = join(arena.root, "csv");
  mkdirSync(folder, { recursive: true });
  const [path, shuffled] = [join(folder, "readings.csv"), join(folder, "shuffled.csv")];
  await plainDuckdb(
    `COPY (${READINGS}) TO '${path}'; COPY (${READINGS} ORDER BY hash(range)) TO '${shuffled}'`,
  );
  const contestants = [
    bareReadCsv(arena, path),
    await ingest(arena, "Daybook", { path }),
    await ingest(arena, "Daybook, latest_by", { path, latest_by: "ingest_timestamp" }),
    await ingest(arena, "Daybook, rows shuffled", { path: shuffled }),
  ];
  const size = Math.round(statSync(path).size / 1e6);
  await race(
    `csv: ${size} MB into the embedded lake (goal: a ratio of at most 3, under 1024 MiB)`,
    contestants,
    3,
  );
}
