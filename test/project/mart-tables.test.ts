import { expect, it } from "vitest";
import { freePort } from "../support/free-port.ts";
import { createProject } from "../support/project.ts";

it("warns of a mart table that has an export's name, unless a load job fills it", async () => {
  const project = await createProject({ inProcess: true });
  for (const [schema_name, name] of [
    ["mart", "revenue"],
    ["gold", "lanes"],
  ]) {
    await project.addJob(name, "SELECT 1 AS n", { kind: "load", schema_name });
    await project.addJob(name, undefined);
  }
  await project.succeed(["load"]);
  expect((await project.succeed(["check"])).stdout).not.toContain("warning");

  await project.query("UPDATE etl_job SET is_active = false WHERE kind = 'load'");
  const { stdout } = await project.succeed(["check"]);
  expect(stdout.match(/warning.*/g)).toEqual([
    expect.stringContaining("the table lake.mart.revenue exists, and Daybook will not fill it"),
  ]);
});

it("says so when it cannot look into a catalog, and still checks the jobs", async () => {
  const env = {
    CATALOG_ICE_TYPE: "hive",
    CATALOG_ICE_URI: `thrift://127.0.0.1:${await freePort()}`,
    NETWORK_RETRIES: "0",
  };
  const project = await createProject({ inProcess: true, env });
  await project.addJob("revenue", "SELECT 1 AS n");
  expect((await project.succeed(["check"])).stderr).toContain(
    'cannot tell whether catalog "ice" has mart tables',
  );
});
