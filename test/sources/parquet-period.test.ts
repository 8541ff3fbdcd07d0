import { expect, test } from "vitest";
import { openEngine } from "../support/engine.ts";

const onDay = (day, columns = "*") => `SELECT ${columns} FROM files.gold.trips WHERE day = '${day}'`;

async function threeDays(second = "SELECT 2 AS n") {
  const lake = openEngine();
  await lake.writeParquet("gold/trips/day=01/a.parquet", "SELECT 1 AS n");
  await lake.writeParquet("gold/trips/day=02/a.parquet", second);
  await lake.writeParquet("gold/trips/day=03/a.parquet", "SELECT 3 AS n");
  return lake;
}

test.each(["duckdb", "spark"])("a period's report in %s opens no other period's file", async (dialect) => {
  const { rows, write } = await threeDays();
  await rows(onDay("01"));
  write("warehouse/gold/trips/day=02/a.parquet", "no longer Parquet");
  expect(await rows(onDay("03"), dialect)).toEqual([["3", "03"]]);
  await expect(rows("SELECT sum(n) FROM files.gold.trips", dialect)).rejects.toThrow("day=02");
});

test.each(["duckdb", "spark"])("a period has the whole table's columns and types in %s", async (dialect) => {
  const { rows } = await threeDays("SELECT 2.5::DOUBLE AS n, 'late' AS note");
  expect(await rows(onDay("03", "n / 2, note"), dialect)).toEqual([["1.5", null]]);
  expect(await rows(onDay("02"), dialect)).toEqual([["2.5", "late", "02"]]);
  expect(await rows(onDay("03", "CAST(n AS STRING)"), dialect)).toEqual([["3.0"]]);
  expect(await rows(onDay("04"), dialect)).toEqual([]);
});

test("a file that was rewritten since the last run has its footer read again", async () => {
  const { engine, rows, writeParquet } = await threeDays();
  expect(await rows(onDay("03"))).toEqual([["3", "03"]]);
  await writeParquet("gold/trips/day=02/a.parquet", "SELECT 2 AS n, 'late' AS note");
  engine.forgetTables();
  expect(await rows(onDay("03"))).toEqual([["3", null, "03"]]);
});

test("folder values are compared as DuckDB reads them", async () => {
  const { rows, writeParquet } = await threeDays();
  await writeParquet("gold/trips/day=3/a.parquet", "SELECT 4 AS n");
  await writeParquet("gold/trips/day=0%33/a.parquet", "SELECT 5 AS n");
  await writeParquet("gold/trips/day=__HIVE_DEFAULT_PARTITION__/a.parquet", "SELECT 6 AS n");
  expect(await rows(onDay("03", "sum(n)"))).toEqual([["8"]]);
  expect(await rows("SELECT sum(n) FROM files.gold.trips WHERE day = 3")).toEqual([["12"]]);
});
