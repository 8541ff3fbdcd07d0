import { existsSync } from "node:fs";
import { join } from "node:path";
import { plainDuckdb } from "../../test/support/plain-duckdb.ts";
import { daybook, dbt, floor, pyspark } from "../contestants.ts";
import { race } from "../race.ts";

const DAY = ["1", "2025-01-15"];
/** About 700 MB of CSV. */
const ROWS = 9_000_000;

/** A Parquet file of generated toll transactions. */
async function generated({ root }, rows) {
  const file = join(root, `${rows}.parquet`);
  if (existsSync(file)) return file;
  await plainDuckdb(`COPY (
    SELECT range AS id, DATE '2025-01-01' + (range % 365)::INT AS day, 'Trạm thu phí số ' || range % 97 AS station,
           '51A-' || 10000 + hash(range) % 90000 AS plate, ['car', 'bus', 'truck'][1 + range % 3] AS vehicle,
           (hash(range + 1) % 50000000 / 100)::DECIMAL(12, 2) AS amount, (range % 1440)::INT AS minute_of_day
    FROM range(${rows})) TO '${file}'`);
  return file;
}

async function source(arena, rows) {
  const file = await generated(arena, rows);
  return {
    duckdb: { large: `SELECT * FROM '${file}'` },
    spark: { large: `SELECT * FROM parquet.\`file://${file}\`` },
  };
}

async function toFolder(arena, rows, title, rounds) {
  const { duckdb } = await source(arena, rows);
  const run = { toS3: false, args: DAY };
  const contestants = [
    floor(arena, duckdb, { name: "bare COPY", toS3: false }),
    await daybook(arena, duckdb, run),
  ];
  if (rows === ROWS) {
    contestants.push(
      await daybook(arena, duckdb, { ...run, name: "Daybook, Spark's CSV", env: { CSV_PRESET: "spark" } }),
    );
  }
  await race(title, contestants, rounds);
}

export async function folder(arena) {
  await toFolder(arena, ROWS / 10, "folder: 70 MB to the folder store", 3);
  await toFolder(arena, ROWS, "folder: 700 MB to the folder store", 5);
}

export async function large(arena) {
  const { duckdb, spark } = await source(arena, ROWS);
  const contestants = [
    await daybook(arena, duckdb, { toS3: true, args: DAY }),
    floor(arena, duckdb, { toS3: true }),
    dbt(arena, duckdb, { extensions: ["httpfs"] }),
    await pyspark(arena, spark, {}),
  ];
  await race("large: 700 MB to S3", contestants, 3);
}

export async function huge(arena) {
  const { duckdb } = await source(arena, ROWS * 10);
  const run = { toS3: false, args: DAY };
  const contestants = [
    floor(arena, duckdb, { name: "bare COPY", toS3: false }),
    await daybook(arena, duckdb, run),
    await daybook(arena, duckdb, { ...run, name: "Daybook, to S3", toS3: true }),
  ];
  await race("huge: 7 GB to the folder store", contestants, 1);
}

export async function spill(arena) {
  const sorted = { sorted: `${(await source(arena, ROWS)).duckdb.large} ORDER BY plate, id` };
  const run = { toS3: false, args: DAY };
  const limited = { ...run, name: "DUCKDB_MEMORY_LIMIT=300MB", env: { DUCKDB_MEMORY_LIMIT: "300MB" } };
  await race(
    "spill: sorting 700 MB",
    [await daybook(arena, sorted, run), await daybook(arena, sorted, limited)],
    1,
  );
}
