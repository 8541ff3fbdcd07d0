import { expect, it } from "vitest";
import { createProject } from "../../support/project.ts";
import { catalogEnv, SPARK_CATALOGS, sparkSql, stack, storeEnv, uniqueName } from "../support/stack.ts";

it.each(Object.entries(SPARK_CATALOGS))("shows an Iceberg table of a %s catalog", async (type, catalog) => {
  const namespace = `${catalog}.${uniqueName("shown")}`;
  // SeaweedFS's REST catalog refuses to create this table with partitions.
  const isPartitioned = type !== "rest";
  await sparkSql(
    `CREATE NAMESPACE ${namespace}`,
    `CREATE TABLE ${namespace}.trips (id bigint, ts timestamp, region string) USING iceberg
     ${isPartitioned ? "PARTITIONED BY (region, days(ts), bucket(4, id))" : ""}`,
  );
  const project = await createProject({
    postgres: stack.postgres,
    env: { ...storeEnv, ...catalogEnv(type) },
  });
  const tables = async (pattern) => JSON.parse((await project.succeed(["tables", pattern, "--json"])).stdout);
  expect(await tables(`${namespace}.*`)).toEqual([{ name: `${namespace}.trips`, type }]);
  expect(await tables(`${namespace}.trips`)).toMatchObject({
    columns: [{ name: "id", type: "BIGINT" }, { name: "ts" }, { name: "region" }],
    partitioning: isPartitioned ? ["region", "day(ts)", "bucket(4, id)"] : [],
  });
});
