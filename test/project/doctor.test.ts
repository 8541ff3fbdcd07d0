import { expect, inject, it } from "vitest";
import { createProject } from "../support/project.ts";
import { startProxy } from "../support/proxy.ts";

it("passes a sound set-up, and leaves nothing behind", async () => {
  const project = await createProject({ s3: true, inProcess: true });
  const { stdout } = await project.succeed(["doctor"]);
  expect(stdout.match(/^ok +[^:]+/gm).map((line) => line.slice(5))).toEqual([
    "job database",
    "store",
    "mirror",
    "staging",
    "engine duckdb",
    "store through duckdb",
    "catalog lake",
  ]);
  expect([await project.bucket.keys(), project.files("mirror")]).toEqual([[], []]);
});

it("fails a store that takes whole objects but no parts", async () => {
  const project = await createProject({ s3: true, inProcess: true });
  const intercept = ({ url }, response) => url.includes("partNumber") && response.writeHead(403).end();
  const { url } = await startProxy(inject("s3").port, { intercept });
  expect((await project.run(["doctor"], { MINIO_ENDPOINT: url })).stdout).toMatch(
    /FAIL store: cannot upload part 1/,
  );
});

it("fails a catalog whose files can be listed but not read", async () => {
  const env = { CATALOG_FILES_TYPE: "parquet", CATALOG_FILES_WAREHOUSE: "warehouse" };
  const project = await createProject({ inProcess: true, env });
  project.write("warehouse/gold/trips/part.parquet", "no Parquet at all");
  expect((await project.run(["doctor"])).stdout).toMatch(/FAIL catalog files: .*cannot read gold.trips/);
});

it("reports every fault at once, each with its remedy", async () => {
  const project = await createProject({ s3: true, inProcess: true });
  const user = `reader_${project.env.PG_DATABASE}`;
  await project.query(
    `CREATE USER ${user} PASSWORD 'only-reads'; GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${user}`,
  );
  project.write("file", "");
  const env = {
    PG_USER: user,
    PG_PASSWORD: "only-reads",
    MINIO_BUCKET: "missing",
    ETL_DATA_EXPORT_PATH: "file/mirror",
  };
  const { code, stdout } = await project.run(["doctor"], env);
  expect(code).toBe(1);
  expect(stdout).toMatch(
    /^FAIL job database: PG_USER lacks INSERT ON etl_job_log.*\nFAIL store: .*MINIO_BUCKET\nFAIL mirror: .*ETL_DATA_EXPORT_PATH\nok /,
  );
});
