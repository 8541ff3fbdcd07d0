import { expect, it } from "vitest";
import { createProject } from "../../support/project.ts";
import { extensionDirectory } from "../support/cache.ts";
import { sparkEnv, sparkSql, uniqueName } from "../support/stack.ts";

it("previews a job on Spark, where a set-up statement's table would last, without writing", async () => {
  const env = { ...sparkEnv, ENGINE: "spark", DUCKDB_EXTENSION_DIR: extensionDirectory };
  const project = await createProject({ inProcess: true, s3: true, env });
  const namespace = `ice.${uniqueName("preview")}`;
  await sparkSql(
    `CREATE NAMESPACE ${namespace}`,
    `CREATE TABLE ${namespace}.t USING iceberg AS SELECT id FROM range(3)`,
  );
  const sql = `INSERT INTO ${namespace}.t VALUES (9); CREATE TABLE ${namespace}.u USING iceberg AS SELECT 1 AS n;
    CREATE TEMPORARY VIEW v AS SELECT * FROM ${namespace}.t; SELECT id FROM v ORDER BY id DESC`;
  const checks = [{ type: "unique", columns: "id" }];
  await project.addJob("report", sql, { options: { checks } });
  await project.addJob("table", sql, {
    kind: "load",
    schema_name: "gold",
    options: { catalog: "ice", checks },
  });

  for (const job of ["report", "table"]) {
    const { stdout, stderr } = await project.succeed(["preview", job]);
    expect(stdout).toMatch(/^id\n 2\n 1\n 0\n\n3 row.*\nok +check unique\n$/);
    expect(stderr.match(/was left out/g)).toHaveLength(2);
  }
  const tables = await project.succeed(["query", `SELECT count(*) AS n FROM ${namespace}.t`]);
  expect(tables.stdout).toBe("n\n3\n");
  expect((await project.run(["query", `SELECT * FROM ${namespace}.u`])).stderr).toContain(
    "TABLE_OR_VIEW_NOT_FOUND",
  );
  expect([await project.log(), await project.stored()]).toEqual([[], []]);
});
