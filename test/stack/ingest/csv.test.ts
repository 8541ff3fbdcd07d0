import { it } from "vitest";
import { expectFolderFollowed } from "../../ingest/csv-folder.ts";
import { createLake } from "../../load/lake.ts";
import { catalogEnv, sparkEnv, stack, storeEnv } from "../support/stack.ts";

it.each([
  ["DuckDB", "rest", catalogEnv("rest")],
  ["Spark", "ice", { ...catalogEnv("hive"), ...sparkEnv, ENGINE: "spark" }],
])("follows a folder of CSV files into Iceberg from %s", async (_, catalog, env) => {
  await expectFolderFollowed(
    await createLake({ postgres: stack.postgres, catalog, env: { ...storeEnv, ...env } }),
  );
});
