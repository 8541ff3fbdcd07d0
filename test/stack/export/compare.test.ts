import { expect, it } from "vitest";
import { createProject } from "../../support/project.ts";
import { sparkEnv, stack, storeEnv, uniqueName } from "../support/stack.ts";

const DAY = ["1", "2025-01-15"];
const UNTRANSLATABLE = "SELECT reflect('java.lang.Math', 'abs', -1) AS n";

const oldDeployment = () =>
  createProject({
    postgres: stack.postgres,
    env: { ...storeEnv, ...sparkEnv, COMPAT: "spark", OUTPUT_PATH: uniqueName("compare") },
  });

it("compares DuckDB with Spark itself", async () => {
  const project = await oldDeployment();
  await project.addJob("agrees", "SELECT x, x / 3 AS third FROM VALUES (1), (NULL), (2) t(x) ORDER BY x");
  await project.addJob("refused", UNTRANSLATABLE);
  const { code, stdout } = await project.run(["compare", ...DAY], { SPARK_FALLBACK: "true" });
  expect(stdout).toMatch(/^agrees: identical \(3 row.*\nrefused: NOT COMPARED: .*reflect/i);
  expect(code).toBe(1);
});

it("sends what it cannot translate to Spark, only when the user has opted in", async () => {
  const project = await oldDeployment();
  await project.addJob("rare", UNTRANSLATABLE);
  expect(await project.run(DAY)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('options.engine = "spark"'),
  });
  await project.succeed(DAY, { SPARK_FALLBACK: "true" });
  expect(project.report("rare", "20250115")).toBe("1\n");
  expect((await project.log())[1]).toMatchObject({ error_level: "WARNING", details: { engine: "spark" } });
});
