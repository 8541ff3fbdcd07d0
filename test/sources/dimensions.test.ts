import { expect, test } from "vitest";
import { readDimensionList } from "../../jobs/sources/dimensions.ts";
import { openEngine } from "../support/engine.ts";
import { emptyHome } from "../support/project.ts";

const LIST = "sql/dim/dim_tables_config.txt";

function listOf(content) {
  const { home, write } = emptyHome();
  write(LIST, content);
  const { tables, problems } = readDimensionList(home);
  return { names: tables.map(({ shortName, source }) => `${shortName}=${source.table}`), problems };
}

test("reads a dimension table in both dialects and in sessions in parallel", async () => {
  const { write, writeParquet, rows } = openEngine();
  write(LIST, "files.gold.stations|dim_station\nfiles.gold.dropped|unused\n");
  await writeParquet("gold/stations/a.parquet", "SELECT 1 AS id");
  const both = () =>
    Promise.all(["duckdb", "spark"].map((dialect) => rows("SELECT id FROM DIM_Station", dialect)));
  expect(await both()).toEqual([[["1"]], [["1"]]]);
  // Like any table, it keeps the files that the run first found.
  await writeParquet("gold/stations/b.parquet", "SELECT 2 AS id");
  expect(await both()).toEqual([[["1"]], [["1"]]]);
  expect(await rows("USE files.gold; SELECT id AS unused FROM dim_station")).toEqual([["1"]]);
  await expect(rows("FROM unused")).rejects.toThrow(
    /unused \(sql.*txt:2\): catalog "files".* has no table gold.dropped/,
  );
});

test("keeps types that Parquet would change", async () => {
  const { write, writeDatabase, rows } = openEngine({
    CATALOG_OLD_TYPE: "duckdb",
    CATALOG_OLD_URI: "old.duckdb",
  });
  write(LIST, "old.main.t|dim");
  await writeDatabase(
    "old.duckdb",
    `CREATE TABLE t AS SELECT ${2n ** 100n + 1n}::HUGEINT AS n, 'b'::ENUM('b', 'a') AS e`,
  );
  expect(await rows("SELECT n, typeof(e) FROM dim")).toEqual([[String(2n ** 100n + 1n), "ENUM('b', 'a')"]]);
});

test("lets a job's own table or WITH name win over a short name", async () => {
  const { write, writeParquet, rows } = openEngine();
  write(LIST, "files.gold.stations|dim");
  await writeParquet("gold/stations/a.parquet", "SELECT 1 AS id");
  expect(await rows("CREATE TABLE dim AS SELECT 2 AS id; FROM dim")).toEqual([["2"]]);
  await expect(rows("CREATE TABLE dim AS FROM dim WHERE id > 1; FROM dim")).rejects.toThrow("another name");
  expect(await rows("CACHE TABLE dim; SELECT id FROM dim", "spark")).toEqual([["1"]]);
  expect(await rows("CACHE TABLE dim (SELECT 9 AS id); SELECT id FROM dim", "spark")).toEqual([["9"]]);
  expect(await rows("WITH dim AS (SELECT id + 4 FROM dim) FROM dim")).toEqual([["5"]]);
  expect(await rows("FROM dim")).toEqual([["1"]]);
});

test("names a bad line to the reports that miss a table, and spares the others", async () => {
  const { write, rows } = openEngine();
  write(LIST, "# stations\nfiles.gold.stations,dim\n");
  await expect(rows("FROM dim")).rejects.toThrow(`${LIST}:2: "files.gold.stations,dim" is not of the form`);
  expect(await rows("CREATE TEMP TABLE t AS SELECT 1; FROM t")).toEqual([["1"]]);
});

test("takes the list as Windows saves it, with comments and spaces", () => {
  const text = "\uFEFF# trạm\r\n\r\n ice.gold.a | Dim_A  # first\r\nice.gold.b|dim_b\r\nICE.gold.b|dim_b";
  for (const encoding of ["utf8", "utf16le"])
    expect(listOf(Buffer.from(text, encoding))).toEqual({ names: ["dim_a=a", "dim_b=b"], problems: [] });
  expect(listOf(Buffer.from("# café\n", "latin1")).problems).toEqual([
    expect.stringContaining("save it as UTF-8"),
  ]);
});

test("gives a short name to neither of two tables that claim it", () => {
  const { names, problems } = listOf("ice.gold.a|dim\nice.gold.b|DIM");
  expect(names).toEqual([]);
  expect(problems[0]).toBe(`${LIST}:1: "dim" also names another table at ${LIST}:2; keep one`);
});
