import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { createProject, temporaryFolder } from "../support/project.ts";
import { exportReports, REPORT_DIGESTS_FILE, sha256, writeLake } from "./reports.ts";

// test/stack/spark-sql/spark-sql.test.ts records the digests from PySpark's files, and shows any difference in full.
it("exports whole Spark SQL templates with the bytes that PySpark wrote", async () => {
  const warehouse = temporaryFolder();
  await writeLake(warehouse);
  const env = {
    COMPAT: "spark",
    CATALOG_ICE_TYPE: "parquet",
    CATALOG_ICE_WAREHOUSE: warehouse,
    // Local Parquet needs no extension, and with this set none is downloaded.
    DUCKDB_EXTENSION_DIR: temporaryFolder(),
  };

  const files = await exportReports(await createProject({ env, inProcess: true }));

  const digests = Object.fromEntries(Object.entries(files).map(([name, text]) => [name, sha256(text)]));
  expect(digests).toEqual(JSON.parse(readFileSync(REPORT_DIGESTS_FILE, "utf8")));
});
