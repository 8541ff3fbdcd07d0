import { beforeAll, describe, expect, test } from "vitest";
import { freePort } from "../../support/free-port.ts";
import { startProxy } from "../../support/proxy.ts";
import { BUCKETS, s3Client } from "../support/seaweed.ts";
import { catalogEnv, SPARK_CATALOGS, sparkSql, stack, uniqueName } from "../support/stack.ts";
import { asCsv, lakeProject, query, withFlights } from "./lakehouse.ts";

const ns = uniqueName("gold");

function history(catalog) {
  const table = `${catalog}.${ns}.flights`;
  return [
    `CREATE NAMESPACE ${catalog}.${ns}`,
    `CREATE TABLE ${catalog}.${ns}.nothing (id BIGINT) USING iceberg`,
    `CREATE TABLE ${table} USING iceberg PARTITIONED BY (year, month)
     TBLPROPERTIES ('write.delete.mode' = 'merge-on-read') AS SELECT * FROM flights WHERE month = '01'`,
    `ALTER TABLE ${table} ADD PARTITION FIELD day`,
    `INSERT INTO ${table} SELECT * FROM flights WHERE month = '02'`,
    `DELETE FROM ${table} WHERE delay % 3 = 0`,
    // After the last snapshot, whose own schema therefore has neither change.
    `ALTER TABLE ${table} RENAME COLUMN origin TO airport`,
    `ALTER TABLE ${table} ADD COLUMN remark STRING`,
  ];
}

beforeAll(() =>
  withFlights(
    "date BETWEEN '2001-01-31' AND '2001-02-03' AND file_row_number % 50 = 0",
    ...["ice", "jdbc", "hadoop", "rest"].flatMap(history),
  ),
);

describe.each(Object.entries(SPARK_CATALOGS))("a %s catalog", (type, catalog) => {
  test("exports the rows that Spark returns, and names the snapshot", async () => {
    const table = `${catalog}.${ns}.flights`;
    const select = `SELECT id, extract(minute FROM departed), delay, km, airport, day, remark FROM ${table} ORDER BY id`;
    const project = await lakeProject(catalogEnv(type));
    await project.addJob("flights", select);
    await project.addJob("shouted", select.toUpperCase());
    await project.addJob("nothing", `SELECT id FROM ${catalog}.${ns}.nothing`);
    await project.addJob("mistyped", `SELECT * FROM ${catalog}.${ns}.flihgts`);
    await project.run(["1", "2025-01-15"]);

    const log = await project.log();
    expect(log.map(({ status, message }) => (status === "failed" ? message : status))).toEqual([
      "success",
      "success",
      "empty",
      expect.stringMatching(`catalog "${catalog}" \\(${type}, .*did you mean "${ns}.flights"`),
    ]);
    expect(log[3].message).not.toContain(stack.postgres.password);
    const rows = await sparkSql(select);
    expect(rows.length).toBeGreaterThan(500);
    expect(project.report("flights")).toBe(asCsv(rows));
    expect(project.report("shouted")).toBe(asCsv(rows));
    const [[snapshot, deletes]] = await sparkSql(
      `SELECT snapshot_id, summary['total-position-deletes'] FROM ${table}.snapshots ORDER BY committed_at DESC`,
    );
    expect(Number(deletes)).toBeGreaterThan(0);
    expect(project.marker("flights").snapshots).toEqual({ [table]: snapshot });
  });
});

test("PG_HIVE_METASTORE_URI alone gives the catalog ice, in Spark SQL, and skips an address that is down", async () => {
  const select = `SELECT airport, count(*) FROM flights WHERE nvl(remark, "") = '' GROUP BY 1 ORDER BY 1`;
  const env = { PG_HIVE_METASTORE_URI: `thrift://127.0.0.1:${await freePort()},${stack.metastoreUri}` };
  const { stdout, stderr } = await query(`USE ice.${ns}; ${select}`, env);
  expect(stdout, stderr).toBe(asCsv(await sparkSql(`USE ice.${ns}`, select)));
});

test("reads gzip metadata, and the current snapshot after a rollback", async () => {
  const table = `ice.${ns}.undone`;
  const [[first]] = await sparkSql(
    `CREATE TABLE ${table} USING iceberg TBLPROPERTIES ('write.metadata.compression-codec' = 'gzip') AS SELECT 1 AS n`,
    `SELECT snapshot_id FROM ${table}.snapshots`,
  );
  await sparkSql(
    `INSERT INTO ${table} VALUES (2)`,
    `CALL ice.system.rollback_to_snapshot('${ns}.undone', ${first})`,
  );
  const project = await lakeProject(catalogEnv("hive"));
  await project.addJob("undone", `FROM ${table}`);
  await project.succeed(["1", "2025-01-15"]);
  expect(project.report("undone")).toBe("1\n");
  expect(project.marker("undone").snapshots).toEqual({ [table]: first });
});

test("finds a hadoop table's last commit when the version hint lags", async () => {
  const table = `hadoop.${ns}.lagging`;
  await sparkSql(`CREATE TABLE ${table} USING iceberg AS SELECT 1 AS n`, `INSERT INTO ${table} VALUES (2)`);
  await s3Client(stack.s3).putObject(BUCKETS.lake, `hadoop/${ns}/lagging/metadata/version-hint.text`, "1");
  expect((await query(`FROM ${table} ORDER BY n`, catalogEnv("hadoop"))).stdout).toBe("1\n2\n");
});

test("keeps one snapshot for a whole run, though Spark commits in the middle of it", async () => {
  const table = `rest.${ns}.growing`;
  await sparkSql(`CREATE TABLE ${table} USING iceberg AS SELECT 1 AS n`);
  let commit;
  const store = await startProxy(stack.s3.port, {
    intercept: async ({ url }) =>
      void (url.endsWith(".parquet") && (await (commit ??= sparkSql(`INSERT INTO ${table} VALUES (2)`)))),
  });
  const rest = await startProxy(new URL(stack.s3.restUri).port);
  const project = await lakeProject({
    ...catalogEnv("rest"),
    MINIO_ENDPOINT: store.url,
    CATALOG_REST_URI: rest.url,
  });
  // A table of the job's own costs the next job the DuckDB database, and with it every cache.
  for (const name of ["a", "b", "c"])
    await project.addJob(name, `CREATE TABLE t AS FROM ${table}; SELECT sum(n) FROM t`);
  await project.succeed(["1", "2025-01-15"]);

  expect(["a", "b", "c"].map((name) => project.report(name))).toEqual(["1\n", "1\n", "1\n"]);
  expect(rest.requests.filter((request) => request.endsWith("/growing"))).toHaveLength(1);
  await project.succeed(["1", "2025-01-15"]);
  expect(project.report("c")).toBe("3\n");
});

test("plans a dimension table once a run, and names its snapshot for each report that uses it", async () => {
  const store = await startProxy(stack.s3.port);
  const project = await lakeProject({ ...catalogEnv("hive"), MINIO_ENDPOINT: store.url });
  await sparkSql(`CREATE TABLE ice.${ns}.distances USING iceberg AS SELECT km FROM ice.${ns}.flights`);
  project.write("sql/dim/dim_tables_config.txt", `ice.${ns}.distances|dim_flights\n`);
  await project.addJob("a", "CREATE TABLE t AS FROM dim_flights; SELECT max(km) FROM t");
  await project.addJob("b", "SELECT max(km) FROM dim_flights", { options: { dialect: "spark" } });
  await project.addJob("c", "SELECT 1 AS dim_flights");
  const manifestReads = async (...flags) => {
    await project.succeed(["1", "2025-01-15", ...flags]);
    return store.requests.splice(0).filter((request) => /^GET .*\.avro/.test(request)).length;
  };
  const ofOne = await manifestReads("--only", "a");

  expect(ofOne).toBeGreaterThan(0);
  expect(await manifestReads()).toBe(ofOne);
  expect(project.report("b")).toBe(asCsv(await sparkSql(`SELECT max(km) FROM ice.${ns}.flights`)));
  expect(["a", "b", "c"].map((name) => Object.keys(project.marker(name).snapshots).length)).toEqual([
    1, 1, 0,
  ]);
});

test.each(["hive", "hive-db"])("%s refuses a table that is not Iceberg, with the remedy", async (type) => {
  await sparkSql(`CREATE TABLE IF NOT EXISTS spark_catalog.${ns}.plain (n INT) USING parquet`);
  const { stderr } = await query(`FROM ice.${ns}.plain`, catalogEnv(type));
  expect(stderr).toMatch(/plain is a Hive table, not an Iceberg table; .* type parquet/);
});

test("checks each extension and each catalog's connection", async () => {
  const project = await lakeProject({
    ...catalogEnv("hive"),
    ...catalogEnv("hadoop"),
    ...catalogEnv("rest"),
    CATALOG_REST_CREDENTIAL: "someone:mistyped-secret",
  });
  const { stdout } = await project.run(["doctor"]);
  expect(stdout.match(/(?<=^ok +)(extension|catalog) \w+/gm)).toEqual([
    ...["extension httpfs", "extension avro", "extension iceberg"],
    ...["catalog lake", "catalog ice", "catalog hadoop"],
  ]);
  expect(stdout).toMatch(/^FAIL catalog rest: .*CATALOG_REST_CREDENTIAL/m);
  expect(stdout).not.toContain("mistyped-secret");
});
