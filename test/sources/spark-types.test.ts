import { expect, test } from "vitest";
import { comparisonsIn } from "../../jobs/sql/conditions.ts";
import { createLake } from "../load/lake.ts";
import { openEngine } from "../support/engine.ts";

const TIME = "TIMESTAMP '2025-01-15 03:04:05'";

test("a Parquet timestamp without a zone is a timestamp_ntz, also inside a column and through a view", async () => {
  const { rows, writeParquet } = openEngine();
  await writeParquet(
    "gold/t/a.parquet",
    `SELECT ${TIME}::TIMESTAMPTZ AS z, ${TIME} AS n, ${TIME}::TIMESTAMP_MS AS ms, [{z: z, "N n": n}] AS list`,
  );
  const view = "CREATE TEMP VIEW v AS SELECT *, date_trunc('day', z) AS cut, NULL AS none FROM files.gold.t";
  const types = ["z", "n", "ms", "list", "cut", "none"].map((name) => `typeof(${name})`);
  expect(await rows(`${view}; SELECT ${types} FROM v`, "spark")).toEqual([
    [
      "timestamp",
      "timestamp_ntz",
      "timestamp_ntz",
      "array<struct<z:timestamp,N n:timestamp_ntz>>",
      "timestamp",
      "void",
    ],
  ]);
});

test("a period's filter on a timestamp_ntz stays a plain comparison", async () => {
  const { engine, writeParquet } = openEngine();
  await writeParquet("gold/t/a.parquet", `SELECT ${TIME} AS n`);
  const session = await engine.openSession(new AbortController().signal);
  const sql =
    "SELECT n FROM files.gold.t WHERE n >= '2025-01-15 00:00:00' AND n < TIMESTAMP '2025-01-16 00:00:00'";
  const { tables } = await (await session.prepare({ sql, dialect: "spark" })).sources();
  await session.close();
  expect(comparisonsIn(tables[0].filter).map(({ operator }) => operator)).toEqual([">=", "<"]);
});

test("the lake's timestamps are instants, unless Spark SQL loaded them as timestamp_ntz", async () => {
  const lake = await createLake({ inProcess: true });
  const both = `SELECT ${TIME} AS z, CAST(${TIME} AS TIMESTAMP_NTZ) AS n`;
  await lake.add("plain", `SELECT ${TIME} AS z`);
  await lake.add("typed", both, { dialect: "spark" });
  await lake.load();
  lake.edit("typed", `${both}, CAST(${TIME} AS TIMESTAMP_NTZ) AS added`);
  await lake.load();
  await lake.addJob(
    "report",
    `SELECT * FROM ${lake.path("plain")} p JOIN ${lake.path("typed")} t USING (z)`,
    {
      options: { dialect: "spark", csv: { preset: "spark" } },
    },
  );
  await lake.succeed(["1", "2025-01-15"]);
  expect(lake.report("report")).toBe(
    "2025-01-15T03:04:05.000Z|2025-01-15T03:04:05.000|2025-01-15T03:04:05.000\n",
  );
});

test("Spark's CSV takes no calendar interval", async () => {
  const lake = await createLake({ inProcess: true, env: { COMPAT: "spark" } });
  const { stderr } = await lake.run(["query", "SELECT make_interval(0, 1, 0, 2) AS gap", "--format", "csv"]);
  expect(stderr).toContain(`cannot write the column "gap": Spark's CSV has no calendar interval`);
});

const INSTANTS = {
  "adjusted to UTC": `${TIME}::TIMESTAMPTZ`,
  // Like INT96, these are instants that DuckDB shows without a zone.
  "in nanoseconds": `${TIME}::TIMESTAMP_NS`,
};

test.each(Object.keys(INSTANTS).flatMap((kind) => ["a", "z"].map((name) => [kind, name])))(
  "a column with times %s in %s.parquet, and no zone in another file, is read only where its kind does not matter",
  async (kind, name) => {
    const { rows, writeParquet } = openEngine();
    const row = (time) => `SELECT 1 AS n, ${time} AS ts, {since: ts} AS nested`;
    await writeParquet(`gold/t/${name}.parquet`, row(INSTANTS[kind]));
    await writeParquet("gold/t/m.parquet", row(TIME));
    const view = "CREATE TEMP VIEW u AS SELECT * FROM files.gold.t; CREATE TEMP VIEW v AS SELECT * FROM u;";
    const select = (list, from) =>
      rows(`${view} SELECT ${list} FROM ${from} WHERE ts >= '2025-01-15 00:00:00'`, "spark");
    const problem = (column) =>
      RegExp(`"${column}" holds instants in .*/${name}.parquet, .*/m.parquet; rewrite`);

    for (const from of ["files.gold.t", "v"]) {
      await expect(select("ts", from)).rejects.toThrow(problem("ts"));
      await expect(select("to_json(nested)", from)).rejects.toThrow(problem("nested"));
      const read = ["1", "2025-01-15", "2025-01-15 03:04:05", "2025-01-15 03:04:05"];
      const casts = "CAST(CAST(ts AS TIMESTAMP) AS STRING), CAST(ts AS TIMESTAMP_NTZ)";
      expect(await select(`n, to_date(ts), ${casts}`, from)).toEqual([read, read]);
    }
    expect(await rows("SELECT count(ts) FROM files.gold.t")).toEqual([["2"]]);
  },
);
