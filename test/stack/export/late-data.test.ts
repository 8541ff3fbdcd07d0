import { expect, it } from "vitest";
import { RANGE } from "../../export/nights.ts";
import { startProxy } from "../../support/proxy.ts";
import { lakeProject } from "../sources/lakehouse.ts";
import { catalogEnv, sparkEnv, sparkSql, stack, uniqueName } from "../support/stack.ts";

async function withTable(catalog, env) {
  const namespace = uniqueName("late");
  const table = `${catalog}.${namespace}.fact`;
  const insert = (...times) =>
    `INSERT INTO ${table} VALUES ${times.map((time) => `(TIMESTAMP '2025-01-${time}:00:00')`)}`;
  await sparkSql(
    `CREATE NAMESPACE ${catalog}.${namespace}`,
    `CREATE TABLE ${table} (ts TIMESTAMP) USING iceberg PARTITIONED BY (days(ts))`,
    insert("14 18"),
    insert("14 19", "15 03"),
  );
  const project = await lakeProject(env);
  const status = async () => JSON.parse((await project.run(["status", "--json"])).stdout);
  return { ...project, namespace, table, insert, status };
}

it("tells tomorrow's rows and a compaction from a late row through a catalog's view, and opens no data file for it", async () => {
  const store = await startProxy(stack.s3.port);
  const project = await withTable("ice", { ...catalogEnv("hive"), MINIO_ENDPOINT: store.url });
  const { namespace, table, insert } = project;
  await sparkSql(`CREATE VIEW spark_catalog.${namespace}.all_facts AS SELECT * FROM ${table}`);
  await project.addJob("sales", `SELECT count(*) FROM ice.${namespace}.all_facts WHERE ${RANGE}`);
  await project.succeed(["1", "2025-01-15"]);
  /** The report for the 19th has no file to read. */
  const staleAfter = async (...statements) => {
    await sparkSql(...statements);
    store.requests.splice(0);
    await project.succeed(["1", "2025-01-19"]);
    expect(store.requests.filter((request) => request.includes(".parquet"))).toEqual([]);
    return (await project.status()).stale.map(({ changed_tables }) => changed_tables);
  };
  const compact = `CALL ice.system.rewrite_data_files(table => '${namespace}.fact', options => map('rewrite-all', 'true'))`;
  expect(await staleAfter(insert("15 17"), compact)).toEqual([]);
  expect(
    await staleAfter(
      `CALL ice.system.expire_snapshots('${namespace}.fact', TIMESTAMP '2100-01-01 00:00:00', 1)`,
      insert("15 18"),
    ),
  ).toEqual([]);
  expect(await staleAfter(insert("15 16"), compact)).toEqual([[table]]);
});

it("takes an overwrite with the same rows for no change", async () => {
  const project = await withTable("ice", catalogEnv("hive"));
  await project.addJob("sales", `SELECT now(), count(*) FROM ${project.table} WHERE ${RANGE}`);
  await project.succeed(["1", "2025-01-15"]);
  await sparkSql(`INSERT OVERWRITE ${project.table} SELECT * FROM ${project.table}`);
  await project.succeed(["1", "2025-01-16"]);
  expect((await project.status()).stale).toEqual([]);
});

it("notices that a name has passed to another column, which makes no snapshot", async () => {
  const project = await withTable("jdbc", catalogEnv("jdbc"));
  const alter = (change) => `ALTER TABLE ${project.table} ${change}`;
  await sparkSql(alter("ADD COLUMN amount INT"), `UPDATE ${project.table} SET amount = 5`);
  await project.addJob(
    "sales",
    `SELECT sum(amount) AS amount, 1 AS one FROM ${project.table} WHERE ${RANGE}`,
  );
  await project.succeed(["1", "2025-01-15"]);
  await sparkSql(alter("DROP COLUMN amount"), alter("ADD COLUMN amount INT"));
  await project.succeed(["1", "2025-01-16"]);
  expect((await project.status()).stale).toHaveLength(1);
});

it("on the Spark engine waits for data, says that it cannot watch, restates, and refuses a moved period", async () => {
  const project = await withTable("ice", { ...catalogEnv("hive"), ...sparkEnv, ENGINE: "spark" });
  const sql = `SELECT count(*) AS n FROM ${project.table} WHERE ${RANGE}`;
  await project.addJob("sales", sql, { options: { wait_for: { table: project.table, timeout_minutes: 0 } } });
  expect((await project.run(["1", "2025-01-15"])).stderr).toContain("to have rows from 2025-01-15 17:00:00");
  await sparkSql(project.insert("16 17"));
  await project.succeed(["1", "2025-01-15"]);
  await sparkSql(project.insert("15 04"));
  await project.succeed(["1", "2025-01-16", "--restate"]);
  expect([project.report("sales"), project.marker("sales").edition]).toEqual(["4\n", 2]);
  expect((await project.status()).jobs[0].unwatched).toBe("runs on Spark");

  project.write("templates/sales.sql", `SET TIME ZONE 'Asia/Ho_Chi_Minh'; ${sql}`);
  expect((await project.run(["1", "2025-01-15"])).stderr).toContain("the period would move");
  project.write(
    "templates/sales.sql",
    `SET TIME ZONE 'Asia/Ho_Chi_Minh'; ${sql.replaceAll(" }}", " }}+00")}`,
  );
  await project.succeed(["1", "2025-01-15"]);
  expect(project.report("sales")).toBe("4\n");
});

it("blocks a report that reads a failed load's table through a catalog's view", async () => {
  const project = await withTable("ice", { ...catalogEnv("hive"), ...sparkEnv });
  const { namespace, table } = project;
  await sparkSql(`CREATE VIEW spark_catalog.${namespace}.all_facts AS SELECT * FROM ${table}`);
  await project.addJob("sales", `FROM ice.${namespace}.all_facts`);
  await project.addJob("fact", "SELECT nope", {
    kind: "load",
    schema_name: namespace,
    options: { catalog: "ice", engine: "spark" },
  });
  await project.run(["1", "2025-01-15"]);
  expect((await project.log()).map(({ status }) => status)).toEqual(["failed", "skipped"]);
});
