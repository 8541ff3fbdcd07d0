import { execFileSync } from "node:child_process";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { PACKAGE_ROOT } from "../../../config/package-root.ts";
import { createLake, fromRows, IN_RANGE } from "../../load/lake.ts";
import { plainDuckdb } from "../../support/plain-duckdb.ts";
import { python } from "../support/python.ts";
import { awsEnvironment } from "../support/seaweed.ts";
import { WAREHOUSES } from "../support/spark.ts";
import { sparkEnv, sparkSql, stack } from "../support/stack.ts";
import { ICEBERG_FROM_DUCKDB, ICEBERG_FROM_SPARK } from "./targets.ts";

/** US flights of January to June 2001, from the Bureau of Transportation Statistics. */
const FLIGHTS = join(PACKAGE_ROOT, "node_modules/vega-datasets/data/flights-3m.parquet");

function readWithPyiceberg(table, day, value) {
  const { s3 } = stack;
  const properties = {
    uri: s3.restUri,
    warehouse: WAREHOUSES.rest,
    credential: `${s3.accessKey}:${s3.secretKey}`,
    "s3.endpoint": s3.endpoint,
    "s3.region": s3.region,
  };
  const args = [join(import.meta.dirname, "read-back.py"), JSON.stringify(properties), table, day, value];
  return JSON.parse(execFileSync(python, args, { env: awsEnvironment(s3), encoding: "utf8", stdio: "pipe" }));
}

it("loads the real flights through Bronze, Silver and Gold, and Spark and pyiceberg read the same", async () => {
  const lake = await createLake(ICEBERG_FROM_DUCKDB);
  const bronze = (until) => `
    SELECT * FROM (SELECT date::TIMESTAMP AS ts, date::DATE AS d, * EXCLUDE (date) FROM '${FLIGHTS}')
    WHERE ${IN_RANGE} AND ts < '${until}'`;
  await lake.add("bronze", bronze("2001-06-20 12:00:00"), {
    time_column: "ts",
    partition_by: "month(ts)",
    chunk_days: 80,
  });
  await lake.add(
    "silver",
    `SELECT ts, d, origin, greatest(delay, 0) AS late FROM ${lake.path("bronze")} WHERE ${IN_RANGE}`,
    { time_column: "ts", strategy: "replace-range" },
    { depends_on: ["bronze"] },
  );
  await lake.add(
    "gold",
    `SELECT d, origin, sum(late)::BIGINT AS late FROM ${lake.path("silver")} WHERE ${IN_RANGE} GROUP BY ALL`,
    { time_column: "d", strategy: "upsert", keys: ["d", "origin"] },
    { depends_on: ["silver"] },
  );
  await lake.succeed(["load"]);
  lake.edit("bronze", bronze("2002-01-01"));
  await lake.succeed(["load"]);

  const late = "sum(greatest(delay, 0))";
  for (const [table, column, count, sum] of [
    ["bronze", "delay", "count(*)", "sum(delay)"],
    ["silver", "late", "count(*)", late],
    ["gold", "late", "count(DISTINCT origin)", late],
  ]) {
    const expected = await plainDuckdb(
      `SELECT date::DATE, ${count}, ${sum} FROM '${FLIGHTS}' GROUP BY 1 ORDER BY 1`,
    );
    expect(expected.length).toBeGreaterThan(180);
    expect(
      await sparkSql(`SELECT d, count(*), sum(${column}) FROM ${lake.path(table)} GROUP BY d ORDER BY d`),
    ).toEqual(expected);
    expect(readWithPyiceberg(`${lake.schema}.${table}`, "d", column)).toEqual(expected);
  }
});

it("commits in one request, and again when another writer got there first", async () => {
  const commits = [];
  let beforeCommit;
  const proxy = createServer(async (asked, answer) => {
    const isCommit = asked.method === "POST" && /\/tables\/|\/transactions\//.test(asked.url);
    if (isCommit) await beforeCommit?.();
    const onReply = (reply) => {
      if (isCommit) commits.push(reply.statusCode);
      reply.pipe(answer.writeHead(reply.statusCode, reply.headers));
    };
    asked.pipe(
      request(stack.s3.restUri + asked.url, { method: asked.method, headers: asked.headers }, onReply),
    );
  });
  await new Promise((resolve) => proxy.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => proxy.close().closeAllConnections());
  const env = { ...ICEBERG_FROM_DUCKDB.env, CATALOG_REST_URI: `http://127.0.0.1:${proxy.address().port}` };
  const lake = await createLake({ ...ICEBERG_FROM_DUCKDB, env });
  await lake.add("t", fromRows([[1, "10 10:00:00", 1]]), { time_column: "ts" });
  await lake.load();

  commits.length = 0;
  beforeCommit = () => {
    beforeCommit = undefined;
    return sparkSql(`INSERT INTO ${lake.path("t")} VALUES (2, TIMESTAMP_NTZ '2025-01-01 00:00:00', 2)`);
  };
  lake.edit("t", fromRows([[1, "10 10:00:00", 5]]));
  await lake.load();
  expect(commits.map((status) => (status < 300 ? "done" : status))).toEqual([409, "done"]);
  expect(await lake.shown("t")).toBe("1:5 2:2");
});

it.each([
  ["DuckDB", ICEBERG_FROM_DUCKDB],
  ["Spark", ICEBERG_FROM_SPARK],
])("maintains, lists and resets a table that %s loads", async (engine, target) => {
  const lake = await createLake(target);
  await lake.add(
    "t",
    fromRows([
      [1, "01 10:00:00", 1],
      [2, "10 10:00:00", 2],
    ]),
    { time_column: "ts", chunk_days: 5 },
  );
  await lake.load();
  lake.edit("t", fromRows([[2, "10 10:00:00", 3]]));
  await lake.load();
  const snapshots = async () => JSON.parse((await lake.succeed(["history", "t", "--json"])).stdout).snapshots;
  expect((await snapshots()).length).toBeGreaterThan(2);

  if (engine === "DuckDB") expect((await lake.run(["maintain"])).stderr).toContain("set SPARK_URI");
  const upkeep = ["maintain", "--expire-snapshots", "--older-than-days", "0", "--remove-orphans"];
  expect((await lake.succeed(upkeep, sparkEnv)).stdout).toMatch(
    /data file\(s\) into 1, expired [1-9]\d* snap.*removed 0 orphan/,
  );
  expect(await lake.shown("t")).toBe("1:1 2:3");
  await lake.succeed(["reset", "--yes"]);
  expect(await lake.shown("t")).toBe("");
  await lake.load();
  expect(await lake.shown("t")).toBe("2:3");
});

it.each([
  ["DuckDB", ICEBERG_FROM_DUCKDB],
  ["Spark", ICEBERG_FROM_SPARK],
])(
  "from %s, gives a new table its properties and weeks, compacts after a load, verifies, and deletes a range",
  async (_, target) => {
    const lake = await createLake({ ...target, env: { ...target.env, ...sparkEnv } });
    const rows = [
      [1, "06 10:00:00", 1],
      [2, "13 10:00:00", 2],
      [3, "13 11:00:00", 3],
    ];
    const table_properties = { "write.parquet.compression-codec": "gzip", team: "it's ours" };
    await lake.add("t", fromRows(rows.slice(0, 2)), {
      time_column: "ts",
      partition_by: "week(ts)",
      maintain: true,
      table_properties,
    });
    await lake.load();
    expect(await sparkSql(`SHOW TBLPROPERTIES ${lake.path("t")}`)).toEqual(
      expect.arrayContaining(Object.entries(table_properties)),
    );
    lake.edit("t", fromRows(rows));
    expect((await lake.load()).t.message).toContain("compacted 2 data file(s) into 1");
    await lake.succeed(["verify", "--lake"]);
    await lake.succeed(["load", "t", "--start", "2025-01-06", "--end", "2025-01-06", "--delete"]);
    expect((await lake.run(["verify", "--lake"])).stdout).toContain(
      "2025-01-06: 0 row(s), and a rebuild has 1",
    );
  },
);
