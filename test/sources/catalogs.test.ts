import { describe, expect, test } from "vitest";
import { loadSettings } from "../../jobs/project/open-project.ts";
import { openEngine } from "../support/engine.ts";
import { freePort } from "../support/free-port.ts";
import { temporaryFolder } from "../support/project.ts";

describe("a parquet catalog", () => {
  test("finds a table in any letter case, with partition values as text, and without Spark's scratch", async () => {
    const { writeParquet, rows } = openEngine();
    await writeParquet("Gold/Trips/month=01/a.parquet", "SELECT 1 AS n");
    await writeParquet("Gold/Trips/_temporary/0/month=02/b.parquet", "SELECT 2 AS n");
    await writeParquet("Gold/Trips/.spark-staging-1/month=03/c.parquet", "SELECT 3 AS n");
    expect(await rows("SELECT n, month, typeof(month) FROM FILES.gold.TRIPS")).toEqual([
      ["1", "01", "VARCHAR"],
    ]);
  });

  test("looks up only the tables that a statement names", async () => {
    const { writeParquet, write, rows } = openEngine();
    await writeParquet("gold/trips/a.parquet", "SELECT 1 AS n");
    write("warehouse/gold/broken/a.parquet", "not Parquet");
    expect(
      await rows("SELECT n, 'files.gold.broken' /* files.gold.broken */ FROM files.gold.trips"),
    ).toHaveLength(1);
    await expect(rows("FROM files.gold.broken")).rejects.toThrow("a.parquet");
  });

  test("names the catalog and a near match for an unknown table or catalog", async () => {
    const { writeParquet, rows } = openEngine();
    await writeParquet("gold/trips/a.parquet", "SELECT 1 AS n");
    await expect(rows("SELECT *\nFROM files.gold.trps")).rejects.toThrow(
      /catalog "files" \(parquet, .*\) has no table gold.trps; did you mean "gold.trips"\?\nLINE 2/,
    );
    await expect(rows("FROM flies.gold.trips")).rejects.toThrow('no catalog "flies"; did you mean "files"?');
    await expect(rows("CREATE TABLE t (n INT); SELECT m FROM memory.main.t")).rejects.toThrow('column "m"');
  });

  test("keeps a table's files for the run, in all sessions, until its pin is forgotten", async () => {
    const { engine, writeParquet, rows } = openEngine();
    const twice = () =>
      Promise.all([1, 2].map(async () => String(await rows("SELECT sum(n) FROM files.gold.trips"))));
    await writeParquet("gold/trips/a.parquet", "SELECT 1 AS n");
    await rows("FROM files.gold.trips");
    await writeParquet("gold/trips/b.parquet", "SELECT 2 AS n");
    expect(await twice()).toEqual(["1", "1"]);
    engine.catalogs.forget({ catalog: "files", namespace: "GOLD", table: "trips" });
    expect(await twice()).toEqual(["3", "3"]);
  });

  test("takes short names after USE, in both dialects, and for that job only", async () => {
    const { writeParquet, rows } = openEngine();
    await writeParquet("gold/trips/a.parquet", "SELECT 1 AS n");
    for (const dialect of ["duckdb", "spark"]) {
      expect(await rows("USE files.gold; SELECT n FROM trips", dialect)).toEqual([["1"]]);
      expect(await rows("USE files; SELECT n FROM gold.trips", dialect)).toEqual([["1"]]);
      expect(await rows("USE files; USE gold; SELECT n FROM trips", dialect)).toEqual([["1"]]);
    }
    await expect(rows("FROM trips")).rejects.toThrow("does not exist");
    await expect(rows("USE files.gold; FROM trps")).rejects.toThrow('did you mean "gold.trips"?');
  });
});

describe("a duckdb catalog", () => {
  const env = { CATALOG_OLD_TYPE: "duckdb", CATALOG_OLD_URI: "old.duckdb" };

  test("is read in any letter case, suggests near matches, and is not changed", async () => {
    const { writeDatabase, rows } = openEngine(env);
    await writeDatabase("old.duckdb", "CREATE SCHEMA Gold; CREATE TABLE Gold.Trips AS SELECT 1 AS n");
    expect(await rows("FROM OLD.gold.trips")).toEqual([["1"]]);
    expect(await rows("USE old.gold; FROM trips")).toEqual([["1"]]);
    await expect(rows("FROM old.gold.trip")).rejects.toThrow('did you mean "Gold.Trips"?');
    await expect(rows("DELETE FROM old.gold.trips; SELECT 1")).rejects.toThrow("read-only");
  });

  test("says so when its file is missing", async () => {
    await expect(openEngine(env).rows("FROM old.gold.trips")).rejects.toThrow(
      /old.duckdb\) has no table gold.trips; the file does not exist.*CATALOG_OLD_URI/,
    );
  });
});

describe("an s3:// path", () => {
  // Should the check ever miss, the empty folder of extensions keeps DuckDB off the network.
  test("names the MINIO_ settings when there are none, but is no trouble as a value", async () => {
    const { rows } = openEngine();
    await expect(rows("FROM read_parquet('s3a://lake/a.parquet')")).rejects.toThrow(
      /cannot open s3a:\/\/lake\/a.parquet: .*MINIO_ENDPOINT/,
    );
    expect(await rows("SELECT 's3://lake/a' -- FROM 's3://lake/b'\n AS path")).toEqual([["s3://lake/a"]]);
  });

  test("gives the remedy when the extension is missing", async () => {
    const keys = { MINIO_ACCESS_KEY: "key", MINIO_SECRET_KEY: "hidden", MINIO_BUCKET: "lake" };
    const { rows } = openEngine({ MINIO_ENDPOINT: `127.0.0.1:${await freePort()}`, ...keys });
    await expect(rows("FROM 's3://lake/a.csv'")).rejects.toThrow(
      /httpfs.*\nRun "daybook extensions install"/,
    );
    expect(await rows("SELECT 's3://lake/a'")).toEqual([["s3://lake/a"]]);
  });
});

describe("a catalog's address", () => {
  const ice = (env) => loadSettings({ DAYBOOK_HOME: temporaryFolder(), ...env }).catalogs.at(-1);

  test.each([
    ["a:9083, thrift://b:9083", "hive", "thrift://a:9083,thrift://b:9083"],
    ["jdbc:postgresql://db/metastore?user=u", "hive-db", "postgresql://db/metastore?user=u"],
  ])("may be %s", (given, type, uri) => {
    expect(ice({ PG_HIVE_METASTORE_URI: given })).toMatchObject({ name: "ice", type, uri });
  });

  test("of the wrong kind is refused with an example", () => {
    expect(() => ice({ CATALOG_ICE_TYPE: "jdbc", CATALOG_ICE_URI: "jdbc:mysql://db/x" })).toThrow(
      "CATALOG_ICE_URI must be an address such as postgresql://",
    );
  });
});
