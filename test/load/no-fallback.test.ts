import { expect, it } from "vitest";
import { createProject } from "../support/project.ts";

it("gives a refused load into a DuckDB file a remedy that is allowed, and says why nothing went to Spark", async () => {
  const project = await createProject({ env: { COMPAT: "spark" }, inProcess: true });
  const sql = "SELECT cast(if(id = 1, '0x1p3', '1') AS double) AS x FROM range(2)";
  await project.addJob("t", sql, { kind: "load", schema_name: "gold" });
  const plain = await project.run(["load"]);
  expect(plain.code).toBe(1);
  expect(plain.stderr).toMatch(/or set both options.catalog to .* and options.engine = "spark"/);
  expect(plain.stderr).not.toContain("SPARK_FALLBACK");

  await project.addJob("v", "SELECT reflect('a', 'b') AS x", { kind: "view", schema_name: "gold" });
  await project.addJob("pinned", sql, { options: { engine: "duckdb" } });
  const env = { SPARK_FALLBACK: "true", SPARK_URI: "hive2://127.0.0.1:1" };
  const { stderr } = await project.run(["1", "2025-01-15"], env);
  for (const reason of [
    'the catalog "lake" is a DuckDB file',
    "the job is a view",
    'options.engine is "duckdb"',
  ])
    expect(stderr).toContain(`SPARK_FALLBACK does not apply, since ${reason}`);
});
