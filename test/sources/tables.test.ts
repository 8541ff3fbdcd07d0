import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { createProject } from "../support/project.ts";

/** A project whose catalog `wh` has gold.trips, in folders by year, and gold.stations. */
async function warehouse() {
  const project = await createProject({
    inProcess: true,
    env: { CATALOG_WH_TYPE: "parquet", CATALOG_WH_WAREHOUSE: "wh", NETWORK_RETRIES: "0" },
  });
  mkdirSync(join(project.home, "wh/gold/stations"), { recursive: true });
  await project.succeed([
    "query",
    `COPY (SELECT 1.50 AS fare, '2025' AS year) TO 'wh/gold/trips' (FORMAT parquet, PARTITION_BY year);
     COPY (SELECT 7 AS id) TO 'wh/gold/stations/all.parquet'; SELECT 1`,
  ]);
  return project;
}

describe("daybook tables", () => {
  it("lists the tables, views and short names that match a pattern", async () => {
    const project = await warehouse();
    project.write("sql/dim/dim_tables_config.txt", "wh.gold.stations|stops");
    await project.addJob("kept", "SELECT 1 AS n", { kind: "load", schema_name: "mart" });
    await project.addJob("seen", "SELECT 1 AS n", { kind: "view", schema_name: "mart" });
    await project.succeed(["1", "2025-01-15"]);
    const listed = async (...args) =>
      JSON.parse((await project.succeed(["tables", "--json", ...args])).stdout);

    expect(await listed()).toEqual([
      { name: "lake.mart.kept", type: "duckdb" },
      { name: "lake.mart.seen", type: "view" },
      { name: "wh.gold.stations", type: "parquet", short_name: "stops" },
      { name: "wh.gold.trips", type: "parquet" },
    ]);
    expect(await listed("WH.gold.*")).toHaveLength(2);
    expect(await listed("rip")).toEqual([{ name: "wh.gold.trips", type: "parquet" }]);
    expect((await listed("seen")).columns).toEqual([{ name: "n", type: "INTEGER" }]);
    expect((await listed("mart.kept")).partitioning).toEqual([]);
  });

  it("shows one table's columns and partitioning, and suggests a mistyped name", async () => {
    const project = await warehouse();
    expect((await project.succeed(["tables", "trips"])).stdout).toBe(
      "wh.gold.trips (parquet)\n\ncolumn  type\nfare    DECIMAL(3,2)\nyear    VARCHAR\n\nPartitioned by year\n",
    );
    const { code, stderr } = await project.run(["tables", "tirps"]);
    expect([code, stderr]).toEqual([
      1,
      expect.stringContaining('no table matches "tirps"; did you mean "trips"?'),
    ]);
  });

  it("lists the other catalogs when one cannot be read, and exits 1", async () => {
    const project = await warehouse();
    project.write("broken.duckdb", "not a database");
    const broken = { CATALOG_OLD_TYPE: "duckdb", CATALOG_OLD_URI: "broken.duckdb" };
    const { code, stdout, stderr } = await project.run(["tables"], broken);
    expect([code, stdout, stderr]).toEqual([
      1,
      expect.stringContaining("wh.gold.trips"),
      expect.stringContaining("broken.duckdb"),
    ]);
    expect((await project.run(["query", "FROM trips"], broken)).stderr).toContain('"wh.gold.trips"');
  });
});

describe.each(["duckdb", "spark"])("an error in %s's SQL", (dialect) => {
  it("gives the full name for a short one, and points period_filter() to start_utc", async () => {
    const project = await warehouse();
    const cases = {
      "SELECT * FROM trips": 'did you mean "wh.gold.trips"?',
      "SELECT * FROM gold.Trips": 'did you mean "wh.gold.trips"?',
      "SELECT * FROM station": 'did you mean "wh.gold.stations"?',
      "CREATE TEMPORARY VIEW fares AS SELECT 1 AS n; SELECT * FROM fars": 'did you mean "fares"?',
      "SELECT * FROM constraints": '"daybook tables" lists',
      "SELECT * FROM wh.gold.stations WHERE {{ period_filter() }}": "{{ start_utc }}",
      "SELECT * FROM wh.gold.trips t WHERE {{ period_filter('t') }}": "has no month",
    };
    for (const [at, sql] of Object.keys(cases).entries())
      await project.addJob(`job${at}`, sql, { options: { dialect } });
    await project.run(["1", "2025-01-15"]);
    const messages = (await project.log()).map((row) => row.message);
    expect(messages).toEqual(Object.values(cases).map((hint) => expect.stringContaining(hint)));
    expect(messages.join()).not.toContain("pg_");
  });
});
