import { expect, it } from "vitest";
import { createProject } from "../support/project.ts";

it("refuses an upsert whose keys are equal under their collation", async () => {
  const project = await createProject({ inProcess: true });
  project.write("templates/t.sql", "SELECT k COLLATE nocase AS k FROM (VALUES ('a'), ('A')) v(k)");
  await project.succeed(["migrate"]);
  await project.query(
    "INSERT INTO etl_job (job_type, kind, schema_name, table_name, sql_path, options) VALUES (1, 'load', 'silver', 't', 'templates/t.sql', $1)",
    [{ strategy: "upsert", keys: ["k"] }],
  );
  const { code, stderr } = await project.run(["load"]);
  expect([code, stderr]).toEqual([1, expect.stringContaining("occur more than once")]);
});
